"""Overhead lines and cables."""

from collections.abc import Iterator

import numpy as np

from solver.errors import Notice
from solver.model.fields import (
    Field,
    either,
    late,
    list_of,
    non_negative,
    number,
    phases,
    positive,
    record,
    text,
    three,
)
from solver.model.table import Table, TableFormat, Tables
from solver.model.tables.common import ANGLE_LIMITS, END_SWITCHES, ENDS, MAX_LOADING, PARALLEL, element, level_faults

_TOTALS = "r_ohm x_ohm b_us g_us r0_ohm x0_ohm b0_us g0_us"
_PER_KM = " ".join(f"{key}_per_km" for key in _TOTALS.split()) + " c_nf_per_km c0_nf_per_km"


def _phase_matrix(doc: str) -> Field:
    return either(f"{doc} Three values, or a 3×3 matrix.", three(number()), three(three(number())))


_RATING = record(
    "Rating",
    "One point of a line's current rating.",
    name=text("The class of rating, such as `normal` or `emergency`.", default="normal"),
    ambient_c=number("Ambient temperature. Leave it out where the class has one value for all."),
    max_i_ka=positive("The current allowed.", required=True),
)


_ROW = element(
    "Line",
    "An overhead line or cable as a pi section: by totals, by values per km, or by phase.",
    **ENDS,
    r_ohm=number("Resistance."),
    x_ohm=number("Reactance."),
    b_us=number("Susceptance of the whole line, half at each end."),
    g_us=number("Conductance of the whole line, half at each end."),
    r0_ohm=late(number("Zero-sequence resistance.")),
    x0_ohm=late(number("Zero-sequence reactance.")),
    b0_us=number("Zero-sequence susceptance."),
    g0_us=number("Zero-sequence conductance."),
    length_km=non_negative("Length, for the values per km."),
    r_ohm_per_km=number("Resistance."),
    x_ohm_per_km=number("Reactance."),
    b_us_per_km=number("Susceptance."),
    c_nf_per_km=number("Capacitance, instead of susceptance."),
    g_us_per_km=number("Conductance."),
    r0_ohm_per_km=late(number("Zero-sequence resistance.")),
    x0_ohm_per_km=late(number("Zero-sequence reactance.")),
    b0_us_per_km=number("Zero-sequence susceptance."),
    c0_nf_per_km=number("Zero-sequence capacitance, instead of susceptance."),
    g0_us_per_km=number("Zero-sequence conductance."),
    r_ohm_abc=_phase_matrix("Resistance by phase."),
    x_ohm_abc=_phase_matrix("Reactance by phase."),
    b_us_abc=_phase_matrix("Nodal susceptance of the whole line by phase."),
    phases=phases("The conductors that a lateral has (all three if not given).", min_length=1),
    open_phases=phases("Conductors that are open at the from end."),
    **END_SWITCHES,
    parallel=PARALLEL,
    max_i_ka=positive("The current allowed in one circuit."),
    ratings=list_of(_RATING, "The current allowed, by class and ambient temperature.", min_length=1),
    max_loading_percent=MAX_LOADING,
    **ANGLE_LIMITS,
    end_temperature_c=late(number("Conductor temperature at the end of a fault, for minimum currents.", minimum=-100)),
)


def _faults(table: Table, tables: Tables) -> Iterator[Notice]:
    yield from level_faults(table, tables)
    for row in table.given("ratings").nonzero()[0].tolist():
        points = [(point["name"].strip().lower(), point["ambient_c"]) for point in table["ratings"][row]]
        names = [name for name, _ in points]
        if len(set(points)) < len(points) or any(names.count(name) > 1 for name, at in points if at is None):
            words = "each point of one class of ratings needs an ambient_c of its own."
            yield table.notice(row, "ratings", "conflicting_fields", words)
    for key in table.present("r_ohm_abc x_ohm_abc b_us_abc"):
        for row in table.given(key).nonzero()[0].tolist():
            matrix = np.array(table[key][row], dtype=float)
            if abs(matrix - matrix.T).max() > 1e-6 * abs(matrix).max():
                yield table.notice(row, key, "out_of_range", f"the matrix {key} must be symmetric.")


LINES = TableFormat(
    "lines",
    _ROW,
    sides=("from", "to"),
    alternatives=(
        f"{_TOTALS} | {_PER_KM} | r_ohm_abc x_ohm_abc b_us_abc",
        "b_us_per_km | c_nf_per_km",
        "b0_us_per_km | c0_nf_per_km",
        "max_i_ka | ratings",
    ),
    needs=(
        "> x_ohm x_ohm_per_km x_ohm_abc",
        "> r_ohm r_ohm_per_km r_ohm_abc",
        f"{_PER_KM} > length_km",
        "r0_ohm r0_ohm_per_km > x0_ohm x0_ohm_per_km",
        "x0_ohm x0_ohm_per_km > r0_ohm r0_ohm_per_km",
    ),
    in_kilovolts="id",
    rules=_faults,
)
