"""`gridsolve openapi`: print the API's description."""

import argparse
import sys
from typing import Any


def register(commands: Any) -> None:
    commands.add_parser("openapi", help="print the API's description as YAML").set_defaults(run=run)


def run(_: argparse.Namespace) -> None:
    from gridsolve.service.api.openapi import openapi_yaml

    sys.stdout.buffer.write(openapi_yaml().encode())
