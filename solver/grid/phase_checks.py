"""What can be known to be wrong with a network before its unbalanced flow runs."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gridsolve.solver.elements.common import in_service
from gridsolve.solver.elements.injections import SCHEDULED, given_by_phase, power_mva_abc, regulated_buses
from gridsolve.solver.elements.line_conductors import is_broken, is_by_conductor
from gridsolve.solver.elements.single_phase import UNITS
from gridsolve.solver.elements.star import Sequence
from gridsolve.solver.errors import Notice
from gridsolve.solver.grid.balanced import balanced_grid
from gridsolve.solver.grid.checks import impedance_errors
from gridsolve.solver.grid.conductors import energized_nodes, supplied_phases
from gridsolve.solver.grid.consumers import consumers, has_no_neutral
from gridsolve.solver.grid.earthing import (
    capacitance_warnings,
    earthing,
    incidental_earth_warnings,
    zero_sequence_errors,
)
from gridsolve.solver.grid.neutrals import default_earthing_warnings, neutral_errors, neutrals
from gridsolve.solver.grid.phases import StandingFaults
from gridsolve.solver.grid.topology import anywhere_in
from gridsolve.solver.model.network import Network, per_grid
from gridsolve.solver.model.table import Array

_BY_PHASE = ("loads", "generators")
_FAULT_CURRENT_DATA = ("converter_current_pu",)


def _live(network: Network, name: str) -> Array:
    grid = balanced_grid(network)
    return grid.in_service[name] & grid.energized[grid.node[name]]


def _is_uneven(network: Network, name: str) -> Array:
    power = power_mva_abc(network, name)
    difference = np.maximum(abs(power[:, 0] - power[:, 1]), abs(power[:, 1] - power[:, 2]))
    return (difference > 1e-9 * abs(power[:, 0])) & _live(network, name)


@per_grid
def uneven_places(network: Network) -> Array:
    """Mark the nodes where an uneven line, shunt or supply, or a winding to earth, drives zero-sequence current."""
    grid = balanced_grid(network)
    lines = network["lines"]
    places = np.zeros(grid.topology.size, dtype=bool)
    if len(lines):
        uneven_lines = (is_by_conductor(lines) | is_broken(lines)) & in_service(network, "lines")
        places[grid.topology.nodes["lines"][uneven_lines]] = True
    uneven_sources = network["sources"].given("vm_kv_abc", "va_deg_abc") & _live(network, "sources")
    places[grid.topology.source_node[uneven_sources]] = True
    if UNITS in grid.ports:
        places[grid.topology.nodes[UNITS][earthing(network).ports[UNITS].earthed]] = True
    shunts = network["shunts"]
    uneven_wye = (
        shunts.given("p_mw_abc", "q_mvar_abc") & (shunts["connection"] == "wye") & _is_uneven(network, "shunts")
    )
    places[grid.node["shunts"][uneven_wye]] = True
    return places & grid.energized


def _bad_data(network: Network, zero_sequence_at: Array) -> Iterator[Notice]:
    """Yield the errors in the sequence data of the elements that those sequences' currents reach."""
    grid = balanced_grid(network)
    for sequence in Sequence:
        reached = grid.energized & (zero_sequence_at if sequence == Sequence.ZERO else True)
        for error in impedance_errors(network, sequence):
            _, name, row, key = error.pointer.split("/")
            nodes = grid.node[name] if name in grid.node else grid.topology.nodes[name]
            if reached[nodes[int(row)]].any() and key not in _FAULT_CURRENT_DATA:
                yield error


class _ZeroSequenceNotices(NamedTuple):
    errors: list[Notice]
    warnings: list[Notice]


def _zero_sequence_notices(network: Network, faults: StandingFaults) -> _ZeroSequenceNotices:
    """Check the zero-sequence data, for the case that anything is uneven."""
    return _find_zero_sequence_notices(network, faults) if faults else _sound_zero_sequence_notices(network)


def _find_zero_sequence_notices(network: Network, faults: StandingFaults) -> _ZeroSequenceNotices:
    found = earthing(network)
    legs = consumers(network)
    driven = uneven_places(network).copy()
    # Once anything is uneven, every wye consumer draws some zero-sequence current, even an even one.
    driven[legs.node[~legs.delta & legs.serving & legs.connected.any(axis=1)]] = True
    earth_faults = [fault.node for fault in faults if fault.draws_zero_sequence]
    tied = found.tied.copy()
    driven[earth_faults] = True
    if len(set(earth_faults)) > 1:  # one fault's current can return through another
        tied[earth_faults] = True
    reached = anywhere_in(found.section, driven)
    refused = [*_bad_data(network, reached)] or [*zero_sequence_errors(network, found.ports, tied, driven)]
    return _ZeroSequenceNotices(refused, list(capacitance_warnings(network, reached)))


@per_grid
def _sound_zero_sequence_notices(network: Network) -> _ZeroSequenceNotices:
    return _find_zero_sequence_notices(network, ())


@per_grid
def _floating_by_phase(network: Network) -> dict[str, Array]:
    """Mark the wye rows that are given by phase in a section without earth."""
    rows = {name: has_no_neutral(network, name) & given_by_phase(network[name]) for name in _BY_PHASE}
    return {name: mask for name, mask in rows.items() if mask.any()}


def _anything_uneven(network: Network, faults: StandingFaults) -> bool:
    uneven_fault = any(fault.is_uneven for fault in faults)
    return (
        uneven_fault
        or bool(uneven_places(network).any())
        or bool(in_service(network, UNITS).any())
        or any(_is_uneven(network, name).any() for name in (*_BY_PHASE, "shunts"))
    )


def must_stay_even(network: Network) -> bool:
    """Say whether `phase_errors` would refuse some powers by phase, as it does for want of zero-sequence data."""
    could_be_uneven = any(given_by_phase(network[name]).any() for name in _BY_PHASE)
    if could_be_uneven and _sound_zero_sequence_notices(network).errors:
        return True
    holding_by_phase = balanced_grid(network).holding & given_by_phase(network["generators"])
    return bool(_floating_by_phase(network)) or bool(holding_by_phase.any())


def conductor_data_errors(network: Network) -> Iterator[Notice]:
    """Yield what stops a calculation in which any leg may draw any current."""
    yield from neutral_errors(network)
    yield from _sound_zero_sequence_notices(network).errors


def conductor_warnings(network: Network) -> Iterator[Notice]:
    """Yield the warnings of such a calculation."""
    yield from _sound_zero_sequence_notices(network).warnings
    yield from _bus_warnings(network)


def _bus_warnings(network: Network) -> Iterator[Notice]:
    grid = balanced_grid(network)
    unfed = (grid.energized & ~energized_nodes(network))[grid.topology.bus_node]
    words = "what should feed it is on phases that are absent."
    yield from network["buses"].warnings(unfed, "", "not_energized", words)
    yield from default_earthing_warnings(network)


def phase_errors(network: Network, faults: StandingFaults) -> Iterator[Notice]:
    """Yield what stops an unbalanced flow. That depends on the loads' values too."""
    yield from neutral_errors(network)
    lacking = _zero_sequence_notices(network, faults).errors
    if lacking and _anything_uneven(network, faults):
        yield from lacking
        return  # without that data it is not known what is earthed
    words = (
        "it is in wye and its phases differ, but nothing earths its section, so its return current has no path."
        " Connect it in delta, or earth a neutral."
    )
    for name, rows in _floating_by_phase(network).items():
        yield from network[name].errors(rows & _is_uneven(network, name), "connection", "no_return_path", words)
    yield from _generator_errors(network)
    if network["generators"].present("p_mw_abc phases"):
        words = "it holds a voltage, so the network decides its phases' shares of the power; give p_mw."
        uneven = balanced_grid(network).holding & _is_uneven(network, "generators")
        yield from network["generators"].errors(uneven, "p_mw_abc", "conflicting_fields", words)


@per_grid
def _generator_errors(network: Network) -> list[Notice]:
    grid = balanced_grid(network)
    generators = network["generators"]
    lacks_a_phase = ~np.all(supplied_phases(network).exists, axis=1)
    live = _live(network, "generators")
    holding = grid.holding & live & lacks_a_phase[grid.node["generators"]]
    words = "it holds a voltage, which takes all three phases at its bus."
    errors = list(generators.errors(holding, "bus", "phase_missing", words))
    unmodelled = {key: generators[key] for key in ("svc", "statcom")}
    for key, rows in {"regulated_bus": regulated_buses(generators) != generators["bus"], **unmodelled}.items():
        words = f"unbalanced_load_flow does not model {key}; load_flow does."
        errors += generators.errors(rows & live, key, "not_modelled", words)
    ends = lacks_a_phase[grid.roles.node[len(generators) :]].reshape(-1, 2).any(axis=1) & grid.roles.live_links
    return [*errors, *network["dc_links"].errors(ends, "", "phase_missing", "each end takes all three phases.")]


def _standing_fault_warnings(network: Network, faults: StandingFaults) -> Iterator[Notice]:
    grid = balanced_grid(network)
    sources = network["sources"]
    generators = network["generators"]
    earth_faults = np.array([fault.node for fault in faults if fault.draws_zero_sequence], dtype=int)
    yield from incidental_earth_warnings(network, earth_faults)
    at_bus = _live(network, "sources") & (grid.topology.source_node == grid.node["sources"])
    at_bus &= sources.given("sk_mva", "x_ohm")
    words = "it holds its bus's voltage through the fault, which overstates the current; see behind_impedance."
    yield from sources.warnings(at_bus, "behind_impedance", "held_through_fault", words)
    words = "it keeps its voltage or its power through the fault; short_circuit gives what it would feed at first."
    rotating = _live(network, "generators") & (grid.holding | generators.given("xdss_pu"))
    yield from generators.warnings(rotating, "", "held_through_fault", words)


def _unserved_warnings(network: Network, name: str, unserved: Array) -> Iterator[Notice]:
    """Say how much power lies on absent phases. `unserved` marks those legs, by row and leg."""
    power_mva = power_mva_abc(network, name)

    def words(row: int) -> str:
        lost = power_mva[row, unserved[row]].sum()
        whole = power_mva[row].sum()
        return (
            f"{lost.real:.4g} of its {whole.real:.4g} MW and {lost.imag:.4g} of its {whole.imag:.4g} Mvar are on"
            " phases that its bus does not have, and are not served."
        )

    return network[name].warnings(np.any(unserved, axis=1), "", "phase_missing", words)


def _consumer_warnings(network: Network, name: str) -> Iterator[Notice]:
    table = network[name]
    legs = consumers(network)
    rows = legs.rows[name]
    if not legs.connected[rows].all() or legs.back_fed[rows].any():
        drawing = (power_mva_abc(network, name) != 0) & _live(network, name)[:, None]
        yield from _unserved_warnings(network, name, drawing & ~legs.connected[rows])
        words = "an open conductor cuts off one of its phases, on which it acts as an impedance."
        yield from table.warnings(np.any(drawing & legs.back_fed[rows], axis=1), "", "phase_open", words)
    if name in _BY_PHASE:
        yield from _return_path_warnings(network, name)
    if name == "generators" and table.present("q_curve") and table.present("p_mw_abc"):
        idle = table.given("q_curve") & table.given("p_mw_abc") & ~power_mva_abc(network, name).any(axis=1)
        words = "its p_mw_abc is all 0, so its Q goes on every phase of its bus; give p_mw and phases."
        unknown = idle & _live(network, name) & (legs.connected[rows].sum(axis=1) > 1)
        yield from table.warnings(unknown, "p_mw_abc", "phases_unknown", words)


def phase_warnings(network: Network, faults: StandingFaults) -> Iterator[Notice]:
    """Yield the warnings that are known before an unbalanced flow runs."""
    if _anything_uneven(network, faults):
        yield from _zero_sequence_notices(network, faults).warnings
    if faults:
        yield from _standing_fault_warnings(network, faults)
    yield from _bus_warnings(network)
    for name in SCHEDULED:
        if len(network[name]):
            yield from _consumer_warnings(network, name)


@per_grid
def _return_path_warnings(network: Network, name: str) -> list[Notice]:
    grid = balanced_grid(network)
    table = network[name]
    node = grid.node[name]
    live = _live(network, name)
    if name == "generators":
        live &= ~grid.holding
    wye = live & (table["connection"] == "wye")
    floats = wye & has_no_neutral(network, name)
    cut_off = wye & neutrals(network).cut_off[node]
    weak = wye & ~floats & ~cut_off & ~earthing(network).by_neutral[node]
    as_impedance = consumers(network).neutral_open[consumers(network).rows[name]]

    def open_neutral(row: int) -> str:
        effect = "so it acts as its rated impedance" if as_impedance[row] else "but it keeps its own law"
        return f"no conductor ties its neutral to a star point or a solid earth, {effect}."

    no_path = "no neutral earths its section, so its star point floats and it acts as a delta of the same power."
    weak_path = "it is in wye, but its return current has no path except through the lines' capacitance."
    return [
        *table.warnings(floats, "connection", "no_return_path", no_path),
        *table.warnings(weak, "connection", "weak_return_path", weak_path),
        *table.warnings(cut_off, "", "neutral_open", open_neutral),
    ]
