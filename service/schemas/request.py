"""Validates the body of a job request."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import orjson
from marshmallow import Schema

from gridsolve.service.schemas.derive import schema_of, tidy
from gridsolve.service.schemas.long_lists import long_lists_in_changes
from gridsolve.service.schemas.long_texts import long_texts
from gridsolve.service.schemas.network import ELEMENTS, load_network
from gridsolve.service.schemas.statuses import with_flags_as_numbers, with_flags_in_the_scan
from gridsolve.solver import CALCULATIONS, NETWORK_FORMAT, Field, InvalidInput, Network, Notice, field_faults
from gridsolve.solver.model.format import UPDATES
from gridsolve.solver.model.scan import SCAN, read_scan

NetworkLoader = Callable[[Any], tuple[dict[str, Any], Network]]

_ADDITIONS = Field(
    "record",
    "New rows, for this job only. They are put in before `updates`.",
    title="Additions",
    fields={name: Field("list", item=element) for name, element in ELEMENTS.items()},
)
_ANY = Field("any")
LONGEST_NAME = 200
_MOST_META_BYTES = 16_384


def _request(title: str, calculations: tuple[str, ...], **parts: Field) -> Field:
    members = {
        "calculation": Field("choice", "What to calculate.", required=True, choices=calculations),
        "network": parts.get("network", _ANY),
        "network_id": Field("text", "A stored network, by id or alias, instead of `network`."),
        "from_job": Field("text", "A job, by id, instead of those two. This one runs on its solved network."),
        **{name: parts.get(name, _ANY) for name in ("options", "additions", "updates", "scan")},
        "name": Field("text", f"Up to {LONGEST_NAME} characters. Jobs may share it; see /v1/latest."),
        "meta": Field("any", "Anything of yours, up to 16 kB. It comes back on the job."),
        "keep_last": Field(
            "integer", "When this job ends, only so many ended jobs of its name stay.", minimum=1, maximum=1_000_000
        ),
        "callback_url": Field("text", "The job is posted there when it ends, if the service allows that address."),
        "callback_on": Field(
            "choice",
            "With `change`, a named job is posted only if its alarms or its success differ from the job before.",
            choices=("end", "change"),
            default="end",
        ),
        "stale_after_s": Field("number", "So long after its creation, /v1/latest refuses this job's result.", above=0),
    }
    return Field("record", members["options"].doc, title=title, fields=members)


def request_schema(calculation: str) -> type[Schema]:
    """The schema of one calculation's request, for the API description."""
    options = CALCULATIONS[calculation]
    parts = {"network": NETWORK_FORMAT, "options": options, "additions": _ADDITIONS, "updates": UPDATES}
    parts["scan"] = SCAN
    return schema_of(_request(options.title.replace("Options", "Request"), (calculation,), **parts))


_ENVELOPE = _request("JobRequest", tuple(CALCULATIONS))
REQUEST_FIELDS = tuple(_ENVELOPE.fields)


def changed_network(network: Network, additions: dict[str, Any] | None, updates: dict[str, Any] | None) -> Network:
    too_long = [
        *long_lists_in_changes(network, additions, "/additions"),
        *long_lists_in_changes(network, updates, "/updates"),
    ]
    if too_long:
        raise InvalidInput(too_long)
    network = network.with_additions(additions) if additions else network
    return network.updated(updates) if updates else network


@dataclass(frozen=True)
class JobRequest:
    """A request in our spelling. `built` is its inline network, before `additions` and `updates`."""

    calculation: str
    network: dict[str, Any] | None
    network_id: str | None
    options: dict[str, Any]
    updates: dict[str, Any] | None
    built: Network | None
    additions: dict[str, Any] | None = None
    name: str | None = None
    meta: Any = None
    keep_last: int | None = None
    callback_url: str | None = None
    callback_on: str | None = None
    from_job: str | None = None
    stale_after_s: float | None = None
    scan: Any = None  # not yet checked, as that takes the network
    scan_warnings: tuple[Notice, ...] = ()

    def with_scan_as_updates(self, network: Network) -> "JobRequest":
        """Return the request with its scan read against the network, and laid over its `updates`."""
        if self.scan is None:
            return self
        scan = read_scan(self.changed(network), self.scan, self.calculation, self.options)
        updates = dict(self.updates or {})
        if earlier := {str(row["id"]): row for row in updates.get("measurements") or ()}:
            later = {row["id"]: earlier.get(row["id"], {}) | row for row in scan.rows}
            updates["measurements"] = list((earlier | later).values())
        elif scan.rows:
            updates["measurements"] = scan.rows
        return replace(self, updates=updates or None, scan=None, scan_warnings=tuple(scan.warnings))

    def changed(self, network: Network) -> Network:
        """The network as this job sees it."""
        return changed_network(network, self.additions, self.updates)


def _part(declared: Field, value: Any, name: str) -> tuple[Any, list[Notice]]:
    """One member of the request in our spelling, and its errors."""
    if not any(field_faults(declared, value)):
        return value, []
    tidied, errors = tidy(declared, value, name)
    return tidied, [error.under(f"/{name}") for error in errors]


def _column_fits(declared: Field, values: list[Any]) -> bool:
    given = [value for value in values if value is not None]
    if declared.required and len(given) < len(values):
        return False
    if declared.kind in ("id", "boolean"):
        return set(map(type, given)) <= ({bool} if declared.kind == "boolean" else {str, int}) and "" not in given
    return not any(field_faults(Field("list", item=declared), given))


def _rows_fit(declared: Field | None, rows: Any) -> bool:
    """Whether the rows need no respelling. It goes by column, as a feed changes thousands every few seconds."""
    if not (declared and declared.item and isinstance(rows, list) and set(map(type, rows)) <= {dict}):
        return False
    members = declared.item.fields
    keys = set().union(*rows) | {key for key, member in members.items() if member.required}
    return all(key in members and _column_fits(members[key], [row.get(key) for row in rows]) for key in keys)


def _changes(declared: Field, tables: Any, name: str) -> tuple[Any, list[Notice]]:
    if isinstance(tables, dict) and all(_rows_fit(declared.fields.get(key), rows) for key, rows in tables.items()):
        return tables, []
    tables, errors = _part(declared, tables, name)
    return tables, [_naming_its_element(error, tables) for error in errors]


def _naming_its_element(error: Notice, tables: Any) -> Notice:
    """Return an error in `additions` or `updates` with its element's id before it, where the row has one."""
    match error.pointer.split("/"):
        case ["", _, table, index, *_] if table in ELEMENTS and index.isdigit():
            rows = tables.get(table)
            row = rows[int(index)] if isinstance(rows, list) else None
            if isinstance(row, Mapping) and "id" in row:
                return replace(error, detail=f"{ELEMENTS[table].title} {str(row['id'])[:80]!r}: {error.detail}")
    return error


def _envelope_errors(body: Mapping[str, Any]) -> Iterator[Notice]:
    given = [key for key in ("network", "network_id", "from_job") if body.get(key) is not None]
    if not given:
        yield Notice("/network", "missing_field", "network, network_id or from_job is required.")
    elif len(given) > 1:
        yield Notice(f"/{given[-1]}", "conflicting_fields", f"Give either {given[0]} or {given[-1]}, not both.")
    name = body.get("name")
    if isinstance(name, str) and not 0 < len(name) <= LONGEST_NAME:
        yield Notice("/name", "out_of_range", f"name must have from 1 to {LONGEST_NAME} characters, not {len(name)}.")
    for key in ("keep_last", "stale_after_s"):
        if name is None and body.get(key) is not None:
            yield Notice("/name", "missing_field", f"{key} needs a name.")
    for key in ("name", "callback_url"):
        if body.get("callback_on") == "change" and body.get(key) is None:
            yield Notice(f"/{key}", "missing_field", f"callback_on: change needs a {key}.")
    if (size := len(orjson.dumps(body.get("meta")))) > _MOST_META_BYTES:
        yield Notice("/meta", "out_of_range", f"meta may take {_MOST_META_BYTES} bytes as JSON, not {size}.")


def load_job_request(document: Any, load: NetworkLoader = load_network) -> JobRequest:
    """Check a request. Raises `InvalidInput` with every error of its own fields, network, options and changes."""
    body, errors = tidy(_ENVELOPE, document, "The request")
    if not isinstance(body, Mapping):
        raise InvalidInput(errors)
    errors += _envelope_errors(body)
    body = with_flags_in_the_scan({**body, "additions": with_flags_as_numbers(body.get("additions"))})
    given: dict[str, Any] = {name: body.get(name) for name in REQUEST_FIELDS} | {"built": None}
    if given["network"] is not None:
        try:
            given["network"], given["built"] = load(given["network"])
        except InvalidInput as refusal:
            errors += [error.under("/network") for error in refusal.faults]
    if isinstance(calculation := given["calculation"], str) and calculation in CALCULATIONS:
        options = {} if given["options"] is None else given["options"]
        given["options"], found = _part(CALCULATIONS[calculation], options, "options")
        errors += found or long_texts(CALCULATIONS[calculation], given["options"], "/options", "options")
    for name, declared in (("additions", _ADDITIONS), ("updates", UPDATES)):
        if given[name] is not None:
            given[name], found = _changes(declared, given[name], name)
            errors += found
    errors += long_texts(_ADDITIONS, given["additions"], "/additions", "additions")
    if errors:
        raise InvalidInput(errors)
    return JobRequest(**given)
