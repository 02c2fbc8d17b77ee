"""The vocabulary in which a calculation declares its result. Tests hold real results to the declarations."""

from dataclasses import replace

from gridsolve.solver.model.fields import Field

NUMBER = Field("number")
TEXT = Field("text")
FLAG = Field("boolean")
COUNT = Field("integer")


def values(item: Field, doc: str = "") -> Field:
    """Declare a field that is a list."""
    return Field("list", doc, item=item, gaps=item.kind in ("number", "either"))


def figures(title: str, doc: str, numbers: str = "", /, **others: Field) -> Field:
    """Declare a record of figures.

    `numbers` names its numeric fields. Each may be null where it does not apply, and one that ends in `_abc` is a list
    of three.
    """
    numeric = {key: values(NUMBER) if key.endswith("_abc") else NUMBER for key in numbers.split()}
    return Field("record", doc, title=title, fields=others | numeric)


def rows(title: str, doc: str, numbers: str = "", /, **others: Field) -> Field:
    """Declare a table whose rows are such `figures`."""
    return values(figures(title, doc, numbers, **others), doc)


def element_rows(title: str, doc: str, numbers: str, /, **others: Field) -> Field:
    """Declare a table whose rows also have an `id`."""
    return rows(title, doc, numbers, id=replace(TEXT, required=True), **others)


def at_each(sides: str, patterns: str) -> str:
    """Return the names in `patterns` once for each side, with the side in place of the star."""
    return " ".join(patterns.replace("*", side) for side in sides.split()) + " "


NOTICE = figures(
    "Notice",
    "An error or a warning.",
    pointer=Field("text", "A JSON Pointer into the input.", required=True),
    code=Field("text", "Stable.", required=True),
    detail=Field("text", "For people; it names the element.", required=True),
)


def result_shape(title: str, summary: Field, **tables: Field) -> Field:
    """Declare a whole result.

    The summary and the warnings always come, and a table comes unless the option `tables` leaves it out.
    """
    always = {"summary": summary, "warnings": values(NOTICE)}
    return figures(title, "", **{key: replace(member, required=True) for key, member in always.items()}, **tables)


def widened(prefix: str, shape: Field, /, **more: Field) -> Field:
    """Return a result, a summary or a table with more fields, and with `prefix` before its title."""
    if shape.item is not None:
        return replace(shape, item=widened(prefix, shape.item, **more))
    return replace(shape, title=f"{prefix}{shape.title}", fields={**shape.fields, **more})
