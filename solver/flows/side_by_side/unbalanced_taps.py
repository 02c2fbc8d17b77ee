"""The controls of an unbalanced series in the form that its kernel takes, and the flows that come of it."""

from functools import cached_property

import numpy as np

from gridsolve.solver.elements.common import terminal_buses
from gridsolve.solver.elements.line_admittance import widened
from gridsolve.solver.flows.controls.bands import controlled_elements, present_steps
from gridsolve.solver.flows.controls.quantities import working
from gridsolve.solver.flows.controls.voltage import compensation_pu, phase_weights
from gridsolve.solver.flows.side_by_side.cases import CaseColumns
from gridsolve.solver.flows.side_by_side.unbalanced_cases import UnbalancedCases
from gridsolve.solver.flows.unbalanced import UnbalancedFlow
from gridsolve.solver.grid.phase_steps import blocks_at, decide_earthing
from gridsolve.solver.grid.phases import without_solid_neutrals
from gridsolve.solver.methods.phase_cases import Solutions
from gridsolve.solver.methods.phase_taps import VoltageControls
from gridsolve.solver.model.table import Array, otherwise
from gridsolve.solver.model.tables.controls import ACTIVE_BAND, REACTIVE_BAND
from gridsolve.solver.model.tables.lines import NEUTRAL

# The blocks of all controls at all their positions are kept, so their number is limited: about 50 MB.
_MOST_BLOCKS = 20_000


class TapTable:
    """The working controls of a flow, with their elements' blocks at every position that they can reach."""

    def __init__(self, base: UnbalancedFlow) -> None:
        self._base = base
        self.elements = controlled_elements(base.network)
        self.rows = np.flatnonzero(working(base))
        present = present_steps(base.network)[self.rows]
        self._places_below = np.floor(present - self.elements.lowest[self.rows])
        self._last_place = self._places_below + np.floor(self.elements.highest[self.rows] - present)
        self.lowest = present - self._places_below

    @property
    def is_plain(self) -> bool:
        """Whether all are discrete, hold only a voltage, and have a range of even positions that fits the table."""
        network = self._base.network
        controls = network["controls"]
        special = controls["continuous"] | controls.given(*ACTIVE_BAND, *REACTIVE_BAND) | self.elements.tabulated
        if not len(self.rows) or special[self.rows].any():
            return False
        has_range = (self._places_below >= 0) & (self._last_place >= np.maximum(self._places_below, 1))
        if not has_range.all() or len(self.rows) * self._last_place.max() > _MOST_BLOCKS:
            return False
        moved = {name: (rows, self.lowest[at]) for name, at, rows in self.elements.grouped(self.rows)}
        return not decide_earthing(self._base.laid_out, moved)

    def _blocks(self, name: str, row: int, control: int) -> Array:
        """Return one element's blocks by place, terminal and terminal."""
        positions = self.lowest[control] + np.arange(self._last_place[control] + 1)
        blocks = blocks_at(self._base.laid_out, name, np.full(len(positions), row), positions)
        return widened(blocks, self._base.phases.width)[:, None, None] if name == "shunts" else blocks

    @cached_property
    def controls(self) -> VoltageControls:
        network = self._base.network
        phases = self._base.phases
        layout = phases.balanced.topology
        table = network["controls"]
        count = len(self.rows)
        terminal_count = np.zeros(count, dtype=np.int64)
        nodes = np.zeros((count, 3), dtype=np.int64)
        at_bus = np.zeros((count, 3), dtype=bool)
        blocks = np.zeros((count, int(self._last_place.max()) + 1, 3, 3, phases.width, phases.width), dtype=complex)
        for name, at, rows in self.elements.grouped(self.rows):
            buses = network[name]["bus"][rows, None] if name == "shunts" else terminal_buses(network, name)[rows]
            terminal_count[at] = terminals = buses.shape[1]
            nodes[at] = layout.bus_node[buses[:, :1]]
            nodes[at, :terminals] = layout.bus_node[buses]
            at_bus[at, :terminals] = buses == table["bus"][self.rows[at], None]
            for control, row in zip(at.tolist(), rows.tolist(), strict=True):
                own = self._blocks(name, row, control)
                blocks[control, : len(own), :terminals, :terminals] = own
        if phases.width == 4:
            solid = np.broadcast_to(phases.neutrals.solid[nodes][:, None, :, None], blocks.shape[:4])
            without_solid_neutrals(blocks, solid, solid.swapaxes(2, 3))
        of_voltage, of_current = (each[self.rows] for each in phase_weights(network))
        of_current = compensation_pu(network)[self.rows, None, None] * at_bus[:, :, None] * of_current[:, None]
        return VoltageControls(
            terminal_count,
            nodes,
            layout.pattern.slots(nodes[:, :, None], nodes[:, None, :]),
            blocks,
            last_place=self._last_place.astype(np.int64),
            base_place=self._places_below.astype(np.int64),
            read_node=layout.bus_node[table["bus"][self.rows]],
            of_voltage=of_voltage,
            of_current=of_current,
            low_pu=otherwise(table["vm_min_pu"][self.rows], -np.inf),
            high_pu=otherwise(table["vm_max_pu"][self.rows], np.inf),
            order=table["order"][self.rows].astype(float),
        )

    def places(self, positions: Array) -> Array:
        """Return the working controls' places in the table, from all controls' positions."""
        return np.rint(positions[..., self.rows] - self.lowest).astype(np.int64)


class TappedCases(UnbalancedCases):
    """Time steps whose controlled elements are each at positions of their own."""

    def __init__(self, base: UnbalancedFlow, cases: CaseColumns, solutions: Solutions, taps: TapTable, moves: Array):
        """`moves` says how far the controls moved in each time step."""
        super().__init__(base, cases, solutions, base.exists)
        self._taps = taps
        self._moves = moves

    def only(self, cases: Array) -> "TappedCases":
        return TappedCases(
            self.base, self.cases.only(cases), self._solutions.only(cases), self._taps, self._moves[cases]
        )

    def control_moves(self) -> Array:
        return self._moves

    @cached_property
    def _tapped_currents(self) -> dict[str, tuple[Array, Array]]:
        """By table, the controlled rows, and their currents by case, row, terminal and conductor."""
        assert self.positions is not None
        controls = self._taps.controls
        places = self._taps.places(self.positions)
        found = {}
        for name, at, rows in self._taps.elements.grouped(self._taps.rows):
            count = controls.terminal_count[at[0]]
            y = controls.blocks[at, places[:, at], :count, :count]
            x = self.x.take(controls.nodes[at, :count], axis=1)
            found[name] = rows, np.einsum("ceijab,cejb->ceia", y, x)
        return found

    def _by_conductor(self, name: str, rows: Array | slice) -> Array:
        currents = super()._by_conductor(name, rows)
        if name in self._tapped_currents:
            tapped, own = self._tapped_currents[name]
            among_rows, among_tapped = np.nonzero(np.arange(len(self.network[name]))[rows, None] == tapped)
            currents[:, among_rows] = own[:, among_tapped]
        return currents

    def injected_current(self, name: str) -> Array:
        currents = super().injected_current(name)
        if name == "shunts" and name in self._tapped_currents:
            rows, own = self._tapped_currents[name]
            currents[:, rows] = -own[:, :, 0, :NEUTRAL]
        return currents

    def _losses_and_loadings_of(self, name: str) -> tuple[Array, Array]:
        loss_pu, loading = super()._losses_and_loadings_of(name)
        if name in self._tapped_currents:
            rows = self._tapped_currents[name][0]
            loss_pu[:, rows] = self.powers_of(name, rows).real.sum(axis=(2, 3))
            if name in self.limits.ratings:
                loading[:, rows] = self.loading_of(name, rows)
        return loss_pu, loading
