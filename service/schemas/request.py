"""Validates the body of a job request."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from service.schemas.derive import schema_of, tidy
from service.schemas.network import ELEMENTS, load_network
from solver import CALCULATIONS, NETWORK_FORMAT, Field, InvalidInput, Network, Notice, field_faults

NetworkLoader = Callable[[Any], tuple[dict[str, Any], Network]]


def _partial(element: Field) -> Field:
    members = {key: replace(member, required=key == "id", default=None) for key, member in element.fields.items()}
    return replace(
        element, title=f"{element.title}Update", doc="The fields to change; null removes one.", fields=members
    )


_UPDATES = Field(
    "record",
    "Partial rows, applied for this job only.",
    title="Updates",
    fields={name: Field("list", item=_partial(element)) for name, element in ELEMENTS.items()},
)


def _request(title: str, calculations: tuple[str, ...], network: Field, options: Field, updates: Field) -> Field:
    members = {
        "calculation": Field("choice", "What to calculate.", required=True, choices=calculations),
        "network": network,
        "network_id": Field("text", "A stored network, instead of `network`."),
        "options": options,
        "updates": updates,
    }
    return Field("record", options.doc, title=title, fields=members)


_ENVELOPE = _request("JobRequest", tuple(CALCULATIONS), Field("any"), Field("any"), Field("any"))

JOB_REQUEST_SCHEMAS = {
    name: schema_of(_request(options.title.replace("Options", "Request"), (name,), NETWORK_FORMAT, options, _UPDATES))
    for name, options in CALCULATIONS.items()
}


@dataclass(frozen=True)
class JobRequest:
    """A request in our spelling. `built` is its inline network, before `updates`."""

    calculation: str
    network: dict[str, Any] | None
    network_id: str | None
    options: dict[str, Any]
    updates: dict[str, Any] | None
    built: Network | None


def _part(declared: Field, value: Any, name: str) -> tuple[Any, list[Notice]]:
    if not any(field_faults(declared, value)):
        return value, []
    tidied, faults = tidy(declared, value, name)
    return tidied, [fault.under(f"/{name}") for fault in faults]


def _naming_its_element(fault: Notice, updates: Any) -> Notice:
    _, _, table, index, *_ = (*fault.pointer.split("/"), "", "")
    rows = updates.get(table) if isinstance(updates, Mapping) else None
    row = rows[int(index)] if isinstance(rows, list) and index.isdigit() else None
    if table not in ELEMENTS or not isinstance(row, Mapping) or "id" not in row:
        return fault
    return replace(fault, detail=f"{ELEMENTS[table].title} {str(row['id'])[:80]!r}: {fault.detail}")


def load_job_request(document: Any, load: NetworkLoader = load_network) -> JobRequest:
    """Raises `InvalidInput` with every fault of the envelope, the network, the options and the updates."""
    body, faults = tidy(_ENVELOPE, document, "The request")
    if not isinstance(body, Mapping):
        raise InvalidInput(faults)
    calculation, network, updates, built = body.get("calculation"), body.get("network"), body.get("updates"), None
    if network is None and body.get("network_id") is None:
        faults.append(Notice("/network", "missing_field", "network or network_id is required."))
    elif network is not None and body.get("network_id") is not None:
        faults.append(Notice("/network_id", "conflicting_fields", "Give either network or network_id, not both."))
    if network is not None:
        try:
            network, built = load(network)
        except InvalidInput as refusal:
            faults += [fault.under("/network") for fault in refusal.faults]
    options = {} if body.get("options") is None else body["options"]
    if isinstance(calculation, str) and calculation in CALCULATIONS:
        options, found = _part(CALCULATIONS[calculation], options, "options")
        faults += found
    if updates is not None:
        updates, found = _part(_UPDATES, updates, "updates")
        faults += [_naming_its_element(fault, updates) for fault in found]
    if faults:
        raise InvalidInput(faults)
    return JobRequest(body["calculation"], network, body.get("network_id"), options, updates, built)
