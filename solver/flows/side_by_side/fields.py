"""The result fields that series ask for most, from the voltages of many flows. `tables.py` has them for one."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from gridsolve.solver.elements.common import base_ka, terminal_buses
from gridsolve.solver.flows.assessment import Assessment
from gridsolve.solver.flows.controls.bands import present_steps
from gridsolve.solver.flows.controls.quantities import working
from gridsolve.solver.flows.side_by_side.meter import Elements
from gridsolve.solver.flows.state import Flow
from gridsolve.solver.flows.unbalanced import UnbalancedFlow
from gridsolve.solver.grid.conductors import conductors_of
from gridsolve.solver.model.format import SIDES
from gridsolve.solver.model.table import Array, Table
from gridsolve.solver.model.tables.controls import ACTIVE_BAND, REACTIVE_BAND

_AT_AN_END = re.compile(r"([pqi])_(from|to|hv|mv|lv|loss)_(?:mw|mvar|ka)(_abc)?")


def _hold_plain_voltages(controls: Table) -> bool:
    compensated = controls["r_comp_ohm"].any() or controls["x_comp_ohm"].any()
    return not compensated and not controls.given(*ACTIVE_BAND, *REACTIVE_BAND).any()


def gives(flow: Flow, name: str, key: str, rows: Array) -> bool:
    """Whether `Fields` has this field of this flow's table."""
    balanced = flow.v.ndim == 1
    if name == "buses":
        return key in (("vm_pu", "vm_kv", "va_deg") if balanced else ("vm_pu_abc",))
    if name == "sources":
        return balanced
    if name == "controls":
        return key == "step" or (key == "vm_pu" and balanced and _hold_plain_voltages(flow.network["controls"]))
    plain = name in SIDES and not np.isin(rows, flow.grid.topology.joined.get(name, ())).any()
    return plain and (key == "loading_percent" or (name != "transformers1p" and bool(_AT_AN_END.fullmatch(key))))


@dataclass(frozen=True)
class Fields:
    """Each function gives an array by case."""

    base: Flow
    readings: Assessment
    elements: Mapping[str, Elements]
    voltages: Callable[[Array], Array]  # of these conductors; 0 where there is no supply
    from_sources: Callable[[], Array] | None = None  # their powers

    def values(self, name: str, key: str, rows: Array) -> Array:
        """By case and row."""
        if name == "buses":
            return self._of_buses(key, rows)
        if name == "controls" and key == "step":
            return np.tile(present_steps(self.base.network)[rows], (len(self.readings.lowest_pu), 1))
        if name == "controls":
            vm_pu = self._of_buses(key, self.base.network[name]["bus"][rows])
            return np.where(working(self.base)[rows], vm_pu, np.nan)
        if name == "sources" and self.from_sources:
            power = self.from_sources()[:, rows] * self.base.mva_per_pu
            return power.real if key == "p_mw" else power.imag
        if key == "loading_percent":
            loading = self.readings.loading_percent
            return (
                loading[name][:, rows]
                if name in loading
                else np.full((len(self.readings.lowest_pu), len(rows)), np.nan)
            )
        return self._of_links(name, key, rows)

    def _of_buses(self, key: str, rows: Array) -> Array:
        nodes = self.base.grid.topology.bus_node[rows]
        if isinstance(self.base, UnbalancedFlow):
            return abs(self.voltages(conductors_of(nodes))) * self.base.exists[nodes]
        v = self.voltages(nodes)
        if key == "va_deg":
            return np.angle(v, deg=True) * (v != 0)
        return abs(v) * (self.base.network["buses"]["vn_kv"][rows] if key == "vm_kv" else 1)

    def _of_links(self, name: str, key: str, rows: Array) -> Array:
        network, elements, sides = self.base.network, self.elements[name], SIDES[name]
        quantity, side, by_phase = _AT_AN_END.findall(key)[0]
        v, phases = self.voltages(elements.conductors[rows]), self.base.v[0].size
        shape = (len(v), len(rows), len(sides), phases)
        currents = np.einsum("eik,cek->cei", elements.y[rows], v).reshape(shape)
        if quantity == "i":
            end = sides.index(side)
            ka = abs(currents[:, :, end]) * base_ka(network)[terminal_buses(network, name)[rows, end], None]
            return ka if by_phase else ka.max(axis=2)
        powers = v.reshape(shape) * currents.conj() * self.base.mva_per_pu
        power = powers.sum(axis=2) if side == "loss" else powers[:, :, sides.index(side)]
        part = power.real if quantity == "p" else power.imag
        return part if by_phase else part.sum(axis=2)
