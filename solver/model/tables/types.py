"""The field `type` of a row, and the declaration of a network's own `types`."""

from collections.abc import Iterable
from dataclasses import replace

from gridsolve.solver.model.fields import Field, identifier, list_of, record
from gridsolve.solver.model.table import TableFormat


def typed(table: TableFormat) -> TableFormat:
    """Return the format of this table with the field `type` added."""
    named = identifier("One of the network's `types`, or a built-in one; it gives the fields that the row lacks.")
    return replace(table, row=replace(table.row, fields={**table.row.fields, "type": named}))


def _type_row(row: Field) -> Field:
    # What is optional stays the same object, so that the API description names a record such as `geometry` once.
    """Declare a type for rows like this one: it has their fields but for the references, and none is required."""
    fields = {
        key: replace(field, required=key == "id") if field.required else field
        for key, field in row.fields.items()
        if not field.target and key != "equipment"
    }
    fields["type"] = identifier("The built-in type that gives the fields that this one lacks.")
    return record(f"{row.title}Type", "Fields that the rows of this type share.", **fields)


def types_field(tables: Iterable[TableFormat]) -> Field:
    rows = {table.name: list_of(_type_row(table.row)) for table in tables if "type" in table.row.fields}
    return record("Types", "The network's own types, by table. One hides a built-in type of the same id.", **rows)
