"""Validation of what clients send, and the shapes that the API description is generated from."""

from gridsolve.service.schemas.derive import field_to_json_schema
from gridsolve.service.schemas.long_texts import LONGEST_TEXT
from gridsolve.service.schemas.network import NetworkSchema, load_network
from gridsolve.service.schemas.request import JobRequest, load_job_request
from gridsolve.service.schemas.spelling import parse_number, plain_word

__all__ = [
    "LONGEST_TEXT",
    "JobRequest",
    "NetworkSchema",
    "field_to_json_schema",
    "load_job_request",
    "load_network",
    "parse_number",
    "plain_word",
]
