"""What follows from the voltages by conductor, for the flow, the faults and the estimate alike."""

from collections.abc import Mapping

import numpy as np

from gridsolve.solver.elements.common import SQRT3, base_ka, terminal_buses
from gridsolve.solver.elements.line_conductors import has_neutral
from gridsolve.solver.flows.limits import Limits
from gridsolve.solver.grid.neutrals import bus_earthing
from gridsolve.solver.grid.topology import topology
from gridsolve.solver.linalg.jit import abs_squared, kernel
from gridsolve.solver.linalg.pattern import add_at, summed
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.table import Array, otherwise
from gridsolve.solver.model.tables.lines import NEUTRAL


def angle_deg(v: Array) -> Array:
    """Return the angles, with 0 for what is only rounding noise."""
    return np.angle(v, deg=True) * (abs(v) > 1e-12)


def neutral_voltage(x: Array) -> Array:
    """Return the neutral's voltage to earth from a node's three or four voltages, which lie on the last axis."""
    return x[..., NEUTRAL] if x.shape[-1] == 4 else np.zeros(x.shape[:-1], dtype=complex)


def to_earth(x: Array) -> Array:
    """Return the phases' voltages to earth from a node's three or four voltages."""
    return x[..., :NEUTRAL] + x[..., NEUTRAL:] if x.shape[-1] == 4 else x


def phase_voltage_columns(vn_kv: Array, v: Array) -> dict[str, Array]:
    """Return the result columns of the buses' voltages to earth."""
    kv = vn_kv[:, None] / SQRT3
    vm = abs(v)
    return {
        "vm_pu_abc": vm,
        "vm_kv_abc": vm * kv,
        "va_deg_abc": angle_deg(v),
        "vll_kv_abc": abs(v - np.roll(v, -1, axis=-1)) * kv,
    }


def neutral_kv(vn_kv: Array, v_neutral: Array) -> Array:
    """Return the size of the buses' neutral voltages in kV. A solid one is 0 even without a nominal voltage."""
    return np.where(v_neutral == 0, 0, abs(v_neutral) * vn_kv / SQRT3)


@kernel
def bus_figures(x: Array, nodes: Array, exists: Array) -> Array:
    """Return the lowest and the highest phase, and the unbalance 100·|V₂/V₁|, each by case and bus.

    They are NaN where a bus has no phase, or for the unbalance where it lacks one. `exists` may have one case for all.
    """
    figures = np.full((3, len(x), len(nodes)), np.nan)
    a = complex(-0.5, np.sqrt(0.75))
    for case in range(len(x)):
        v = x[case]
        has = exists[case % len(exists)]
        for bus, i in enumerate(nodes):
            lowest = np.inf
            highest = -1.0
            for phase in range(3):
                if has[i, phase]:
                    squared = abs_squared(v[i, phase])
                    lowest = squared if squared < lowest else lowest
                    highest = squared if squared > highest else highest
            if highest >= 0:
                figures[0, case, bus] = np.sqrt(lowest)
                figures[1, case, bus] = np.sqrt(highest)
            if has[i, 0] and has[i, 1] and has[i, 2]:
                positive = v[i, 0] + a * v[i, 1] + a * a * v[i, 2]
                negative = v[i, 0] + a * a * v[i, 1] + a * v[i, 2]
                figures[2, case, bus] = 100 * np.sqrt(abs_squared(negative) / abs_squared(positive))
    return figures


def _earth_currents_in_joins(
    network: Network, x: Array, to_earth_by_table: Mapping[str, Array], into_faults: Array
) -> dict[str, Array]:
    """Return the sum of all four conductors' currents in each join, from Kirchhoff's law at its buses."""
    layout = topology(network)
    earthing = bus_earthing(network)
    surplus = -into_faults - earthing.y_pu * x[layout.bus_node, NEUTRAL]
    for name, current in to_earth_by_table.items():
        add_at(surplus, terminal_buses(network, name), -current)
    # A solid bus takes its own surplus to earth, and an equal part of the other buses' in its node.
    surplus[earthing.solid] = 0
    solid_node = layout.bus_node[earthing.solid]
    surplus[earthing.solid] = -summed(layout.bus_node, surplus, layout.size)[solid_node]
    surplus[earthing.solid] /= np.bincount(solid_node, minlength=1)[solid_node]
    return layout.join_currents(surplus[layout.buses_in_joins])


def neutral_currents(
    network: Network, x: Array, phases: Mapping[str, Array], totals: Mapping[str, Array], into_faults: Array
) -> dict[str, Array]:
    """Return what returns at each terminal: the current in a line's or a switch's neutral, and elsewhere −3·I₀.

    `phases` are the terminals' currents by phase, and `totals` those of all four conductors together, but for what
    passes through joins. `into_faults` is what faults take to earth at each bus.
    """
    currents = {name: -by_phase.sum(axis=-1) for name, by_phase in phases.items()}
    if x.shape[1] == 3:
        return currents
    if "lines" in currents:
        currents["lines"] += totals["lines"] * has_neutral(network["lines"])[:, None]
    joined = topology(network).joined
    if joined:
        for name, passing in _earth_currents_in_joins(network, x, totals, into_faults).items():
            currents[name][joined[name]] += np.stack([passing, -passing], axis=1)
    return currents


def neutral_percent_per_pu(network: Network, limits: Limits) -> Array:
    """Return the loading that 1 p.u. in a line's neutral makes, by line and end. NaN without a neutral or a rating."""
    lines = network["lines"]
    own_ka = lines["max_i_neutral_ka"] * lines["parallel"]
    own_pu = own_ka[:, None] / base_ka(network)[terminal_buses(network, "lines")]
    percent = otherwise(100 / own_pu, limits.percent_per_pu["lines"])
    return np.where(has_neutral(lines)[:, None], percent, np.nan)
