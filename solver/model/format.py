"""The network format: its header and its tables."""

from dataclasses import replace

from gridsolve.solver.model.fields import Field, integer, list_of, number, positive, record, text
from gridsolve.solver.model.tables.areas import AREAS
from gridsolve.solver.model.tables.branches import BRANCHES
from gridsolve.solver.model.tables.buses import BUSES
from gridsolve.solver.model.tables.controls import CONTROLS
from gridsolve.solver.model.tables.dc_links import DC_LINKS
from gridsolve.solver.model.tables.generators import GENERATORS
from gridsolve.solver.model.tables.interfaces import INTERFACES
from gridsolve.solver.model.tables.lines import LINES
from gridsolve.solver.model.tables.loads import LOADS
from gridsolve.solver.model.tables.measurements import MEASUREMENTS
from gridsolve.solver.model.tables.motors import MOTORS
from gridsolve.solver.model.tables.shunts import SHUNTS
from gridsolve.solver.model.tables.sources import SOURCES
from gridsolve.solver.model.tables.switches import SWITCHES
from gridsolve.solver.model.tables.transformers import TRANSFORMERS
from gridsolve.solver.model.tables.transformers1p import TRANSFORMERS1P
from gridsolve.solver.model.tables.transformers3w import TRANSFORMERS3W
from gridsolve.solver.model.tables.types import typed, types_field

FORMAT_VERSION = 1

TABLES = {
    table.name: table
    for table in (
        BUSES,
        SOURCES,
        typed(GENERATORS),
        LOADS,
        typed(MOTORS),
        SHUNTS,
        typed(LINES),
        typed(TRANSFORMERS),
        typed(TRANSFORMERS3W),
        TRANSFORMERS1P,
        BRANCHES,
        SWITCHES,
        DC_LINKS,
        CONTROLS,
        MEASUREMENTS,
        INTERFACES,
        AREAS,
    )
}
# The tables of what stands in the field, as against what steers or measures it.
EQUIPMENT = tuple(name for name in TABLES if name not in ("controls", "measurements", "interfaces", "areas"))
# The tables of elements that conduct between buses, and their terminals.
SIDES = {name: table.sides for name, table in TABLES.items() if table.sides}

HEADER = {
    "format_version": integer("The version of this format.", minimum=1, maximum=FORMAT_VERSION),
    "name": text("A label for people."),
    "base_mva": number("The base of per-unit values.", minimum=1e-6, maximum=1e9, default=100),
    "frequency_hz": positive("Turns capacitance into susceptance.", maximum=1e6, default=50),
    "meta": Field("any", "Your own data, kept and ignored."),
    "time_series": Field(
        "any", "Its own series by name, each with `profiles` and `steps` or `step_s` as in a request."
    ),
}
TYPES = types_field(TABLES.values())

NETWORK = record(
    "Network",
    "A power network.",
    **HEADER,
    types=TYPES,
    **{name: list_of(table.row, required=name == "buses") for name, table in TABLES.items()},
)


def _partial(row: Field) -> Field:
    """Declare the changes to a row: its id, and any of its other fields."""
    # A record stays the same object, or the API description would have it twice.
    fields = {
        key: field if field.kind == "record" else replace(field, required=key == "id", default=None)
        for key, field in row.fields.items()
    }
    return replace(row, title=f"{row.title}Update", doc="The fields to change; null removes one.", fields=fields)


UPDATES = Field(
    "record",
    "Partial rows that change the network for this calculation only.",
    title="Updates",
    fields={name: list_of(_partial(table.row)) for name, table in TABLES.items()},
    stays_as_given=True,
)
