"""How a request declares a profile."""

from gridsolve.solver.model.fields import Field, choice, either, identifier, list_of, number, record, text, three
from gridsolve.solver.model.format import TABLES

_ENTRY = either(
    "One step: a value for all the elements, or a list with one for each. Only a measurement's `value` may be null.",
    number(),
    Field("boolean"),
    list_of(either("", number(), Field("boolean"), three(number())), gaps=True),
)
SELECTION = {
    "table": choice("The elements' table.", *(name for name in TABLES if name != "areas"), required=True),
    "field": text("The field.", required=True),
    "ids": list_of(identifier(), "The elements (the whole table if not given).", min_length=1),
}
PROFILE = record(
    "Profile",
    "How one field changes from step to step.",
    **SELECTION,
    shape=identifier("Instead of `ids`: the loads or generators that have this `shape`."),
    columns=list_of(identifier(), "Instead of `ids`, as in a file: each is an id, else a shape.", min_length=1),
    values=list_of(_ENTRY, "The field's value at each step.", min_length=1, gaps=True),
    scale=list_of(_ENTRY, "A factor on the network's value at each step.", min_length=1),
)
