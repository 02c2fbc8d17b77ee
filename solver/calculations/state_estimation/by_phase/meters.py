"""What each measurement reads in the network by phase, in terms of the `Phasors`."""

from typing import NamedTuple

import numpy as np

from gridsolve.solver.calculations.state_estimation.by_phase.phasors import Forms, Phasors, stacked
from gridsolve.solver.calculations.state_estimation.by_phase.quantities import ANGLE, MAGNITUDE, POWER, SIZE
from gridsolve.solver.calculations.state_estimation.by_phase.unknowns import Unknowns
from gridsolve.solver.calculations.state_estimation.model import INJECTING
from gridsolve.solver.elements.common import SQRT3, base_ka
from gridsolve.solver.elements.dc_link import LINK_ENDS
from gridsolve.solver.elements.line_conductors import has_neutral
from gridsolve.solver.grid.conductors import conductors_of
from gridsolve.solver.model.format import SIDES
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.table import Array
from gridsolve.solver.model.tables.measurements import PAIRS, PHASES, measurement_groups

NOTHING = 0  # the number of the empty form


class Meters(NamedTuple):
    """Quantities that meters read. The arrays are by meter, and the last two also by term."""

    kind: Array
    bus: Array
    voltages: Array  # numbers of forms
    currents: Array


class Catalogue:
    """All forms in one list, so that a number names each. The attributes hold those numbers."""

    def __init__(self, network: Network, unknowns: Unknowns, phasors: Phasors) -> None:
        self._network = network
        self._unknowns = unknowns
        self._phasors = phasors
        self._parts = [phasors.neutral.combined([(np.array(0), np.array(0), np.array(0))], 1)]
        self.to_neutral = self._add(phasors.to_neutral).reshape(-1, 3)
        self.between_phases = self._add(phasors.between_phases).reshape(-1, 3)
        self.neutral = self._add(phasors.neutral)
        self.legs = self._add(phasors.legs).reshape(-1, 3)
        self.injected = self._add(phasors.injected).reshape(-1, 3)
        self.into_bus = self._add(phasors.into_bus).reshape(-1, 3)
        self.into_terminal = self._add(phasors.into_terminal).reshape(-1, 3)
        self.in_neutral = self._add(self._neutral_currents())
        self.shunt_legs = self._add(phasors.shunt_legs).reshape(-1, 3)
        self.forms = stacked(self._parts)
        # A wye injector's phase is its leg, and must be the same row.
        self.injected[~unknowns.delta] = self.legs[~unknowns.delta]

    def _add(self, forms: Forms) -> Array:
        first = sum(part.exact.shape[0] for part in self._parts)
        self._parts.append(forms)
        forms.exact.eliminate_zeros()
        return np.where(np.diff(forms.exact.indptr) > 0, first + np.arange(forms.exact.shape[0]), NOTHING)

    def _neutral_currents(self) -> Forms:
        """Return, by terminal, the current in a line's neutral. For a line without one it is 3·I₀, as in the flow."""
        phasors = self._phasors
        lines = self._network["lines"]
        terminals = np.arange(len(phasors.terminal_bus))
        in_conductor = np.zeros(len(terminals), dtype=int)
        if len(lines):
            first = phasors.first_terminal["lines"]
            in_conductor[first : first + 2 * len(lines)] = np.repeat(has_neutral(lines), 2)
        of_phases = terminals[:, None], len(terminals) + conductors_of(terminals), np.array(-1)
        both = stacked([phasors.into_earth, phasors.into_terminal])
        return both.combined([(terminals, terminals, in_conductor), of_phases], len(terminals))

    def of_legs(self) -> Meters:
        """Return the power of every leg of every injector."""
        unknowns = self._unknowns
        bus = unknowns.injectors.bus
        voltages = np.where(unknowns.delta[:, None], self.between_phases[bus], self.to_neutral[bus])
        return _one_term(POWER, np.repeat(bus, 3), voltages.ravel(), self.legs.ravel())

    def of_phase_voltages(self) -> Meters:
        """Return the magnitude of every phase of every bus."""
        voltages = self.to_neutral.ravel()
        return _one_term(MAGNITUDE, np.arange(len(voltages)) // 3, voltages, np.zeros_like(voltages))

    def of_field(self, name: str, field: str, phase: str | None, elements: Array) -> tuple[Meters, Array | float]:
        """Return what measurements of one field and phase read on these rows, and 1 p.u. in the field's unit."""
        if name == "buses" and field.startswith("v"):
            return self._of_voltage(field, phase, elements)
        network = self._network
        sign = INJECTING.get(name, 1)
        side = field.split("_")[1]
        if name == "buses":
            bus = elements
            currents = self.into_bus[elements]
        elif name in INJECTING:
            place = 2 * elements + LINK_ENDS.index(side) if name == "dc_links" else elements
            injector = self._unknowns.injectors.rows[name].start + place
            bus = self._unknowns.injectors.bus[injector]
            currents = (self.legs if phase in PAIRS else self.injected)[injector]
        else:
            place = len(SIDES[name]) * elements + SIDES[name].index(side) if name in SIDES else elements
            terminal = self._phasors.first_terminal[name] + place
            bus = self._phasors.terminal_bus[terminal]
            if phase == "n":
                is_join = np.isin(elements, self._unknowns.grid.balanced.topology.joined.get(name, ()))
                currents = np.where(is_join, NOTHING, self.in_neutral[terminal])
                return _one_term(SIZE, bus, np.zeros_like(currents), currents), base_ka(network)[bus]
            currents = (self.shunt_legs if phase in PAIRS else self.into_terminal)[terminal]
        voltages = (self.between_phases if phase in PAIRS else self.to_neutral)[bus]
        if field.startswith("i_"):
            currents = np.where(voltages == NOTHING, NOTHING, currents)
            return _on_phase(SIZE, bus, np.zeros_like(voltages), currents, phase), base_ka(network)[bus]
        return _on_phase(POWER, bus, voltages, currents, phase), sign * network.base_mva / 3

    def _of_voltage(self, field: str, phase: str | None, buses: Array) -> tuple[Meters, Array | float]:
        vn_kv = self._network["buses"]["vn_kv"][buses]
        if phase == "n":
            return _one_term(SIZE, buses, np.zeros_like(buses), self.neutral[buses]), vn_kv / SQRT3
        voltages = (self.between_phases if phase in PAIRS else self.to_neutral)[buses]
        meters = _on_phase(ANGLE if field == "va_deg" else MAGNITUDE, buses, voltages, np.zeros_like(voltages), phase)
        if field == "va_deg":
            return meters, 180 / np.pi
        if field == "vm_pu":
            return meters, 1 / SQRT3 if phase in PAIRS else 1
        return meters, vn_kv if phase is None else vn_kv / SQRT3


def _one_term(kind: int, bus: Array, voltages: Array, currents: Array) -> Meters:
    nothing = np.zeros((len(bus), 2), dtype=int)
    return Meters(np.full(len(bus), kind), bus, np.c_[voltages, nothing], np.c_[currents, nothing])


def _on_phase(kind: int, bus: Array, voltages: Array, currents: Array, phase: str | None) -> Meters:
    """Return meters on one phase or pair of the three that are given, or without a `phase` on all of them."""
    if phase is None:
        return Meters(np.full(len(bus), kind), bus, voltages, currents)
    index = PAIRS.index(phase) if phase in PAIRS else PHASES.index(phase)
    return _one_term(kind, bus, voltages[:, index], currents[:, index])


class Measured(NamedTuple):
    """What the measurements read, by measurement. A status point reads nothing, and has no unit."""

    meters: Meters
    component: Array
    unit: Array  # 1 p.u. in the field's unit and sign
    phase: Array  # its place among the phases and then the pairs; −1 for the neutral, or without one


def measured_in(network: Network, catalogue: Catalogue) -> Measured:
    table = network["measurements"]
    count = len(table)
    zeros = np.zeros(count, dtype=int)
    found = Measured(_one_term(POWER, zeros.copy(), zeros, zeros), zeros.copy(), np.full(count, np.nan), zeros - 1)
    for group in measurement_groups(table):
        if group.is_status:
            continue
        elements = group.elements_in(network[group.table])
        phases = table["phase"][group.rows]
        for phase in set(phases.tolist()):
            chosen = phases == phase
            rows = group.rows[chosen]
            meters, found.unit[rows] = catalogue.of_field(group.table, group.field, phase, elements[chosen])
            for column, values in zip(found.meters, meters, strict=True):
                column[rows] = values
            found.component[rows] = group.field.startswith(("q_", "vm_")) and phase != "n"
            if phase in PHASES + PAIRS:
                found.phase[rows] = (PHASES + PAIRS).index(phase)
    return found
