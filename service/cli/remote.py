"""The service that `--url` names."""

import argparse
import os
from typing import Any

import orjson

from gridsolve import Client, Job
from gridsolve.service.cli.exits import CommandFailed, Exit
from gridsolve.service.cli.inputs.flags import text_flag
from gridsolve.service.cli.outputs.terminal import tell

KEY_VARIABLE = "GRIDSOLVE_API_KEY"


def client_of(arguments: argparse.Namespace) -> Client:
    if not (url := text_flag(arguments, "url")):
        raise CommandFailed(Exit.BAD_INPUT, "Name the service with --url or GRIDSOLVE_URL.")
    try:
        return Client(url, os.environ.get(KEY_VARIABLE, "").strip())
    except ValueError as reason:
        raise CommandFailed(Exit.BAD_INPUT, f"--url or {KEY_VARIABLE}: {reason}") from None


def result_of(client: Client, job: Job, describes: bool) -> dict[str, Any]:
    job.raise_for_failure()
    return orjson.loads(client.download(job.id, describe="true")) if describes else job.document["result"]


def tell_changes(job: Job) -> None:
    """Print the alarms that a named job has raised and cleared, to standard error."""
    changes = job.document.get("changes", {})
    for change in ("raised", "cleared"):
        alarms = changes.get(change, [])
        tell(*(f"{change}: {alarm['table']} {alarm['id']} {alarm['kind']}" for alarm in alarms))
        if unlisted := changes.get(f"{change}_count", 0) - len(alarms):
            tell(f"{change}: {unlisted} more")
