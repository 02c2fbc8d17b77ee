"""The table `lines` holds overhead lines and cables."""

from collections.abc import Iterator
from itertools import chain
from math import dist
from typing import Any

import numpy as np

from gridsolve.solver.errors import Notice
from gridsolve.solver.model.fields import (
    Field,
    boolean,
    choice,
    either,
    late,
    list_of,
    non_negative,
    number,
    phases,
    positive,
    record,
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
    level_faults,
)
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


_WIRE = record(
    "Wire",
    "One wire of an overhead line. It needs one of its two radii, and one of its two resistances.",
    phase=choice("Its phase; `n` is earthed along the line, unless `keep_neutral`.", *CONDUCTORS, required=True),
    x_m=number("Its place across the line.", required=True, minimum=-1e4, maximum=1e4),
    height_m=positive("Its height above the earth.", required=True, maximum=1e4),
    radius_m=number("Its outer radius.", minimum=1e-12),
    gmr_m=number("Its geometric mean radius (0.7788 of `radius_m` if not given).", minimum=1e-12),
    r_ohm_per_km=number("Its AC resistance (1.02 of `r_dc_ohm_per_km` if not given).", minimum=1e-10),
    r_dc_ohm_per_km=number("Its DC resistance.", minimum=1e-10),
)
_GEOMETRY = record(
    "Geometry",
    "Where an overhead line's wires hang, instead of its ohms.",
    wires=list_of(_WIRE, "Several on one phase are a bundle.", min_length=1, max_length=32, required=True),
    earth_model=choice("How the earth's return is calculated.", "deri", "carson", default="deri"),
    keep_neutral=boolean("Whether the `n` wires together are the line's neutral.", False),
    earth_ohm_m=positive("The earth's resistivity.", default=100, maximum=1e9),
)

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
    geometry=_GEOMETRY,
    phases=phases("The phases that a lateral has (all three if not given).", min_length=1),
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


def _geometry_faults(table: Table, row: int) -> Iterator[Notice]:
    wires = table["geometry"][row]["wires"]
    radii = [wire["radius_m"] or wire["gmr_m"] or 0 for wire in wires]
    if all(wire["phase"] == "n" for wire in wires) and not table["geometry"][row]["keep_neutral"]:
        yield table.notice(row, "geometry/wires", "missing_field", "its geometry needs a wire on a phase.")
    for index, (wire, radius) in enumerate(zip(wires, radii, strict=True)):
        pointer, place = f"geometry/wires/{index}", (wire["x_m"], wire["height_m"])
        for one, other in (("radius_m", "gmr_m"), ("r_ohm_per_km", "r_dc_ohm_per_km")):
            if wire[one] is None and wire[other] is None:
                yield table.notice(row, f"{pointer}/{one}", "missing_field", f"wire {index} needs {one} or {other}.")
        gaps = (dist(place, (each["x_m"], each["height_m"])) - radii[at] for at, each in enumerate(wires[:index]))
        if min([wire["height_m"], *gaps]) <= radius:
            yield table.notice(row, pointer, "out_of_range", f"wire {index} touches another one, or the earth.")


def _faults(table: Table, tables: Tables) -> Iterator[Notice]:
    is_bond = ~strung_conductors(table)[:, :NEUTRAL].any(axis=1)
    yield from level_faults(table, tables, exempt=is_bond)
    for row in table.given("geometry").nonzero()[0].tolist():
        yield from _geometry_faults(table, row)
    yield from rating_errors(table, tables)
    for key in table.present(f"{_BY_PHASE} {_BY_CONDUCTOR}"):
        matrices = given_matrices(table)[key.rpartition("_")[0]]
        askew = abs(matrices - matrices.swapaxes(1, 2)).max(axis=(1, 2)) > 1e-6 * abs(matrices).max(axis=(1, 2))
        yield from table.faults(askew & table.given(key), key, "out_of_range", f"the matrix {key} must be symmetric.")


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
