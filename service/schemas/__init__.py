"""Validation of what clients send, and the shapes that the API description is generated from."""

from service.schemas.derive import field_to_json_schema
from service.schemas.network import NetworkSchema, load_network
from service.schemas.request import JOB_REQUEST_SCHEMAS, JobRequest, load_job_request
from service.schemas.results import RESULT_SCHEMAS, NoticeSchema
from service.schemas.spelling import parse_number

__all__ = [
    "JOB_REQUEST_SCHEMAS",
    "RESULT_SCHEMAS",
    "JobRequest",
    "NetworkSchema",
    "NoticeSchema",
    "field_to_json_schema",
    "load_job_request",
    "load_network",
    "parse_number",
]
