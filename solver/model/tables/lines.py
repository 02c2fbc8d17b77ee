"""The table `lines` holds overhead lines and cables."""

from collections.abc import Iterator
from itertools import chain
from typing import Any

import numpy as np

from gridsolve.solver.errors import Notice
from gridsolve.solver.model.fields import (
    Field,
    choice,
    either,
    late,
    list_of,
    non_negative,
    number,
    phases,
    positive,
    three,
)
from gridsolve.solver.model.table import Array, Table, TableFormat, Tables, per_table
from gridsolve.solver.model.tables.common import (
    ANGLE_LIMITS,
    END_SWITCHES,
    ENDS,
    MAX_LOADING,
    PARALLEL,
    element,
    level_errors,
)
from gridsolve.solver.model.tables.geometries import GEOMETRY, geometry_errors
from gridsolve.solver.model.tables.ratings import RATINGS, rating_errors

_TOTALS = "r_ohm x_ohm b_us g_us r0_ohm x0_ohm b0_us g0_us"
_PER_KM = " ".join(f"{key}_per_km" for key in _TOTALS.split()) + " c_nf_per_km c0_nf_per_km"
_CATALOGUE_NEUTRAL = "r_neutral_ohm_per_km x_neutral_ohm_per_km"
_BY_PHASE = "r_ohm_abc x_ohm_abc b_us_abc"
_BY_CONDUCTOR = "r_ohm_abcn x_ohm_abcn b_us_abcn"

CONDUCTORS = ("a", "b", "c", "n")
NEUTRAL = CONDUCTORS.index("n")


def _phase_matrix(doc: str) -> Field:
    return either(f"{doc} Three values, or a 3×3 matrix.", three(number()), three(three(number())))


def _conductor_matrix(doc: str) -> Field:
    four_values = list_of(number(), min_length=4, max_length=4)
    matrix = list_of(four_values, min_length=4, max_length=4)
    return either(f"{doc} Four values, or a 4×4 matrix.", four_values, matrix)


def conductor_names(doc: str, **rules: Any) -> Field:
    """Declare a list of some of a, b, c and n."""
    return list_of(choice("", *CONDUCTORS), doc, max_length=len(CONDUCTORS), **rules)


_ROW = element(
    "Line",
    "An overhead line or cable as a pi section: by totals, by values per km, by conductor, or by geometry.",
    **ENDS,
    r_ohm=number("Resistance."),
    x_ohm=number("Reactance."),
    b_us=number("Susceptance of the whole line, half at each end."),
    g_us=number("Conductance of the whole line, half at each end."),
    r0_ohm=late(number("Zero-sequence resistance.")),
    x0_ohm=late(number("Zero-sequence reactance.")),
    b0_us=number("Zero-sequence susceptance."),
    g0_us=number("Zero-sequence conductance."),
    length_km=non_negative("Length, for the values per km and for `geometry`."),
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
    r_neutral_ohm_per_km=non_negative("The neutral conductor's resistance, as a catalogue gives it."),
    x_neutral_ohm_per_km=number("The neutral conductor's reactance (that of the phases if not given)."),
    r_ohm_abc=_phase_matrix("Resistance by phase."),
    x_ohm_abc=_phase_matrix("Reactance by phase."),
    b_us_abc=_phase_matrix("Nodal susceptance of the whole line by phase."),
    r_ohm_abcn=_conductor_matrix("Resistance of the phases and the neutral, with the earth's return."),
    x_ohm_abcn=_conductor_matrix("Reactance of the phases and the neutral, with the earth's return."),
    b_us_abcn=_conductor_matrix("Nodal susceptance of the whole line's phases and neutral."),
    geometry=GEOMETRY,
    phases=phases("The phases that a lateral has (all three if not given).", min_length=1),
    to_phases=phases("Where its phases a, b and c arrive at the to bus, if not on the same.", min_length=3),
    open_phases=conductor_names("Conductors that are open at the from end."),
    **END_SWITCHES,
    parallel=PARALLEL,
    max_i_ka=positive("The current allowed in one circuit."),
    max_i_neutral_ka=positive("The current allowed in one circuit's neutral (the line's if not given)."),
    ratings=RATINGS,
    max_loading_percent=MAX_LOADING,
    **ANGLE_LIMITS,
    end_temperature_c=late(number("Conductor temperature at the end of a fault, for minimum currents.", minimum=-100)),
)


@per_table
def given_matrices(table: Table) -> dict[str, Array]:
    """Collect `r_ohm`, `x_ohm` and `b_us` by conductor: every row's 4×4 matrix, with 0 where nothing is given."""
    found = {quantity: np.zeros((len(table), 4, 4)) for quantity in ("r_ohm", "x_ohm", "b_us")}
    for key in table.present(f"{_BY_PHASE} {_BY_CONDUCTOR}"):
        quantity, _, conductors = key.rpartition("_")
        size = len(conductors)
        rows = table.given(key).nonzero()[0]
        whole = (value if isinstance(value[0], list | tuple) else np.diag(value) for value in table[key][rows])
        entries = chain.from_iterable(chain.from_iterable(whole))  # numpy is slow to find a nested list's shape
        found[quantity][rows, :size, :size] = np.fromiter(entries, float).reshape(-1, size, size)
    return found


@per_table
def strung_conductors(table: Table) -> Array:
    """Mark, by line and then a, b, c, n, the conductors that its impedances or its geometry describe.

    In a line given by matrices, a conductor without self-impedance beside others that have one is absent.
    """
    strung = np.ones((len(table), len(CONDUCTORS)), dtype=bool)
    strung[:, NEUTRAL] = table.given("x_ohm_abcn", "r_neutral_ohm_per_km")
    if table.present("x_ohm_abc x_ohm_abcn"):
        given = given_matrices(table)
        has_impedance = (np.einsum("eii->ei", given["r_ohm"]) != 0) | (np.einsum("eii->ei", given["x_ohm"]) != 0)
        strung &= has_impedance | ~has_impedance.any(axis=1, keepdims=True)
    for row in table.given("geometry").nonzero()[0].tolist():
        geometry = table["geometry"][row]
        wired = {wire["phase"] for wire in geometry["wires"]}
        strung[row] = [conductor in wired for conductor in CONDUCTORS]
        strung[row, NEUTRAL] &= geometry["keep_neutral"]
    return strung


def _faults(table: Table, tables: Tables) -> Iterator[Notice]:
    is_bond = ~np.any(strung_conductors(table)[:, :NEUTRAL], axis=1)
    yield from level_errors(table, tables, exempt=is_bond)
    yield from geometry_errors(table)
    for row in table.given("to_phases").nonzero()[0].tolist():
        if len(set(table["to_phases"][row])) < 3:
            yield table.notice(row, "to_phases", "out_of_range", "to_phases must name each of a, b and c once.")
    yield from rating_errors(table, tables)
    for key in table.present(f"{_BY_PHASE} {_BY_CONDUCTOR}"):
        matrices = given_matrices(table)[key.rpartition("_")[0]]
        askew = abs(matrices - matrices.swapaxes(1, 2)).max(axis=(1, 2)) > 1e-6 * abs(matrices).max(axis=(1, 2))
        yield from table.errors(askew & table.given(key), key, "out_of_range", f"the matrix {key} must be symmetric.")


LINES = TableFormat(
    "lines",
    _ROW,
    sides=("from", "to"),
    alternatives=(
        f"{_TOTALS} | {_PER_KM} {_CATALOGUE_NEUTRAL} | {_BY_PHASE} | {_BY_CONDUCTOR} | geometry",
        f"r0_ohm_per_km x0_ohm_per_km | {_CATALOGUE_NEUTRAL}",
        "b_us_per_km | c_nf_per_km",
        "b0_us_per_km | c0_nf_per_km",
    ),
    needs=(
        "> x_ohm x_ohm_per_km x_ohm_abc x_ohm_abcn geometry",
        "> r_ohm r_ohm_per_km r_ohm_abc r_ohm_abcn geometry",
        "x_neutral_ohm_per_km > r_neutral_ohm_per_km",
        f"{_PER_KM} geometry > length_km",
        "r0_ohm r0_ohm_per_km > x0_ohm x0_ohm_per_km",
        "x0_ohm x0_ohm_per_km > r0_ohm r0_ohm_per_km",
    ),
    in_kilovolts="id",
    rules=_faults,
)
