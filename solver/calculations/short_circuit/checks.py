"""Bad fault data stops only the short circuit that would use it."""

from collections.abc import Iterator

import numpy as np

from gridsolve.solver.calculations.short_circuit.circuit import EARTH_FAULTS, blanked
from gridsolve.solver.calculations.short_circuit.sites import Sites
from gridsolve.solver.elements.common import closed_ends, in_service
from gridsolve.solver.elements.line import ZERO_SEQUENCE_KEYS
from gridsolve.solver.elements.star import Sequence
from gridsolve.solver.errors import Notice
from gridsolve.solver.grid.checks import impedance_errors
from gridsolve.solver.grid.topology import topology
from gridsolve.solver.model.format import EQUIPMENT, SIDES
from gridsolve.solver.model.network import Network, late_errors_of, per_grid
from gridsolve.solver.model.table import Array, Table
from gridsolve.solver.study.base import Options


@per_grid
def _bad_values(network: Network) -> list[tuple[str, str, int, Notice]]:
    """List the errors in the fault data, each with its table, field and row."""
    return [(name, *found) for name in EQUIPMENT for found in late_errors_of(network, name)]


def without_bad_circuit_data(network: Network) -> Network:
    """Blank the bad values of the elements between buses, which would spoil a matrix even where they do not matter."""
    rows: dict[str, dict[str, list[int]]] = {}
    for name, key, row, _ in _bad_values(network):
        if name in SIDES:
            rows.setdefault(name, {}).setdefault(key, []).append(row)
    return blanked(network, {name: {key: np.array(at) for key, at in each.items()} for name, each in rows.items()})


def _touching(network: Network, name: str, nodes: Array) -> Array:
    """Mark the rows in service that are connected to one of the marked nodes."""
    layout = topology(network)
    if name in SIDES:
        return (nodes[layout.nodes[name]] & closed_ends(network, name)).max(axis=1)
    return in_service(network, name) & nodes[layout.bus_node[network[name]["bus"]]]


def _users(table: Table, key: str, options: Options, in_impedance: bool) -> Array | bool:
    """Mark the rows whose value of this field enters the result, if they take part at all."""
    minimum = options["case"] == "min"
    by_standard = options["method"] == "iec60909"
    if key in ("cos_phi", "pg_percent"):
        return table.given("xdss_pu") & (by_standard and not minimum)
    if key == "pole_pairs":
        breaking = options["breaking_time_s"] is not None and options["fault"] == "three_phase"
        return breaking and by_standard and not minimum
    if key in ("x0_x_min", "r0_x0_min"):
        return minimum and options["fault"] in EARTH_FAULTS
    if key in ("sk_min_mva", "rx_min", "end_temperature_c"):
        return minimum
    if not in_impedance or not minimum:
        return in_impedance
    if table.name == "sources":
        return key != "sk_mva" and ~table.given(f"{key}_min")
    return table.name != "motors" and ~table.given("converter_current_pu", "peak_current_ka")


def bad_data_errors(network: Network, options: Options, in_use: Array, earth_nodes: Array) -> Iterator[Notice]:
    """Yield the errors in the data that matters: faults reach the nodes `in_use`, and earth faults `earth_nodes`."""
    if not (found := _bad_values(network)):
        return
    sequences = [Sequence.POSITIVE]
    if options["fault"] != "three_phase" or options["unbalanced"]:
        sequences.append(Sequence.NEGATIVE)
    of_zero = set(impedance_errors(network, Sequence.ZERO))
    of_others = set(impedance_errors(network, *sequences))
    used: dict[tuple[str, str, bool, bool], Array] = {}
    for name, key, row, error in found:
        kind = (name, key, error in of_zero, error in of_others)
        if kind not in used:
            users = _users(network[name], key, options, error in of_zero or error in of_others)
            nodes = earth_nodes if error in of_zero else in_use
            used[kind] = (
                users & _touching(network, name, nodes) if np.any(users) else np.zeros(len(network[name]), bool)
            )
        if used[kind][row]:
            yield error


def open_line_errors(network: Network, sites: Sites) -> Iterator[Notice]:
    """Demand the zero sequence of a faulted line that is open at one end, where none would flow without the fault."""
    lines = network["lines"]
    faulted = np.zeros(len(network["lines"]), dtype=bool)
    faulted[sites.line[~sites.at_node]] = True
    lacking = faulted & ~closed_ends(network, "lines").all(axis=1) & ~lines.given(*ZERO_SEQUENCE_KEYS)
    per_km = lines.given("x_ohm_per_km")
    for unit, mask in (("ohm", lacking & ~per_km), ("ohm_per_km", lacking & per_km)):
        words = f"r0_{unit} and x0_{unit} are required for an earth fault on it."
        yield from lines.errors(mask, f"x0_{unit}", "missing_field", words)
