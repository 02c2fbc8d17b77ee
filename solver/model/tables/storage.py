"""The fields that make a generator or a load a storage, and those that let a time series curtail it."""

from collections.abc import Iterator

from gridsolve.solver.errors import Notice
from gridsolve.solver.model.fields import boolean, choice, identifier, non_negative, number, positive
from gridsolve.solver.model.table import Table, Tables
from gridsolve.solver.model.tables.common import percent
from gridsolve.solver.model.values import quoted

# The tables whose elements a storage can watch, and the result field that it keeps within its band.
BAND_FIELDS = {
    "lines": "p_from_mw",
    "branches": "p_from_mw",
    "switches": "p_from_mw",
    "transformers": "p_hv_mw",
    "transformers3w": "p_hv_mw",
    "transformers1p": "p_hv_mw",
    "sources": "p_mw",
}

STORAGE = {
    "e_max_mwh": positive("The capacity, which makes it a storage in a time series with `apply_storage`."),
    "soc_min_percent": percent("Storage: the reserve, below which it only charges.", default=0),
    "soc_percent": percent("Storage: the state of charge before the first step (the reserve if not given)."),
    "charge_max_mw": non_negative("Storage: the most that it charges, at its terminals."),
    "discharge_max_mw": non_negative("Storage: the most that it discharges, at its terminals."),
    "charge_efficiency_percent": positive("Storage: how much of what it takes is stored.", maximum=100, default=100),
    "discharge_efficiency_percent": positive(
        "Storage: how much of what leaves the store is delivered.", maximum=100, default=100
    ),
    "band_table": choice("Storage: the table of the element whose peaks it shaves.", *BAND_FIELDS),
    "band_element": identifier("Storage: the element whose `p_from_mw`, `p_hv_mw` or `p_mw` it keeps in a band."),
    "band_min_mw": number("Storage: the lower edge of that band."),
    "band_max_mw": number("Storage: the upper edge of that band."),
}
CURTAILMENT = {
    "curtailable": boolean("Whether a time series may turn it down to clear an overvoltage or an overload.", False),
    "curtail_order": number("Lower ones are curtailed first.", default=0),
}
STORAGE_NEEDS = (
    " ".join(key for key in STORAGE if key != "e_max_mwh") + " > e_max_mwh",
    "band_element band_min_mw band_max_mw > band_table",
    "band_table band_min_mw band_max_mw > band_element",
    "band_element > band_min_mw band_max_mw",
)
BAND_EDGES = ("band_min_mw", "band_max_mw")


def storage_errors(table: Table, tables: Tables) -> Iterator[Notice]:
    """Yield what is wrong with the storage and curtailment fields of the generators or the loads."""
    for row in (table.given("band_table") & table.given("band_element")).nonzero()[0].tolist():
        name = table["band_table"][row]
        if (element := table["band_element"][row]) not in tables[name].row_of:
            words = f"band_element {quoted(element)} is not among the {name}."
            yield table.notice(row, "band_element", "unknown_reference", words)
    if table.name == "loads":
        plain_loads = table["curtailable"] & ~table.given("e_max_mwh")
        words = "e_max_mwh is required with curtailable: of the loads, only a storage can be curtailed."
        yield from table.errors(plain_loads, "e_max_mwh", "missing_field", words)
        return
    for key, given in (("e_max_mwh", table.given("e_max_mwh")), ("curtailable", table["curtailable"])):
        words = f"the flow decides a slack's power, so it takes no {key}."
        yield from table.errors(table["slack"] & given, key, "conflicting_fields", words)
