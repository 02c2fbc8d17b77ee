"""Reads the components of a dataset as records, whichever form they are written in."""

from typing import Any

from gridsolve.service.formats.errors import invalid, quote
from gridsolve.service.formats.limits import Limits
from gridsolve.service.formats.records import Record, checked_name, plain_keys

_CODE = "invalid_power_grid_model"


def read_components(content: dict[str, Any], limits: Limits) -> dict[str, list[Record]]:
    dataset = plain_keys(content, "The dataset")
    if "data" not in dataset:  # the first versions wrote the components alone
        dataset = {"data": dataset}
    if str(dataset.get("type", "input")).strip().lower() != "input":
        raise invalid(_CODE, f"The dataset's type is {quote(dataset['type'])}; a network is one of type 'input'.")
    data = dataset["data"]
    attributes = dataset.get("attributes") or {}
    if not isinstance(data, dict) or not isinstance(attributes, dict):
        raise invalid(_CODE, "The dataset's data and attributes must be objects; a batch is not a network.")
    limits.check_rows(sum(len(rows) for rows in data.values() if isinstance(rows, list)))
    attributes = plain_keys(attributes, "attributes")
    components = {kind: _records(kind, rows, attributes.get(kind)) for kind, rows in plain_keys(data, "data").items()}
    if not components.get("node"):
        raise invalid(_CODE, "The file has no node, so it is not power-grid-model's input data.")
    return components


def _records(kind: str, rows: Any, attributes: Any) -> list[Record]:
    if not isinstance(rows, list):
        raise invalid(_CODE, f"The component {quote(kind)} must be a list of rows.")
    checked_name(kind, "The dataset")
    if isinstance(attributes, list):
        attributes = [checked_name(str(name), kind) for name in attributes]
    records = []
    for number, row in enumerate(rows, 1):
        owner = f"Row {number} of {quote(kind)}"
        if isinstance(row, list):
            row = _with_names(row, attributes, owner)
        if not isinstance(row, dict):
            raise invalid(_CODE, f"{owner} must be an object or a list.")
        values = plain_keys(row, owner)
        records.append(Record(kind, str(Record(owner, "", values, set()).whole("id")), values, {"id"}))
    return records


def _with_names(row: list[Any], attributes: Any, owner: str) -> dict[str, Any]:
    """Return a row of the compact form, which is a list of values, with the names that `attributes` gives them."""
    if not isinstance(attributes, list) or len(attributes) != len(row) or len(set(attributes)) < len(row):
        raise invalid(_CODE, f"{owner} has {len(row)} values, and attributes must name each of them once.")
    return dict(zip(attributes, row, strict=True))
