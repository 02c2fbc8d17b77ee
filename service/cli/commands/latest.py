"""`gridsolve latest`: the newest result of a named job."""

import argparse
from typing import Any

from gridsolve.service.cli.exits import CommandFailed, Exit
from gridsolve.service.cli.inputs import flags
from gridsolve.service.cli.outputs.report import EXIT_CODES, Report, add_report_flags
from gridsolve.service.cli.outputs.terminal import tell


def register(commands: Any) -> None:
    about = f"Print the newest job of a name that succeeded or failed, as `run` would have. {EXIT_CODES}"
    parser = flags.add_command(commands, "latest", "print the newest result of a named job", about)
    parser.add_argument("job_name", metavar="NAME", help="the name that its jobs were given")
    parser.add_argument("--max-age-s", metavar="S", help="exit with 1 if the job was created longer ago than this")
    add_report_flags(parser)
    flags.add_url_flag(parser, "the service")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> None:
    from gridsolve.service.cli.outputs.refusals import errors_worded
    from gridsolve.service.cli.remote import client_of, result_of, tell_changes

    report = Report.asked_by(arguments)
    client = client_of(arguments)
    with errors_worded():
        job = client.latest(arguments.job_name, max_age_s=flags.seconds_flag(arguments, "max_age_s"))
        if job.document.get("stale"):
            raise CommandFailed(Exit.FAILED, f"The latest job is stale: it is {job.document['age_s']:.1f} s old.")
        tell(f"Job {job.id} ended at {job.document['ended_at']}.")
        tell_changes(job)
        report.give(job.document["calculation"], result_of(client, job, report.describes), [])
