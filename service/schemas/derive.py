"""marshmallow schemas, derived from the solver's declarations so that no field is declared twice."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cache
from typing import Any

from marshmallow import INCLUDE, Schema, ValidationError, fields, pre_load, validates_schema

from gridsolve.service.schemas.spelling import plain_word, respelt
from gridsolve.solver import Field, Notice, field_faults


class Declared(fields.Field):
    """A value that is forgiven its spelling, and then checked against its declaration. Its messages are `Notice`s."""

    def __init__(self, declared: Field, **options: Any) -> None:
        super().__init__(**options)
        self.declared = declared

    def _deserialize(self, value: Any, attr: str | None, data: Any, **_: Any) -> Any:
        tidied, errors = tidy(self.declared, value, attr or "value")
        if errors:
            raise ValidationError(list(errors))
        return tidied


class Record(Schema):
    """An object whose keys are forgiven their spelling."""

    declared: Field

    class Meta:
        unknown = INCLUDE  # `check_keys` words these, with the nearest known name
        register = False  # or the API description would take one of these for its own schema of that name

    def respelt_keys(self, data: Mapping[str, Any]) -> dict[str, Any]:
        """The object with its keys in our spelling. One that would collide stays as it is, and is then refused."""
        known = self.declared.fields
        renamed: dict[str, Any] = {}
        for key, value in data.items():
            word = key if key in known else plain_word(key)
            is_free = word in known and word not in data and word not in renamed
            renamed[word if is_free else key] = value
        return renamed

    @pre_load
    def drop_nulls(self, data: Any, **_: Any) -> Any:
        if not isinstance(data, Mapping):
            return data
        entries = self.respelt_keys(data).items()
        return {key: value for key, value in entries if value is not None or key not in self.declared.fields}

    @validates_schema(skip_on_field_errors=False)
    def check_keys(self, data: Mapping[str, Any], **_: Any) -> None:
        unknown = dict.fromkeys(key for key in data if key not in self.declared.fields)
        if errors := [error for error in field_faults(self.declared, unknown) if error.code == "unknown_field"]:
            raise ValidationError(list(errors))


def _notices(messages: Any) -> Iterator[Notice]:
    for key, entries in messages.items():
        for entry in entries:
            if isinstance(entry, Notice):
                yield entry if key == "_schema" else entry.under(f"/{key}")
            else:  # nulls were dropped, so marshmallow's only message of its own is for a missing field
                yield Notice(f"/{key}", "missing_field", f"{key} is required.")


@cache
def _loader(declared: Field) -> Record:
    members = {key: Declared(member, required=member.required) for key, member in declared.fields.items()}
    return type(declared.title, (Record,), {**members, "declared": declared})()


def _tidy_record(declared: Field, value: Mapping[str, Any]) -> tuple[Any, list[Notice]]:
    schema = _loader(declared)
    try:
        return schema.respelt_keys(value) | schema.load(value), []
    except ValidationError as refusal:
        assert isinstance(refusal.valid_data, dict)
        return schema.respelt_keys(value) | refusal.valid_data, list(_notices(refusal.messages))


def _tidy_list(declared: Field, value: list[Any], name: str) -> tuple[Any, list[Notice]]:
    assert declared.item is not None
    items = [tidy(declared.item, item, f"{name}[{index}]") for index, item in enumerate(value)]
    errors = [error.under(f"/{index}") for index, (_, found) in enumerate(items) for error in found]
    tidied = [item for item, _ in items]
    return tidied, errors or list(field_faults(declared, tidied, name=name))


def tidy(declared: Field, value: Any, name: str) -> tuple[Any, list[Notice]]:
    """The value in our spelling as far as it can be read, and its errors."""
    if declared.kind == "record" and isinstance(value, Mapping):
        return _tidy_record(declared, value)
    if not (errors := list(field_faults(declared, value, name=name))):
        return value, []
    if isinstance(value, str) and declared.item is not None and declared.item.kind in ("choice", "id"):
        value = [value]  # a list of one name
    if declared.kind == "list" and isinstance(value, list):
        return _tidy_list(declared, value, name)
    if declared.kind == "either":
        for form in declared.forms:
            tidied, form_errors = tidy(form, value, name)
            if not form_errors:
                return tidied, []
        return value, errors
    try:
        value = respelt(declared, value)
    except ValueError as reason:
        return value, [Notice("", "wrong_type", f"{name} must be a number, but {reason}.")]
    return value, list(field_faults(declared, value, name=name))


def _documented(declared: Field) -> fields.Field:
    options: dict[str, Any] = {"required": declared.required, "allow_none": not declared.required}
    if declared.kind == "record":
        return fields.Nested(schema_of(declared), **options)
    if declared.item is not None and declared.item.kind == "record":
        metadata = {"description": declared.doc} if declared.doc else {}
        return fields.List(fields.Nested(schema_of(declared.item)), metadata=metadata, **options)
    return Declared(declared, **options)


def _unless_typed(record: Field, key: str) -> Field:
    """The field, but not required if it is a figure that a row may leave to its `type`."""
    member = record.fields[key]
    from_type = member.required and member.kind == "number" and "type" in record.fields
    return (
        replace(member, required=False, doc=f"{member.doc} Required unless the type has it.") if from_type else member
    )


@cache
def schema_of(declared: Field) -> type[Schema]:
    """The schema of a record with its nested records named, as the API description wants it."""
    members = {key: _documented(_unless_typed(declared, key)) for key in declared.fields}
    return type(f"{declared.title}Schema", (Schema,), {**members, "__doc__": declared.doc})


def _json_schema(declared: Field, nullable: bool = False) -> dict[str, Any]:
    types = {"text": "string", "choice": "string", "id": ["string", "integer"], "list": "array"}
    keywords = {
        "type": None if declared.kind in ("any", "either") else types.get(declared.kind, declared.kind),
        "description": declared.doc or None,
        "minimum": declared.minimum,
        "exclusiveMinimum": declared.above,
        "maximum": declared.maximum,
        "enum": list(declared.choices) or None,
        "items": declared.item and _json_schema(declared.item, declared.gaps),
        "minItems": declared.min_length or None,
        "maxItems": declared.max_length,
        "anyOf": [_json_schema(form) for form in declared.forms] or None,
    }
    if declared.default is not None:
        # In words: generated clients would send a `default`, and it could then clash with an alternative.
        default = declared.default[0] if isinstance(declared.default, tuple) else str(declared.default).lower()
        keywords["description"] = f"{declared.doc} Default: {default}."
    schema: dict[str, Any] = {key: value for key, value in keywords.items() if value is not None}
    if nullable and "anyOf" in schema:
        schema["anyOf"].append({"type": "null"})
    elif nullable and "type" in schema:
        kinds = [schema["type"]] if isinstance(schema["type"], str) else schema["type"]
        schema["type"] = [*kinds, "null"]
        if "enum" in schema:
            schema["enum"] = [*schema["enum"], None]
    return schema


def field_to_json_schema(_converter: Any, field: fields.Field, **_: Any) -> dict[str, Any]:
    """An apispec attribute function for `Declared` fields."""
    return _json_schema(field.declared, field.allow_none) if isinstance(field, Declared) else {}
