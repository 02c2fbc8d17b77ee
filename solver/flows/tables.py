"""A flow's summary and result tables."""

from collections.abc import Iterable
from functools import cached_property, reduce
from typing import Any

import numpy as np

from gridsolve.solver.elements.common import base_ka, terminal_buses
from gridsolve.solver.elements.dc_link import LINK_ENDS, link_buses
from gridsolve.solver.flows.controls.quantities import controls_table
from gridsolve.solver.flows.limits import ViolatedRows
from gridsolve.solver.flows.state import PRODUCERS, Flow
from gridsolve.solver.grid.balanced import ONE_BUS_TABLES
from gridsolve.solver.linalg.pattern import add_at, summed
from gridsolve.solver.model.format import EQUIPMENT, SIDES
from gridsolve.solver.model.network import Network, per_grid
from gridsolve.solver.model.result import ResultTable
from gridsolve.solver.model.table import Array, ids_at

_GROUPS = {"areas": "area", "zones": "zone", "voltage_levels": "vn_kv"}
FLOW_TABLES = (*EQUIPMENT, "controls", "violations", *_GROUPS)
# A DC flow knows nothing of the fields that start with these.
_NOT_IN_DC = ("q_", "i_", "vm_")


def _over_terminals(values: Array) -> Array:
    """Several times quicker than numpy's sum along so short an axis."""
    return reduce(np.add, values.swapaxes(0, 1))


@per_grid
def _bus_groups(network: Network, key: str) -> tuple[list[str], Array, Array]:
    """The groups' ids, the buses that are in one, and each of those buses' group."""
    rows = network["buses"].given(key).nonzero()[0]
    labels = network["buses"][key][rows].tolist()
    order = sorted(set(labels), reverse=True) if key == "vn_kv" else dict.fromkeys(labels)
    position = {label: index for index, label in enumerate(order)}
    ids = [f"{label:.12g}" if key == "vn_kv" else label for label in position]
    return ids, rows, np.array([position[label] for label in labels])


def violation_table(network: Network, found: Iterable[ViolatedRows]) -> ResultTable:
    table: ResultTable = {key: [] for key in ("table", "id", "kind", "field", "value", "limit")}
    for violated in found:
        for key in ("table", "kind", "field"):
            table[key] += [getattr(violated, key)] * len(violated.rows)
        table["id"] += ids_at(network[violated.table], violated.rows)
        table["value"] += violated.values.tolist()
        table["limit"] += violated.limits.tolist()
    return table


class FlowTables:
    def __init__(self, flow: Flow) -> None:
        self.flow, self.network = flow, flow.network

    def table(self, name: str) -> ResultTable:
        if name == "violations":
            return self._violations
        if name in _GROUPS:
            return self._known(self._group_totals(_GROUPS[name]))
        if not len(self.network[name]):
            return {"id": []}
        return {"id": self.network[name].ids, **self._known(self._columns(name))}

    def _columns(self, name: str) -> ResultTable:
        match name:
            case "buses":
                return self._buses()
            case "dc_links":
                return self._dc_links()
            case "controls":
                return controls_table(self.flow)
        return self._links(name) if name in SIDES else self._one_bus(name)

    def summary(self) -> dict[str, Any]:
        flow = self.flow
        return self._known(
            {
                **self._power("p_loss_mw", "q_loss_mvar", np.asarray(flow.loss_mva())),
                **flow.figures(),
                **self._power("p_load_mw", "q_load_mvar", self._by_bus["load"].sum(), by_phase=False),
                **self._power("p_generation_mw", "q_generation_mvar", self._by_bus["generation"].sum(), by_phase=False),
                "deenergized_bus_count": int((~flow.bus_energized).sum()),
                "violation_count": len(self._violations["id"]),
                **flow.unchecked_counts(),
                "control_moves": 0.0 if flow.settled is None else flow.settled.moves,
            }
        )

    def _known(self, columns: dict[str, Any]) -> dict[str, Any]:
        in_dc = not self.flow.has_magnitudes
        return {key: column for key, column in columns.items() if not (in_dc and key.startswith(_NOT_IN_DC))}

    def _power(self, p_key: str, q_key: str, power_mva: Array, by_phase: bool = True) -> dict[str, Array]:
        if not by_phase or self.flow.v.ndim == 1:
            return {p_key: power_mva.real, q_key: power_mva.imag}
        total = power_mva.sum(axis=-1)
        return {p_key: total.real, q_key: total.imag, f"{p_key}_abc": power_mva.real, f"{q_key}_abc": power_mva.imag}

    @cached_property
    def _violations(self) -> ResultTable:
        return violation_table(self.network, self.flow.violations())

    @cached_property
    def _exchange_mva(self) -> dict[str, Array]:
        """What each one-bus element produces or consumes, in its own sense."""
        names = (name for name in ONE_BUS_TABLES if len(self.network[name]))
        scale = self.flow.mva_per_pu
        return {name: self.flow.injection(name) * (scale if name in PRODUCERS else -scale) for name in names}

    def _summed_by_bus(self, *names: str) -> Array:
        total = np.zeros((len(self.network["buses"]), *self.flow.v.shape[1:]), dtype=complex)
        for name in (name for name in names if name in self._exchange_mva):
            add_at(total, self.network[name]["bus"], self._exchange_mva[name])
        return total

    @cached_property
    def _by_bus(self) -> dict[str, Array]:
        return {
            "load": self.flow.total(self._summed_by_bus("loads", "motors", "shunts")),
            "generation": self.flow.total(self._summed_by_bus(*PRODUCERS)),
        }

    @cached_property
    def _loss_by_bus(self) -> Array:
        """Each element's loss, in equal parts at its ends."""
        total = np.zeros(len(self.network["buses"]), dtype=complex)
        for name, power in self.flow.powers.items():
            part = self.flow.total(_over_terminals(power)) * self.flow.mva_per_pu / power.shape[1]
            for side in SIDES[name]:
                add_at(total, self.network[name][f"{side}_bus"], part)
        return total

    def _buses(self) -> dict[str, Array]:
        net_mva = self._summed_by_bus(*PRODUCERS) - self._summed_by_bus("loads", "motors")
        if len(links := self.network["dc_links"]):
            add_at(net_mva, link_buses(links), self.flow.link_injection() * self.flow.mva_per_pu)
        return {
            "energized": self.flow.bus_energized,
            **self.flow.bus_columns(),
            **self._power("p_mw", "q_mvar", net_mva),
        }

    def _dc_links(self) -> dict[str, Array]:
        taken_mva = -self.flow.link_injection() * self.flow.mva_per_pu
        columns: dict[str, Array] = {}
        for end, side in enumerate(LINK_ENDS):
            columns |= self._power(f"p_{side}_mw", f"q_{side}_mvar", self.flow.total(taken_mva[:, end]), by_phase=False)
        return columns | {"p_loss_mw": columns["p_from_mw"] + columns["p_to_mw"]}

    def _one_bus(self, name: str) -> dict[str, Array]:
        columns = self._power("p_mw", "q_mvar", self._exchange_mva[name])
        return columns | {"control": self._generator_controls()} if name == "generators" else columns

    def _generator_controls(self) -> Array:
        flow, roles = self.flow, self.flow.grid.roles
        limit = 0 if flow.at_limit is None else flow.at_limit[roles.target[: len(roles.slack)]]
        cases = {
            "off": ~flow.takes_part("generators"),
            "q_curve": self.network["generators"].given("q_curve"),
            "pq": ~flow.grid.holding,
            "at_q_max": limit > 0,
            "at_q_min": limit < 0,
            "slack": roles.slack,
        }
        return np.select(list(np.broadcast_arrays(*cases.values())), list(cases), "pv")

    def _links(self, name: str) -> dict[str, Array]:
        flow = self.flow
        columns: dict[str, Array] = {}
        power_mva, ka_per_pu = (
            flow.powers[name] * flow.mva_per_pu,
            base_ka(self.network)[terminal_buses(self.network, name)],
        )
        for index, side in enumerate(SIDES[name]):
            columns |= self._power(f"p_{side}_mw", f"q_{side}_mvar", power_mva[:, index])
            current, scale = flow.currents[name][:, index], ka_per_pu[:, index]
            if current.ndim == 1:
                columns[f"i_{side}_ka"] = abs(current) * scale
            else:
                columns[f"i_{side}_ka_abc"] = abs(current) * scale[:, None]
                columns[f"i_{side}_ka"] = columns[f"i_{side}_ka_abc"].max(axis=1)
                columns[f"i_neutral_{side}_ka"] = abs(current.sum(axis=1)) * scale
        if name != "switches":
            columns |= self._power("p_loss_mw", "q_loss_mvar", _over_terminals(power_mva))
        if name in ("lines", "branches") and flow.has_magnitudes:
            columns["q_charging_mvar"] = flow.charging_pu(name) * self.network.base_mva
        return columns | {"loading_percent": flow.loading_percent.get(name, np.full(len(power_mva), np.nan))}

    def _group_totals(self, key: str) -> ResultTable:
        ids, rows, group = _bus_groups(self.network, key)
        if not ids:
            return {"id": []}
        table: ResultTable = {"id": ids}
        for what, by_bus in (self._by_bus | {"loss": self._loss_by_bus}).items():
            table |= self._power(
                f"p_{what}_mw", f"q_{what}_mvar", summed(group, by_bus[rows], len(ids)), by_phase=False
            )
        return table
