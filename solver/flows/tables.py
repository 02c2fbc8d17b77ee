"""A flow's summary and result tables. Single fields can also be had for many cases at once."""

from collections.abc import Callable, Iterable
from functools import cached_property, partial, reduce
from typing import Any

import numpy as np

from gridsolve.solver.elements.common import base_ka, terminal_buses
from gridsolve.solver.elements.dc_link import LINK_ENDS, link_buses
from gridsolve.solver.flows.controls.quantities import controls_table
from gridsolve.solver.flows.limits import ViolatedRows
from gridsolve.solver.flows.state import ALL_ROWS, PRODUCERS, Flow
from gridsolve.solver.grid.balanced import ONE_BUS_TABLES
from gridsolve.solver.linalg.pattern import add_at, summed
from gridsolve.solver.model.format import EQUIPMENT, SIDES
from gridsolve.solver.model.network import Network, per_grid
from gridsolve.solver.model.result import ResultTable
from gridsolve.solver.model.table import Array, ids_at

_GROUPS = {"areas": "area", "zones": "zone", "voltage_levels": "vn_kv"}
FLOW_TABLES = (*EQUIPMENT, "controls", "interfaces", "violations", *_GROUPS)
# A DC flow knows nothing of the fields that start with these.
_NOT_IN_DC = ("q_", "i_", "vm_")


# A table's fields, each of which is worked out only when it is called.
LazyColumns = dict[str, Callable[[], Array]]


def _once(compute: Callable[[], Array]) -> Callable[[], Array]:
    """Share a value between lazy columns. `functools.cache` would take longer to set up than a small table does."""
    kept: list[Array] = []

    def value() -> Array:
        if not kept:
            kept.append(compute())
        return kept[0]

    return value


@per_grid
def _bus_groups(network: Network, key: str) -> tuple[list[str], Array, Array]:
    """Group the buses by area, zone or voltage level.

    Return the groups' ids, the buses that are in one, and each of those buses' group.
    """
    rows = network["buses"].given(key).nonzero()[0]
    labels = network["buses"][key][rows].tolist()
    order = sorted(set(labels), reverse=True) if key == "vn_kv" else dict.fromkeys(labels)
    position = {label: index for index, label in enumerate(order)}
    ids = [f"{label:.12g}" if key == "vn_kv" else label for label in position]
    return ids, rows, np.array([position[label] for label in labels])


def violation_table(network: Network, found: Iterable[ViolatedRows]) -> ResultTable:
    """Return the table `violations`, with a row for each limit that an element exceeds."""
    table: ResultTable = {key: [] for key in ("table", "id", "kind", "field", "value", "limit")}
    for violated in found:
        for key in ("table", "kind", "field"):
            table[key] += [getattr(violated, key)] * len(violated.rows)
        table["id"] += ids_at(network[violated.table], violated.rows)
        table["value"] += violated.values.tolist()
        table["limit"] += violated.limits.tolist()
    return table


class FlowTables:
    """This turns a flow into the summary and the tables of a result, in MW, Mvar, kV and kA."""

    def __init__(self, flow: Flow) -> None:
        self.flow = flow
        self.network = flow.network
        self._exchanged: dict[str, Array] = {}

    def table(self, name: str) -> ResultTable:
        if name == "violations":
            return self._violations
        if name in _GROUPS:
            return self._known(self._group_totals(_GROUPS[name]))
        if not len(self.network[name]):
            return {"id": []}
        columns = {key: column() for key, column in self._known(self._columns(name, ALL_ROWS)).items()}
        if name == "buses":
            columns = {"energized": self.flow.bus_energized, **self._known(self.flow.bus_columns()), **columns}
        return {"id": self.network[name].ids, **columns}

    def values(self, name: str, key: str, rows: Array) -> Array:
        """Return one field of some rows of an element table."""
        columns = self._columns(name, rows)
        return columns[key]() if key in columns else self.flow.bus_column(key, rows)

    def _columns(self, name: str, rows: Array | slice) -> LazyColumns:
        flow = self.flow
        if name in SIDES:
            return self._branches(name, rows)
        if name == "buses":
            return self._lazy_power("p_mw", "q_mvar", lambda: flow.at_rows(self._net_injection_mva, rows))
        if name in ONE_BUS_TABLES:
            columns = self._lazy_power("p_mw", "q_mvar", lambda: flow.at_rows(self._exchange_mva(name), rows))
            return columns | {"control": self._generator_controls} if name == "generators" else columns
        if name == "interfaces":
            return {"p_mw": lambda: flow.at_rows(flow.interface_p_mw, rows)}
        whole = self._dc_links() if name == "dc_links" else controls_table(flow)
        return {key: partial(flow.at_rows, column, rows) for key, column in whole.items()}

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
                "control_moves": flow.control_moves(),
            }
        )

    def _known(self, columns: dict[str, Any]) -> dict[str, Any]:
        in_dc = not self.flow.has_magnitudes
        return {key: column for key, column in columns.items() if not (in_dc and key.startswith(_NOT_IN_DC))}

    def _lazy_power(self, p_key: str, q_key: str, power_mva: Callable[[], Array]) -> LazyColumns:
        """Split a complex power into its fields: P and Q, and in an unbalanced flow both by phase as well."""
        power, total = _once(power_mva), _once(lambda: self.flow.total(power()))
        columns: LazyColumns = {p_key: lambda: total().real, q_key: lambda: total().imag}
        if self.flow.by_phase:
            columns[f"{p_key}_abc"] = lambda: power().real
            columns[f"{q_key}_abc"] = lambda: power().imag
        return columns

    def _power(self, p_key: str, q_key: str, power_mva: Array, by_phase: bool = True) -> dict[str, Array]:
        if not by_phase:
            return {p_key: power_mva.real, q_key: power_mva.imag}
        return {key: column() for key, column in self._lazy_power(p_key, q_key, lambda: power_mva).items()}

    @cached_property
    def _violations(self) -> ResultTable:
        return violation_table(self.network, self.flow.violations())

    def _exchange_mva(self, name: str) -> Array:
        """Return what each row of a one-bus table produces or consumes, with the sign of that table."""
        if name not in self._exchanged:
            sign = 1 if name in PRODUCERS else -1
            self._exchanged[name] = self.flow.injection(name) * (sign * self.flow.mva_per_pu)
        return self._exchanged[name]

    def _add_by_bus(self, total: Array, buses: Array, values: Array) -> None:
        if self.flow.case_shape:
            buses = np.add.outer(np.arange(len(total)) * total.shape[1], buses)
            total = total.reshape(-1, *self.flow.phase_shape)
        add_at(total, buses, values)

    def _summed_by_bus(self, *names: str) -> Array:
        total = np.zeros((*self.flow.case_shape, len(self.network["buses"]), *self.flow.phase_shape), dtype=complex)
        for name in (name for name in names if len(self.network[name])):
            self._add_by_bus(total, self.network[name]["bus"], self._exchange_mva(name))
        return total

    def _loss_pu(self, powers: Array) -> Array:
        """Add up the powers into each element's terminals. This is several times quicker than numpy's sum."""
        count = powers.shape[len(self.flow.case_shape) + 1]
        return reduce(np.add, (self.flow.at_terminal(powers, terminal) for terminal in range(count)))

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
            part = self.flow.total(self._loss_pu(power)) * self.flow.mva_per_pu / power.shape[1]
            for side in SIDES[name]:
                add_at(total, self.network[name][f"{side}_bus"], part)
        return total

    @cached_property
    def _net_injection_mva(self) -> Array:
        net_mva = self._summed_by_bus(*PRODUCERS) - self._summed_by_bus("loads", "motors")
        if len(links := self.network["dc_links"]):
            self._add_by_bus(net_mva, link_buses(links), self.flow.link_injection() * self.flow.mva_per_pu)
        return net_mva

    def _dc_links(self) -> dict[str, Array]:
        taken_mva = -self.flow.total(self.flow.link_injection()) * self.flow.mva_per_pu
        columns: dict[str, Array] = {}
        for end, side in enumerate(LINK_ENDS):
            columns |= self._power(f"p_{side}_mw", f"q_{side}_mvar", taken_mva[..., end], by_phase=False)
        return columns | {"p_loss_mw": columns["p_from_mw"] + columns["p_to_mw"]}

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

    def _branches(self, name: str, rows: Array | slice) -> LazyColumns:
        """Return the fields of a table whose elements run between buses."""
        flow = self.flow
        powers = _once(partial(flow.powers_of, name, rows))
        columns: LazyColumns = {}
        for terminal, side in enumerate(SIDES[name]):
            columns |= self._terminal(name, rows, terminal, side, powers)
        if name != "switches":
            columns |= self._lazy_power("p_loss_mw", "q_loss_mvar", lambda: self._loss_pu(powers()) * flow.mva_per_pu)
        if name in ("lines", "branches") and flow.has_magnitudes:
            columns["q_charging_mvar"] = lambda: flow.charging_pu(name, rows) * self.network.base_mva
        return columns | {"loading_percent": partial(self._loading_percent, name, rows)}

    def _loading_percent(self, name: str, rows: Array | slice) -> Array:
        loading = self.flow.loading_percent.get(name)
        if loading is None:
            loading = np.full((*self.flow.case_shape, len(self.network[name])), np.nan)
        return self.flow.at_rows(loading, rows)

    def _terminal(
        self, name: str, rows: Array | slice, terminal: int, side: str, powers: Callable[[], Array]
    ) -> LazyColumns:
        flow = self.flow

        ka_per_pu = _once(lambda: base_ka(self.network)[terminal_buses(self.network, name)[rows, terminal]])

        @_once
        def size_ka() -> Array:
            size = abs(flow.at_terminal(flow.currents_of(name, rows), terminal))
            return size * (ka_per_pu()[:, None] if flow.by_phase else ka_per_pu())

        columns = self._lazy_power(
            f"p_{side}_mw", f"q_{side}_mvar", lambda: flow.at_terminal(powers(), terminal) * flow.mva_per_pu
        )
        if not flow.by_phase:
            return columns | {f"i_{side}_ka": size_ka}
        return columns | {
            f"i_{side}_ka_abc": size_ka,
            f"i_{side}_ka": lambda: size_ka().max(axis=-1),
            f"i_neutral_{side}_ka": lambda: abs(flow.neutral_currents_of(name, rows)[..., terminal]) * ka_per_pu(),
        }

    def _group_totals(self, key: str) -> ResultTable:
        ids, rows, group = _bus_groups(self.network, key)
        if not ids:
            return {"id": []}
        table: ResultTable = {"id": ids}
        for what, by_bus in (self._by_bus | {"loss": self._loss_by_bus}).items():
            table |= self._power(
                f"p_{what}_mw", f"q_{what}_mvar", summed(group, by_bus[rows], len(ids)), by_phase=False
            )
        if key != "vn_kv":
            table["p_export_mw"] = self._exports_mw(rows, group, len(ids))
        if key == "area" and len(areas := self.network["areas"]):
            scheduled_mw = np.append(np.where(areas["in_service"], areas["p_scheduled_export_mw"], np.nan), np.nan)
            table["p_scheduled_export_mw"] = scheduled_mw[[areas.row_of.get(each, -1) for each in ids]]
        return table

    def _exports_mw(self, buses: Array, group: Array, count: int) -> Array:
        """What leaves each group of buses. Each end of a tie bears an equal share of its loss."""
        flow, network = self.flow, self.network
        group_of_bus = np.full(len(network["buses"]), count)  # the buses in no group go to one place too many
        group_of_bus[buses] = group
        elements = [(terminal_buses(network, name), power) for name, power in flow.powers.items()]
        if len(network["dc_links"]):
            elements.append((link_buses(network["dc_links"]), -flow.link_injection()))
        exports_pu = np.zeros(count + 1)
        for ends, power in elements:
            groups = group_of_bus[ends]
            ties = np.flatnonzero((groups[:, 0] != groups[:, 1]) | (groups[:, 0] != groups[:, -1]))
            p_pu = flow.total(power[ties]).real
            exports_pu += np.bincount(groups[ties].ravel(), (p_pu - p_pu.mean(axis=1)[:, None]).ravel(), count + 1)
        return exports_pu[:count] * flow.mva_per_pu
