"""What can be known to be wrong with a network before a particular kind of calculation runs."""

from collections.abc import Iterator

import numpy as np

from gridsolve.solver.elements.common import in_service
from gridsolve.solver.elements.injections import holds_voltage, is_compensator
from gridsolve.solver.elements.line_conductors import changes_phase, is_broken
from gridsolve.solver.elements.star import Sequence, negligible
from gridsolve.solver.errors import Notice
from gridsolve.solver.grid.balanced import BalancedGrid, balanced_grid, clock_turn
from gridsolve.solver.grid.topology import stars
from gridsolve.solver.model.format import SIDES
from gridsolve.solver.model.network import Network, late_errors_of, per_grid, per_layout
from gridsolve.solver.model.table import Array
from gridsolve.solver.model.tables.transformers3w import WINDING_PAIRS

_SOURCE_DATA = "sk_mva rx r_ohm x_ohm"
_WINDING_DATA = "i0_zero_percent p0_zero_kw rn_hv_ohm xn_hv_ohm rn_lv_ohm xn_lv_ohm"
_IMPEDANCE_DATA = {
    Sequence.POSITIVE: {
        "sources": _SOURCE_DATA,
        "generators": "sn_mva vn_kv xdss_pu r_ohm converter_current_pu peak_current_ka peak_factor sk_mva rx",
        "motors": "vn_kv locked_rotor_pu rx",
    },
    Sequence.NEGATIVE: {"generators": "x2_pu"},
    Sequence.ZERO: {
        "sources": "x0_x r0_x0 r0_ohm x0_ohm",
        "generators": "x0_pu rn_ohm xn_ohm x0_x r0_x0",
        "lines": "r0_ohm x0_ohm r0_ohm_per_km x0_ohm_per_km",
        "branches": "r0_pu x0_pu",
        "transformers": f"uk0_percent ukr0_percent z0_hv_percent {_WINDING_DATA}",
        "transformers3w": " ".join(
            [
                *(f"uk{part}0_{pair}_percent" for part in ("", "r") for pair in WINDING_PAIRS),
                "rn_mv_ohm xn_mv_ohm",
                _WINDING_DATA,
            ]
        ),
    },
}


@per_grid
def circuit_errors(network: Network) -> list[Notice]:
    """List what is wrong with the elements' circuits. Every calculation that builds a matrix checks this."""
    behind = network["sources"]["behind_impedance"] & in_service(network, "sources")
    errors = data_errors(network, "sources", _SOURCE_DATA, behind) if behind.any() else []
    for name, star in stars(network, Sequence.POSITIVE).items():
        table, serving = network[name], in_service(network, name)
        key = {"branches": "x_pu", "lines": "x_ohm"}.get(name, "")
        words = "without impedance it joins its buses, so it cannot change the voltage or shift the phase."
        errors += table.errors(star.joined & (abs(star.turns[:, 0] - 1) > 1e-12), key, "impedance_required", words)
        usable = np.isfinite(star.z + star.y_end + star.turns).all(axis=1) & np.isfinite(star.y_star)
        errors += table.errors(~usable, "", "out_of_range", "its values are too far out of scale to calculate with.")
        if name.startswith("transformers"):
            words = "its impedance is too small to calculate with; a uk of 0.001 % is as good as ideal."
            too_small = negligible(1e3 * abs(star.z).sum(axis=1), network.base_mva)
            errors += table.errors(serving & too_small, "", "impedance_required", words)
        if name == "lines":
            words = "it has no impedance, so it joins all three phases; give it one to open, lack or change a phase."
            errors += table.errors(star.joined & is_broken(table), key, "impedance_required", words)
    return errors


@per_layout
def _late_errors(network: Network, name: str) -> list[tuple[str, int, Notice]]:
    return late_errors_of(network, name)


def data_errors(network: Network, name: str, keys: str, rows: Array | None = None) -> list[Notice]:
    """List what is wrong with these fields of short-circuit or sequence data.

    It looks at the rows that are marked, or else at those in service.
    """
    found = [(row, error) for key, row, error in _late_errors(network, name) if key in keys.split()]
    if found and rows is None:
        rows = in_service(network, name)
    return [error for row, error in found if rows is not None and rows[row]]


def impedance_errors(network: Network, *sequences: Sequence, machines: bool = True) -> list[Notice]:
    """List what is wrong with the data behind these sequences' impedances, with or without the machines'."""
    return [
        error
        for sequence in sequences
        for name, keys in _IMPEDANCE_DATA[sequence].items()
        if machines or name in SIDES
        for error in data_errors(network, name, keys)
    ]


def reactive_limit_errors(network: Network) -> list[Notice]:
    """List the machines whose lower reactive limit is above their upper one."""
    return [
        *data_errors(network, "generators", "q_min_mvar"),
        *data_errors(network, "dc_links", "q_min_from_mvar q_min_to_mvar"),
    ]


def single_phase_errors(network: Network) -> Iterator[Notice]:
    """Refuse single-phase transformers, which only the unbalanced calculations can take."""
    words = "only unbalanced_load_flow can calculate it."
    return network["transformers1p"].errors(in_service(network, "transformers1p"), "", "needs_unbalanced_flow", words)


def exponent_errors(network: Network) -> Iterator[Notice]:
    """Refuse exponential loads, for the balanced calculations whose loads follow the voltage."""
    loads, words = network["loads"], "only unbalanced_load_flow takes exponents; give const_z_percent and its like."
    for key in loads.present("exponent_p exponent_q"):
        yield from loads.errors(loads.given(key) & in_service(network, "loads"), key, "needs_unbalanced_flow", words)


@per_layout
def symmetry_errors(network: Network) -> list[Notice]:
    """List what a calculation cannot take if it treats the three phases alike."""
    lines = network["lines"]
    broken = is_broken(lines) & in_service(network, "lines")
    words = "a phase is open or absent, which only unbalanced_load_flow can calculate."
    opened = lines.given("open_phases")
    changing = broken & changes_phase(lines)
    changing_words = "it changes phase, which only unbalanced_load_flow can calculate."
    return [
        *single_phase_errors(network),
        *lines.errors(broken & opened, "open_phases", "needs_unbalanced_flow", words),
        *lines.errors(broken & ~opened & ~changing, "phases", "needs_unbalanced_flow", words),
        *lines.errors(changing, "to_phases", "needs_unbalanced_flow", changing_words),
    ]


def symmetry_warnings(network: Network, *names: str) -> Iterator[Notice]:
    """Warn of data by phase in these tables, of which a balanced calculation takes only the positive sequence."""
    for table in (network[name] for name in names):
        by_phase = "phases" if table.name == "generators" else "geometry"
        if keys := [key for key in table.columns if key.endswith(("_abc", "_abcn")) or key == by_phase]:
            words = "it is given by phase; this calculation evens the phases out."
            mask = table.given(*keys) & in_service(network, table.name)
            yield from table.warnings(mask, keys[0], "phases_averaged", words)
        if table.name in ("loads", "generators") and (keys := table.present("vm_min_pu vm_max_pu")):
            words = "only unbalanced_load_flow takes its range of voltage; here its law holds at any voltage."
            yield from table.warnings(table.given(*keys) & in_service(network, table.name), keys[0], "ignored", words)


def supply_errors(network: Network, keep_islands: bool = False) -> Iterator[Notice]:
    """Refuse a network that has nothing to balance it."""
    generators = network["generators"]
    can_balance = holds_voltage(generators) & ~is_compensator(generators) if keep_islands else generators["slack"]
    slack_generators = in_service(network, "generators") & can_balance
    if not in_service(network, "sources").any() and not slack_generators.any():
        yield Notice("/sources", "no_source", "The network has no source or slack generator in service.")


def reactance_errors(network: Network) -> Iterator[Notice]:
    """Refuse elements without reactance, through which a DC flow is not defined."""
    for name, star in stars(network, Sequence.POSITIVE).items():
        resistive = star.closed.all(axis=1) & ~star.joined & (star.z.imag.sum(axis=1) == 0)
        key = {"branches": "x_pu", "transformers3w": ""}.get(name, "x_ohm")
        yield from network[name].errors(resistive, key, "reactance_required", "a DC flow needs it to have a reactance.")


@per_grid
def grid_warnings(network: Network) -> list[Notice]:
    """Return the warnings of every flow about the network's own grid."""
    return warnings_about(network, balanced_grid(network))


def warnings_about(network: Network, grid: BalancedGrid) -> list[Notice]:
    """Warn of dead buses, of vector groups that do not add up around a loop, and of idle options of sources."""
    dead = ~grid.energized[grid.topology.bus_node] & network["buses"]["in_service"]
    warnings = list(network["buses"].warnings(dead, "", "not_energized", "no source reaches it."))
    has_vector_groups = any("vector_group" in network[name].columns for name in ("transformers", "transformers3w"))
    if has_vector_groups:
        for name, port in grid.ports.items():
            nodes = grid.topology.nodes[name]
            inner = grid.turning[nodes] / clock_turn(port.turns)
            comparable = port.linked & port.linked[:, :1] & (grid.origin[nodes] == grid.origin[nodes[:, :1]])
            clash = (comparable & (abs(np.angle(inner / inner[:, :1])) > np.radians(25))).any(axis=1)
            words = "it closes a loop whose phase shifts do not add up to 0; check the vector groups."
            warnings += network[name].warnings(clash & grid.energized[nodes[:, 0]], "", "phase_shift_conflict", words)
    behind = network["sources"]["behind_impedance"] & ~network["sources"].given("sk_mva", "r_ohm", "x_ohm")
    words = "it has no impedance to stand behind, so it holds its bus."
    return [*warnings, *network["sources"].warnings(behind, "behind_impedance", "no_source_impedance", words)]
