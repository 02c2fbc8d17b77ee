"""The table `interfaces` holds the flowgates: weighted sums of the active power through some elements."""

from collections.abc import Iterator

from gridsolve.solver.errors import Notice
from gridsolve.solver.model.fields import choice, identifier, list_of, number, record
from gridsolve.solver.model.table import Table, TableFormat, Tables
from gridsolve.solver.model.tables.common import table_row
from gridsolve.solver.model.values import quoted

# The tables whose elements can be members, with their ends. The first end is the default.
MEMBER_ENDS = {
    "lines": ("from", "to"),
    "transformers": ("hv", "lv"),
    "transformers3w": ("hv", "mv", "lv"),
    "branches": ("from", "to"),
    "dc_links": ("from", "to"),
}

_MEMBER = record(
    "InterfaceMember",
    "One term of an interface's flow: `factor` times the MW into the element at its `end`.",
    table=choice("The element's table.", *MEMBER_ENDS, required=True),
    element=identifier("The element.", required=True),
    end=choice("Where the power is metered (`from` or `hv` if not given).", "from", "to", "hv", "mv", "lv"),
    factor=number("The weight; -1 reverses the direction.", default=1),
)
_ROW = table_row(
    "Interface",
    "A flowgate: the active power through several elements together, and its limits.",
    members=list_of(_MEMBER, "The elements whose flows are added up.", min_length=1, required=True),
    p_min_mw=number("The lowest flow allowed, also after an outage."),
    p_max_mw=number("The highest flow allowed, also after an outage."),
)


def _errors(table: Table, tables: Tables) -> Iterator[Notice]:
    for row, members in enumerate(table["members"].tolist()):
        for index, member in enumerate(members or ()):
            name = member["table"]
            if member["element"] not in tables[name].row_of:
                words = f"element {quoted(member['element'])} is not among the {name}."
                yield table.notice(row, f"members/{index}/element", "unknown_reference", words)
            if member["end"] not in (None, *MEMBER_ENDS[name]):
                words = f"end must be {' or '.join(MEMBER_ENDS[name])} for {name}, not {quoted(member['end'])}."
                yield table.notice(row, f"members/{index}/end", "conflicting_fields", words)


INTERFACES = TableFormat("interfaces", _ROW, ordered=(("p_min_mw", "p_max_mw"),), rules=_errors)
