"""What can be known to be wrong with a network before its unbalanced flow runs."""

from collections.abc import Iterator

import numpy as np

from gridsolve.solver.elements.common import in_service
from gridsolve.solver.elements.injections import SCHEDULED, power_mva_abc, regulated_buses
from gridsolve.solver.elements.line_conductors import is_broken, is_by_conductor
from gridsolve.solver.elements.single_phase import UNITS
from gridsolve.solver.elements.star import Sequence
from gridsolve.solver.errors import Notice
from gridsolve.solver.grid.balanced import balanced_grid
from gridsolve.solver.grid.checks import impedance_faults
from gridsolve.solver.grid.conductors import energized_nodes, supplied_phases
from gridsolve.solver.grid.consumers import consumers, has_no_neutral
from gridsolve.solver.grid.earthing import (
    capacitance_warnings,
    earthing,
    incidental_earth_warnings,
    zero_sequence_faults,
)
from gridsolve.solver.grid.phases import Fault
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
    spread = np.maximum(abs(power[:, 0] - power[:, 1]), abs(power[:, 1] - power[:, 2]))
    return (spread > 1e-9 * abs(power[:, 0])) & _live(network, name)


@per_grid
def _uneven_places(network: Network) -> Array:
    """By node: an uneven line, shunt or supply or a winding to earth, which drives zero-sequence current by itself."""
    grid, lines = balanced_grid(network), network["lines"]
    places = np.zeros(grid.topology.size, dtype=bool)
    if len(lines):
        places[
            grid.topology.nodes["lines"][(is_by_conductor(lines) | is_broken(lines)) & in_service(network, "lines")]
        ] = True
    places[
        grid.topology.source_node[network["sources"].given("vm_kv_abc", "va_deg_abc") & _live(network, "sources")]
    ] = True
    if UNITS in grid.ports:
        places[grid.topology.nodes[UNITS][earthing(network).ports[UNITS].earthed]] = True
    shunts = network["shunts"]
    uneven_wye = (
        shunts.given("p_mw_abc", "q_mvar_abc") & (shunts["connection"] == "wye") & _is_uneven(network, "shunts")
    )
    places[grid.node["shunts"][uneven_wye]] = True
    return places & grid.energized


def _bad_data(network: Network, zero_sequence_at: Array) -> Iterator[Notice]:
    """The faults in the sequence data of the elements that those sequences' currents reach."""
    grid = balanced_grid(network)
    for sequence in Sequence:
        reached = grid.energized & (zero_sequence_at if sequence == Sequence.ZERO else True)
        for fault in impedance_faults(network, sequence):
            _, name, row, key = fault.pointer.split("/")
            nodes = grid.node[name] if name in grid.node else grid.topology.nodes[name]
            if reached[nodes[int(row)]].any() and key not in _FAULT_CURRENT_DATA:
                yield fault


def _zero_sequence_notices(network: Network, faults: tuple[Fault, ...]) -> tuple[list[Notice], list[Notice]]:
    """Once anything is uneven, every wye consumer draws some zero-sequence current, even an even one."""
    found, legs, driven = earthing(network), consumers(network), _uneven_places(network).copy()
    driven[legs.node[~legs.delta & legs.serving & legs.connected.any(axis=1)]] = True
    earth_faults = [fault.node for fault in faults if fault.to_earth]
    tied = found.tied.copy()
    driven[earth_faults] = True
    if len(set(earth_faults)) > 1:  # one fault's current can return through another
        tied[earth_faults] = True
    reached = anywhere_in(found.section, driven)
    refused = [*_bad_data(network, reached)] or [*zero_sequence_faults(network, found.ports, tied, driven)]
    return refused, list(capacitance_warnings(network, reached))


@per_grid
def _sound_zero_sequence_notices(network: Network) -> tuple[list[Notice], list[Notice]]:
    return _zero_sequence_notices(network, ())


@per_grid
def _floating_by_phase(network: Network) -> dict[str, Array]:
    """The wye rows given by phase in a section without earth."""
    rows = {name: has_no_neutral(network, name) & network[name].given("p_mw_abc", "q_mvar_abc") for name in _BY_PHASE}
    return {name: mask for name, mask in rows.items() if mask.any()}


def _anything_uneven(network: Network, faults: tuple[Fault, ...]) -> bool:
    uneven_fault = any(np.ptp(fault.paths.diagonal()) > 0 for fault in faults)
    return (
        uneven_fault
        or bool(_uneven_places(network).any())
        or bool(in_service(network, UNITS).any())
        or any(_is_uneven(network, name).any() for name in (*_BY_PHASE, "shunts"))
    )


def phase_faults(network: Network, faults: tuple[Fault, ...]) -> Iterator[Notice]:
    """These depend on the loads' values too."""
    lacking = (_zero_sequence_notices(network, faults) if faults else _sound_zero_sequence_notices(network))[0]
    if lacking and _anything_uneven(network, faults):
        yield from lacking
        return  # without that data it is not known what is earthed
    words = (
        "it is in wye and its phases differ, but nothing earths its section, so its return current has no path."
        " Connect it in delta, or earth a neutral."
    )
    for name, rows in _floating_by_phase(network).items():
        yield from network[name].faults(rows & _is_uneven(network, name), "connection", "no_return_path", words)
    yield from _generator_faults(network)
    if "p_mw_abc" in network["generators"].columns:
        words = "it holds a voltage, so the network decides its phases' shares of the power; give p_mw."
        uneven = balanced_grid(network).holding & _is_uneven(network, "generators")
        yield from network["generators"].faults(uneven, "p_mw_abc", "conflicting_fields", words)


@per_grid
def _generator_faults(network: Network) -> list[Notice]:
    grid, generators = balanced_grid(network), network["generators"]
    lacks_a_phase, live = supplied_phases(network)[0].sum(axis=1) < 3, _live(network, "generators")
    holding = grid.holding & live & lacks_a_phase[grid.node["generators"]]
    words = "it holds a voltage, which takes all three phases at its bus."
    faults = list(generators.faults(holding, "bus", "phase_missing", words))
    for key, rows in (("regulated_bus", regulated_buses(generators) != generators["bus"]), ("svc", generators["svc"])):
        words = f"unbalanced_load_flow does not model {key}; load_flow does."
        faults += generators.faults(rows & live, key, "not_modelled", words)
    ends = lacks_a_phase[grid.roles.node[len(generators) :]].reshape(-1, 2).any(axis=1) & grid.roles.live_links
    return [*faults, *network["dc_links"].faults(ends, "", "phase_missing", "each end takes all three phases.")]


def _fault_warnings(network: Network, faults: tuple[Fault, ...]) -> Iterator[Notice]:
    grid = balanced_grid(network)
    yield from incidental_earth_warnings(
        network, np.array([fault.node for fault in faults if fault.to_earth], dtype=int)
    )
    sources, generators = network["sources"], network["generators"]
    at_bus = _live(network, "sources") & (grid.topology.source_node == grid.node["sources"])
    words = "it holds its bus's voltage through the fault, which overstates the current; see behind_impedance."
    yield from sources.warnings(
        at_bus & sources.given("sk_mva", "x_ohm"), "behind_impedance", "held_through_fault", words
    )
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

    return network[name].warnings(unserved.any(axis=1), "", "phase_missing", words)


def phase_warnings(network: Network, faults: tuple[Fault, ...]) -> Iterator[Notice]:
    if _anything_uneven(network, faults):
        yield from (_zero_sequence_notices(network, faults) if faults else _sound_zero_sequence_notices(network))[1]
    if faults:
        yield from _fault_warnings(network, faults)
    grid, legs = balanced_grid(network), consumers(network)
    unfed = (grid.energized & ~energized_nodes(network))[grid.topology.bus_node]
    yield from network["buses"].warnings(
        unfed, "", "not_energized", "what should feed it is on phases that are absent."
    )
    for name in (name for name in SCHEDULED if len(network[name])):
        table, rows, live = network[name], legs.rows[name], _live(network, name)
        if not legs.connected[rows].all() or legs.back_fed[rows].any():
            drawing = (power_mva_abc(network, name) != 0) & live[:, None]
            yield from _unserved_warnings(network, name, drawing & ~legs.connected[rows])
            words = "an open conductor cuts off one of its phases, on which it acts as an impedance."
            yield from table.warnings((drawing & legs.back_fed[rows]).any(axis=1), "", "phase_open", words)
        if name in _BY_PHASE:
            yield from _neutral_warnings(network, name)


@per_grid
def _neutral_warnings(network: Network, name: str) -> list[Notice]:
    grid, table, floats = balanced_grid(network), network[name], has_no_neutral(network, name)
    live = _live(network, name) & (~grid.holding if name == "generators" else True)
    weak = (table["connection"] == "wye") & ~floats & ~earthing(network).by_neutral[grid.node[name]]
    no_path = "no neutral earths its section, so its star point floats and it acts as a delta of the same power."
    weak_path = "it is in wye, but its return current has no path except through the lines' capacitance."
    return [
        *table.warnings(floats & live, "connection", "no_return_path", no_path),
        *table.warnings(weak & live, "connection", "weak_return_path", weak_path),
    ]
