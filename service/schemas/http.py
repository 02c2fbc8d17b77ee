"""The shapes of the HTTP API itself: query parameters, jobs, stored networks, lists and problems."""

import re
from datetime import UTC, datetime, timedelta
from typing import Any

from marshmallow import Schema, ValidationError, fields, validate

from gridsolve.service.schemas.results import RESULT_SCHEMAS, NoticeSchema
from gridsolve.solver import CALCULATIONS

STATUSES = ("queued", "running", "succeeded", "failed", "cancelled")
ID_PATTERN = "^[0-9a-f]{32}$"
LONGEST_WAIT_S = 300
MOST_NOTICES = 200


def _doc(description: str, **options: Any) -> dict[str, Any]:
    return {"metadata": {"description": description}, **options}


def _time(description: str, *, later: bool = True) -> fields.Field:
    return fields.DateTime(**_doc(description, required=True, allow_none=later))


class NoQuery(Schema):
    pass


class WaitQuery(Schema):
    wait = fields.Float(
        load_default=0.0,
        validate=validate.Range(min=0),
        **_doc(f"Seconds to wait for the job to end. A longer wait than {LONGEST_WAIT_S} is cut to that."),
    )


class EncodingQuery(Schema):
    encoding = fields.String(**_doc("The code page, such as `cp1250`, of text that is not Unicode."))


class SubmitQuery(WaitQuery, EncodingQuery):
    pass


class SubmitHeaders(Schema):
    idempotency_key = fields.String(
        data_key="Idempotency-Key",
        **_doc("A repeat with the same key and request returns the first job, for as long as that is kept."),
    )


class PageQuery(Schema):
    limit = fields.Integer(load_default=50, validate=validate.Range(1, 200), **_doc("The size of the page."))
    cursor = fields.String(validate=validate.Regexp(ID_PATTERN), **_doc("The previous page's `next_cursor`."))


class JobListQuery(PageQuery):
    status = fields.String(validate=validate.OneOf(STATUSES))
    calculation = fields.String(validate=validate.OneOf(tuple(CALCULATIONS)))
    name = fields.String()
    network_id = fields.String(**_doc("A stored network's id, or the alias that it has now."))


class SelectionQuery(Schema):
    table = fields.String(**_doc("Only this table, beside `summary` and `warnings`. CSV and Parquet need it."))
    ids = fields.List(fields.String(), **_doc("Only these rows of `table`. Repeat it, or part them by commas."))
    columns = fields.List(
        fields.String(),
        data_key="fields",
        **_doc("Only these columns of `table`, with `id`. Repeat it, or part them by commas."),
    )
    describe = fields.Boolean(load_default=False, **_doc("Add each element's `name` and buses, and a bus's `vn_kv`."))


def _format(description: str, *more_formats: str) -> fields.Field:
    formats = ("json", "csv", "xlsx", "parquet", *more_formats)
    return fields.String(load_default="json", validate=validate.OneOf(formats), **_doc(description))


class ResultQuery(SelectionQuery):
    format = _format("A generated client that reads only JSON here has `result.csv` and its like.")
    layout = fields.String(
        load_default="rows",
        validate=validate.OneOf(("rows", "columns")),
        **_doc("With `columns` each table is an object of lists, which is about half the size."),
    )


class LatestResultQuery(ResultQuery):
    format = _format("`prometheus` gives the age, the summary and the numbers of `table` as gauges.", "prometheus")


class Instant(fields.String):
    """A time in ISO 8601, which is UTC unless it says otherwise, or in Unix milliseconds.

    A count of milliseconds stands for the start of that millisecond, or with `is_end` for its end.
    """

    def __init__(self, *, is_end: bool = False, **options: Any) -> None:
        super().__init__(**options)
        self._is_end = is_end

    def _deserialize(self, value: Any, *_: Any, **__: Any) -> Any:
        text = value.strip()
        try:
            if text.isdecimal():
                microseconds = int(text) * 1000 + (999 if self._is_end else 0)
                return datetime.fromtimestamp(0, UTC) + timedelta(microseconds=microseconds)
            # A plus that was not escaped in the address arrives as a space.
            time = datetime.fromisoformat(re.sub(r"(:[\d.]+) (?=\d\d(:?\d\d)?$)", r"\1+", text))
        except (ValueError, OverflowError):
            raise ValidationError("Not a time such as 2026-01-31T12:00:00Z, or in Unix milliseconds.") from None
        return time if time.tzinfo else time.replace(tzinfo=UTC)


class HistoryQuery(ResultQuery):
    table = fields.String(**_doc("The table whose rows are wanted. Without it, each job's summary is one row."))
    format = _format("The kind of file.")
    since = Instant(**_doc("Only jobs created then or later: ISO 8601, or Unix milliseconds."))
    until = Instant(is_end=True, **_doc("Only jobs created then or earlier."))

    class Meta:
        exclude = ("describe",)


class LatestQuery(Schema):
    after = fields.String(
        load_default="", validate=validate.Regexp(f"^$|{ID_PATTERN}"), **_doc("The job that you have seen.")
    )
    wait = fields.Float(
        load_default=0.0,
        validate=validate.Range(min=0),
        **_doc(f"Seconds to wait for another job than `after`; at most {LONGEST_WAIT_S}."),
    )
    max_age_s = fields.Float(
        validate=validate.Range(min=0), **_doc("Answer 409 `stale` if the job was created longer ago than this.")
    )


class JobErrorSchema(Schema):
    """Why a job has no result."""

    code = fields.String(**_doc("Stable, such as `not_converged`.", required=True))
    detail = fields.String(required=True)
    diagnostics = fields.Dict(**_doc("What the solver saw, such as the buses with the largest mismatch."))


class AlarmSchema(Schema):
    """A violation, or for an N-1 an insecure outage."""

    table = fields.String(required=True)
    id = fields.String(required=True)
    kind = fields.String(**_doc("As in the table `violations`, or `insecure`.", required=True))


class ChangesSchema(Schema):
    """A named job's alarms, against those of the succeeded job of its name that was created last before it."""

    raised = fields.List(fields.Nested(AlarmSchema), **_doc("The first 200 that are new.", required=True))
    cleared = fields.List(fields.Nested(AlarmSchema), **_doc("The first 200 that are gone.", required=True))
    raised_count = fields.Integer(required=True)
    cleared_count = fields.Integer(required=True)


class JobSummarySchema(Schema):
    """A job without its result."""

    id = fields.String(required=True)
    calculation = fields.String(required=True, validate=validate.OneOf(tuple(CALCULATIONS)))
    status = fields.String(required=True, validate=validate.OneOf(STATUSES))
    progress = fields.Float(validate=validate.Range(0, 1), **_doc("The share that is done.", required=True))
    name = fields.String(allow_none=True)
    meta = fields.Raw(**_doc("As in the request.", allow_none=True))
    callback = fields.String(
        **_doc(
            "With a `callback_url`: `pending`, `delivered`, `failed`, or `skipped` by `callback_on`.", allow_none=True
        )
    )
    network_id = fields.String(**_doc("The stored network, if it runs on one.", required=True, allow_none=True))
    from_job = fields.String(**_doc("The job on whose solved network it runs, if there is one."))
    created_at = _time("When it was accepted.", later=False)
    started_at = _time("When a worker first took it.")
    ended_at = _time("When it succeeded, failed or was cancelled.")
    expires_at = _time("When it will be removed.")
    stale_after_s = fields.Float(**_doc("As in the request."))
    stale = fields.Boolean(**_doc("Whether it is older than its `stale_after_s`."))
    age_s = fields.Float(**_doc("From /v1/latest only: the seconds since it was created."))
    changes = fields.Nested(ChangesSchema)
    error = fields.Nested(JobErrorSchema)


def _job_schema(calculation: str) -> type[Schema]:
    members = {
        "calculation": fields.String(required=True, validate=validate.OneOf((calculation,))),
        "result": fields.Nested(RESULT_SCHEMAS[calculation]),
        "__doc__": "A job. It has a `result` if it succeeded, and an `error` if it ended otherwise.",
    }
    return type(f"{calculation.title().replace('_', '')}JobSchema", (JobSummarySchema,), members)


JOB_SCHEMAS = {calculation: _job_schema(calculation) for calculation in CALCULATIONS}


class StoredNetworkSummarySchema(Schema):
    """What is known of a stored network."""

    id = fields.String(required=True)
    created_at = _time("When it was stored.", later=False)
    name = fields.String(required=True, allow_none=True)
    file_name = fields.String(**_doc("If one was given when it was stored."))
    alias = fields.String(**_doc("Until it moves to another network.", allow_none=True))
    format = fields.String(**_doc("The format that it was read from.", required=True))
    sizes = fields.Dict(fields.String(), fields.Integer(), **_doc("The rows in each table.", required=True))
    warning_count = fields.Integer(required=True)


class StoredNetworkSchema(StoredNetworkSummarySchema):
    """A stored network, with the warnings about it and its file."""

    warnings = fields.List(fields.Nested(NoticeSchema), **_doc(f"The first {MOST_NOTICES}.", required=True))


class _Page(Schema):
    next_cursor = fields.String(**_doc("The `cursor` of the next page, if any.", required=True, allow_none=True))


class JobListSchema(_Page):
    jobs = fields.List(fields.Nested(JobSummarySchema), **_doc("Newest first.", required=True))


class NetworkListSchema(_Page):
    networks = fields.List(fields.Nested(StoredNetworkSummarySchema), **_doc("Newest first.", required=True))


class HistorySchema(Schema):
    rows = fields.Raw(**_doc("Oldest first, each with its job's `time` and `job_id`; or their columns.", required=True))


class ExampleSchema(Schema):
    name = fields.String(required=True)
    calculation = fields.String(required=True)
    title = fields.String(**_doc("The name of its network.", required=True))


class ExampleListSchema(Schema):
    examples = fields.List(fields.Nested(ExampleSchema), required=True)


class HealthSchema(Schema):
    status = fields.String(required=True)
    warnings = fields.List(fields.String(), **_doc("What an operator should know, such as that Redis can lose jobs."))


class ProblemSchema(Schema):
    """A refusal, as in RFC 9457."""

    title = fields.String(required=True)
    status = fields.Integer(required=True)
    code = fields.String(**_doc("Stable.", required=True))
    detail = fields.String(required=True)
    request_id = fields.String(**_doc("Finds the request in the service's log.", required=True))
    errors = fields.List(fields.Nested(NoticeSchema), **_doc(f"With a 422: the first {MOST_NOTICES} errors."))
    error_count = fields.Integer(**_doc("With a 422: how many errors there are in all."))
