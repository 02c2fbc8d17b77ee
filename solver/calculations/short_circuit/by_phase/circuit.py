"""A method's rules laid on the network by conductor: the matrices that faults see, and the state before them."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property

import numpy as np

from gridsolve.solver.calculations.short_circuit.circuit import MACHINES, PEAK, Classical, View, without_magnetizing
from gridsolve.solver.elements.common import SQRT3, TO_PHASES, in_phases
from gridsolve.solver.elements.injections import source_voltage_abc
from gridsolve.solver.elements.line_admittance import PiMatrices
from gridsolve.solver.elements.star import Sequence, Star
from gridsolve.solver.errors import CalculationFailed
from gridsolve.solver.flows.phase_results import to_earth
from gridsolve.solver.flows.unbalanced import UnbalancedFlow, solved_unbalanced_flow
from gridsolve.solver.grid.conductors import (
    DELTA,
    SuppliedPhases,
    conductor_blocks,
    line_pi_matrices,
    phase_blocks,
    phases_supplied_from,
    shunt_blocks,
    supplied_phases,
)
from gridsolve.solver.grid.earthing import earthing
from gridsolve.solver.grid.floating import Tie
from gridsolve.solver.grid.phases import PhaseGrid, assemble_phase_grid, dead_nodes
from gridsolve.solver.grid.sequence import RESONANCE
from gridsolve.solver.grid.topology import stars
from gridsolve.solver.linalg.conductor_lu import ConductorFactor
from gridsolve.solver.linalg.factor import SingularMatrix
from gridsolve.solver.linalg.pattern import add_at
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.table import Array
from gridsolve.solver.model.tables.lines import NEUTRAL


def factor_of(grid: PhaseGrid) -> ConductorFactor:
    try:
        return grid.factor
    except SingularMatrix as error:
        raise CalculationFailed("singular_matrix", RESONANCE) from error


def response(grid: PhaseGrid, currents: Array) -> Array:
    """Return the voltages that these currents into the nodes cause. It overwrites them."""
    fixed = grid.conditions
    currents[fixed.nodes] -= np.einsum("nab,nb->na", fixed.projectors, currents[fixed.nodes])
    return factor_of(grid).solve(currents)


def _inductive_at(view: View, y: Array) -> Array:
    """Return admittances of resistance and inductance in series at the view's frequency."""
    return np.where(y == 0, 0, 1 / view.at_frequency(1 / y))


class PhaseCircuit:
    """The network of the methods `iec60909` and `classical`, whose voltages before a fault are those at no load."""

    prefault: UnbalancedFlow | None = None

    def __init__(self, method: Classical) -> None:
        self.method = method
        self.network = method.network

    @staticmethod
    def supplied(network: Network) -> SuppliedPhases:
        """Trace the phases from every machine that needs no grid to excite it."""
        return phases_supplied_from(network, Classical.exciting_nodes(network), Classical.energized(network))

    def _star(self, name: str, star: Star, view: View, sequence: Sequence) -> Star:
        """Vary a table's circuit in the method: lines keep their capacitance, and the peak has its own frequency."""
        if name == "lines":
            y_end = stars(self.method.elements, sequence)[name].y_end
            star = replace(star, y_end=view.at_frequency(y_end))
        if view.frequency == 1:
            return star
        star = replace(star, z=view.at_frequency(star.z))
        if name != "lines" and sequence != Sequence.ZERO:
            return star.without_shunts()
        if star.z_neutral is not None and star.y_earthing is not None:
            z_neutral = np.where(np.isinf(star.z_neutral), star.z_neutral, view.at_frequency(star.z_neutral))
            star = replace(star, z_neutral=z_neutral, y_earthing=_inductive_at(view, star.y_earthing))
        return star

    def _blocks(self, view: View) -> dict[str, Array]:
        ports = []
        for sequence in Sequence:
            circuits = self.method.circuits(View(sequence))
            ports.append({name: self._star(name, star, view, sequence).ports() for name, star in circuits.items()})

        def line_matrices(network: Network, rows: Array) -> PiMatrices:
            z, y_end = line_pi_matrices(network, rows)
            heated = z.real * self.method.line_resistance_factors()[rows, None, None] + 1j * z.imag
            return PiMatrices(view.at_frequency(heated), view.at_frequency(y_end))

        return conductor_blocks(self.method.elements, ports, line_matrices)

    def machine_admittances(self, view: View) -> dict[str, Array]:
        """Return the machines' admittances by table, row and sequence."""
        sequences = list(Sequence)
        if view.for_peak:  # R/X is that of the positive sequence
            sequences[Sequence.NEGATIVE] = Sequence.POSITIVE
        found = [self.method.machine_admittances(replace(view, sequence=sequence)) for sequence in sequences]
        return {name: np.stack([each[name] for each in found], axis=1) for name in MACHINES}

    def passive_admittances(self) -> dict[str, Array]:
        """Return the 3×3 admittances of the shunts and loads that the method keeps, by table and row."""
        y_zero = self.method.passive_admittances(Sequence.ZERO)["shunts"] * self.method.takes_part("shunts")
        return {"shunts": in_phases(np.outer(y_zero, [1, 0, 0]))}

    @cached_property
    def admittances(self) -> dict[str, Array]:
        """The 3×3 admittances of everything that hangs on one bus, by table and row."""
        return {name: in_phases(y) for name, y in self.machine_admittances(View()).items()} | self.passive_admittances()

    def _assembled(
        self, elements: Network, blocks: Mapping[str, Array], admittances: Mapping[str, Array], *more: Tie
    ) -> PhaseGrid:
        """A source stands at its bus here, so its inner node is as dead as an island without a fault."""
        grid = self.method.grid
        in_use = self.method.in_use.copy()
        in_use[np.setdiff1d(grid.topology.source_node, grid.node["sources"])] = False
        ties = [Tie(grid.node[name], y) for name, y in admittances.items()]
        return assemble_phase_grid(elements, blocks, [*ties, *more], [dead_nodes(elements, in_use)])

    @cached_property
    def grid(self) -> PhaseGrid:
        """The network that a fault's current flows in."""
        return self._assembled(self.method.elements, self._blocks(View()), self.admittances)

    @cached_property
    def peak_grid(self) -> PhaseGrid:
        """The network at the equivalent frequency of method C, without loads and shunts."""
        machines = {name: in_phases(y) for name, y in self.machine_admittances(PEAK).items()}
        retuned = []
        if self.grid.width == 4:
            neutrals = self.grid.neutrals
            nodes = np.flatnonzero((neutrals.y_earthing.imag != 0) & ~neutrals.solid)
            change = np.zeros((len(nodes), 4, 4), dtype=complex)
            change[:, NEUTRAL, NEUTRAL] = _inductive_at(PEAK, neutrals.y_earthing[nodes]) - neutrals.y_earthing[nodes]
            retuned.append(Tie(nodes, change))
        return self._assembled(without_magnetizing(self.method.elements), self._blocks(PEAK), machines, *retuned)

    @cached_property
    def prefault_voltages(self) -> Array:
        """The voltages at no load, by node and conductor.

        Only the first machine of each island drives them, so no current passes from one machine to another.
        """
        balanced = self.method.grid
        by_sequence = self.machine_admittances(View())
        y = np.concatenate(list(by_sequence.values()))
        node = np.concatenate([balanced.node[name] for name in MACHINES])
        feeding = np.flatnonzero(y[:, Sequence.POSITIVE])
        island = balanced.topology.islands(balanced.link_count)[node[feeding]]
        leading = feeding[np.unique(island, return_index=True)[1]]
        grid = self.grid
        if len(leading) < len(feeding):
            y[np.setdiff1d(feeding, leading), Sequence.POSITIVE] = 0
            machines = Tie(node, in_phases(y))
            grid = self._assembled(self.method.elements, grid.blocks, self.passive_admittances(), machines)
        inner_voltage = np.tile(TO_PHASES[:, Sequence.POSITIVE], (len(node), 1))
        uneven = self.network["sources"].given("vm_kv_abc", "va_deg_abc").nonzero()[0]
        inner_voltage[uneven] = source_voltage_abc(self.network)[uneven]
        currents = np.zeros((len(leading), grid.width), dtype=complex)
        currents[:, :NEUTRAL] = np.einsum("nab,nb->na", in_phases(y[leading]), inner_voltage[leading])
        injected = grid.zero_voltages()
        add_at(injected, node[leading], currents)
        return response(grid, injected)

    def mean_voltage_pu(self, nodes: Array, fed: Array) -> Array:
        """Return the voltage before the fault that c refers to, at these nodes whose phases are `fed`.

        It is the mean between the phases. With fewer than three that have a return path, it is the mean to the neutral.
        """
        x = self.prefault_voltages[nodes]
        u = np.where(self.grid.neutrals.cut_off[nodes, None], to_earth(x), x[:, :NEUTRAL])
        pairs = fed & np.roll(fed, -1, axis=1)
        between = (abs(u @ DELTA.T) * pairs).sum(axis=1) / (SQRT3 * np.maximum(pairs.sum(axis=1), 1))
        to_neutral = (abs(u) * fed).sum(axis=1) / np.maximum(fed.sum(axis=1), 1)
        has_return_path = earthing(self.method.elements).by_neutral[nodes]
        return np.where(fed.all(axis=1) | (pairs.any(axis=1) & ~has_return_path), between, to_neutral)

    def voltage_factors(self, buses: Array, mean_pu: Array) -> Array:
        """Return c at these buses, whose `mean_voltage_pu` is given."""
        return self.method.voltage_factor()[buses]


class LoadedPhaseCircuit(PhaseCircuit):
    """The network of the method `superposition`: the unbalanced flow, with each leg of a load as an admittance."""

    @cached_property
    def prefault(self) -> UnbalancedFlow:  # type: ignore[override]
        return solved_unbalanced_flow(self.network)

    @staticmethod
    def supplied(network: Network) -> SuppliedPhases:
        return supplied_phases(network)

    def _blocks(self, view: View) -> dict[str, Array]:
        if view.frequency != 1:
            return super()._blocks(view)
        return {name: y for name, y in phase_blocks(self.network).items() if name != "sources"}

    def passive_admittances(self) -> dict[str, Array]:
        flow = self.prefault
        rows = flow.consumers.rows["loads"]
        legs = np.where(flow.consumers.delta[rows, None, None], DELTA, np.eye(3))
        across = np.einsum("nla,na->nl", legs, flow.v[flow.consumers.node[rows]])
        y = np.where(across == 0, 0, -flow.leg_currents[rows] / across)
        loads = legs.swapaxes(1, 2) @ (y[:, :, None] * legs)
        return {"shunts": shunt_blocks(self.network), "loads": loads}

    @cached_property
    def prefault_voltages(self) -> Array:
        return self.prefault.x

    def voltage_factors(self, buses: Array, mean_pu: Array) -> Array:
        return mean_pu
