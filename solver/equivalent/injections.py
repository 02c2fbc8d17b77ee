"""The machines, loads and shunts of an equivalent network.

What a format cannot follow is fixed at the stored voltage.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from gridsolve.solver.elements.dc_link import (
    LINK_ENDS,
    link_buses,
    link_power_mva,
    link_reactive_range_mvar,
    link_voltage_pu,
)
from gridsolve.solver.elements.injections import (
    holds_voltage,
    is_compensator,
    power_mva,
    regulated_buses,
    set_voltage_pu,
    shares_on_bus_base,
    shunt_power_mva,
    source_voltage,
    weighted,
)
from gridsolve.solver.equivalent.rows import Difference, Loads, Machines, Shunts, origin
from gridsolve.solver.equivalent.voltages import node_voltages, stored_by_node
from gridsolve.solver.equivalent.wiring import Wiring
from gridsolve.solver.flows.balanced import BalancedFlow
from gridsolve.solver.flows.balanced_equations import balanced_equations
from gridsolve.solver.flows.limits import Limits
from gridsolve.solver.flows.scheduled_power import scheduled_mva
from gridsolve.solver.flows.settings import LimitSettings
from gridsolve.solver.grid.balanced import BalancedGrid
from gridsolve.solver.grid.local_control import holding_together, with_disturbed
from gridsolve.solver.grid.roles import reactive_limits_pu
from gridsolve.solver.grid.set_points import SetPoints
from gridsolve.solver.methods.equations import BalancedState
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.table import Array, Table, otherwise
from gridsolve.solver.model.tables.inverters import INVERTER_FUNCTIONS

# Stored voltages count as a solution if the mean mismatch is below this. Files round their voltages.
_SOLVED_MISMATCH_PU = 0.01
_FIXED = "at the stored voltage, or else at 1 p.u."


class Injections:
    """It makes the rows of the elements that sit on one bus, and collects their `differences`."""

    def __init__(self, network: Network, grid: BalancedGrid, set_points: SetPoints, wiring: Wiring) -> None:
        self._network = network
        self._grid = grid
        self._set_points = set_points
        self._wiring = wiring
        self._stored_vm_pu = stored_by_node(network, grid)[0]
        self._vm_pu = otherwise(self._stored_vm_pu, 1)
        self.differences: list[Difference] = []

    def _differs(self, table: Table, mask: Array, reason: str) -> None:
        if mask.any():
            self.differences.append(Difference(table.name, mask.nonzero()[0], reason, "model_differs"))

    def _buses(self, table: Table) -> Array:
        return self._wiring.standing_bus[table["bus"]]

    @cached_property
    def _stored_flow(self) -> BalancedFlow | None:
        """The flow at the stored voltages, if they are a solution. It tells what the machines give."""
        network, grid = self._network, self._grid
        if np.isnan(self._stored_vm_pu[grid.topology.bus_node][grid.energized[grid.topology.bus_node]]).any():
            return None
        vm_pu, va_rad = node_voltages(network, grid, self._set_points)
        equations = balanced_equations(network, grid, self._set_points, 0.0)
        state = BalancedState(equations, vm_pu * np.exp(1j * va_rad) * grid.energized)
        if not abs(state.residual).mean() < _SOLVED_MISMATCH_PU:
            return None
        return BalancedFlow(network, grid, Limits.of(network, LimitSettings()), state)

    def sources(self) -> Machines:
        sources, bus = self._network["sources"], self._wiring.source_bus
        power: Array = sources["p_mw"] + 0j
        if len(sources) and (flow := self._stored_flow):
            node = self._grid.topology.source_node
            is_behind = node != self._grid.node["sources"]
            power = np.where(is_behind, flow.unscheduled[node], flow.injection("sources")) * self._network.base_mva
        return Machines(
            *origin("sources", np.arange(len(sources))),
            bus=bus,
            in_service=sources["in_service"],
            is_slack=np.ones(len(sources), dtype=bool),
            regulated_bus=bus,
            vm_pu=source_voltage(self._network)[0],
            power_mva=power,
            q_min_mvar=sources["q_min_mvar"],
            q_max_mvar=sources["q_max_mvar"],
        )

    def generators(self, has_remote_control: bool) -> Machines:
        network, generators = self._network, self._network["generators"]
        count = len(generators)
        holds = holds_voltage(generators)
        power = scheduled_mva(network, self._grid, "generators", self._vm_pu)
        follows_voltage = (shares_on_bus_base(network, "generators")[:, 1:] != 0).any(axis=1)
        is_fixed = follows_voltage | generators.given(*INVERTER_FUNCTIONS)
        self._differs(generators, is_fixed, f"Inverter functions and voltage dependence become fixed powers, {_FIXED}")

        limits_pu = reactive_limits_pu(network, self._grid.roles, self._vm_pu + 0j)
        low, high = (np.where(np.isinf(each[:count]), np.nan, each[:count] * network.base_mva) for each in limits_pu)
        self._differs(generators, is_compensator(generators), f"A compensator's reactive limits are fixed, {_FIXED}")
        if count and (flow := self._stored_flow):
            power.imag[holds] = flow.injection("generators").imag[holds] * network.base_mva
        power.imag[holds] = np.fmin(np.fmax(power.imag, low), high)[holds]

        regulated_bus, vm_pu = self._voltage_controls(holds, has_remote_control)
        return Machines(
            *origin("generators", np.arange(count)),
            bus=self._buses(generators),
            in_service=generators["in_service"],
            is_slack=generators["slack"],
            regulated_bus=np.where(holds, regulated_bus, -1),
            vm_pu=np.where(holds, vm_pu, self._vm_pu[self._grid.node["generators"]]),
            power_mva=power,
            q_min_mvar=low,
            q_max_mvar=high,
        )

    def _voltage_controls(self, holds: Array, has_remote_control: bool) -> tuple[Array, Array]:
        """Return by generator the bus that it holds in the file, and its set point there."""
        network, grid, generators = self._network, self._grid, self._network["generators"]
        regulated = regulated_buses(generators)
        node = grid.node["generators"]
        remote = holds & (grid.topology.bus_node[regulated] != node)
        local = remote
        if has_remote_control and remote.any():
            local = with_disturbed(network, grid, remote & (grid.roles.displaced | self._share_by_range()))
        reason = "Machines hold their own bus at its stored voltage, in place of their regulated_bus"
        self._differs(generators, local, reason)

        # Where something else holds a machine's own bus, the two must agree.
        vm_pu = set_voltage_pu(network, "generators")
        has_set_point = np.zeros(grid.topology.size, dtype=bool)
        has_set_point[np.append(node[grid.holding & ~remote], grid.slack_nodes)] = True
        own_pu = np.where(has_set_point[node], self._set_points.vm_pu[node], otherwise(self._stored_vm_pu[node], vm_pu))
        regulated_bus = np.where(remote & ~local, regulated, generators["bus"])
        return self._wiring.standing_bus[regulated_bus], np.where(local, own_pu, vm_pu)

    def _share_by_range(self) -> Array:
        """Tell which generators hold a bus together with others elsewhere, by a rule that no file can express."""
        roles, generators = self._grid.roles, self._network["generators"]
        has_share = np.pad(generators.given("q_share"), (0, len(roles.holds) - len(generators)))
        return (holding_together(roles) & np.isin(roles.target, roles.target[roles.holds & ~has_share]))[
            : len(generators)
        ]

    def loads(self, name: str, follows_voltage: Array | bool) -> Loads:
        """Return the loads or motors. Those that `follows_voltage` marks keep their dependence on the voltage."""
        network, table = self._network, self._network[name]
        parts_mva = weighted(power_mva(network, name)[:, None], shares_on_bus_base(network, name))
        is_fixed = (parts_mva[:, 1:] != 0).any(axis=1) & ~np.asarray(follows_voltage)
        self._differs(table, is_fixed, f"Voltage dependence becomes a fixed power, {_FIXED}")
        parts_mva[is_fixed] = scheduled_mva(network, self._grid, name, self._vm_pu)[is_fixed, None] * [1, 0, 0]
        return Loads(*origin(name, np.arange(len(table))), self._buses(table), table["in_service"], parts_mva)

    def shunts(self) -> Shunts:
        shunts = self._network["shunts"]
        rows = origin("shunts", np.arange(len(shunts)))
        return Shunts(*rows, self._buses(shunts), shunts["in_service"], shunt_power_mva(shunts))

    def link_ends(self, rows: Array) -> Iterator[Machines | Loads]:
        """Yield each end of these DC links as a machine if it holds a voltage, and else as a load."""
        links = self._network["dc_links"]
        power = link_power_mva(links).copy()
        low, high = link_reactive_range_mvar(links)
        vm_pu = link_voltage_pu(links)
        if flow := self._stored_flow:
            power.imag = flow.link_injection().imag * self._network.base_mva
        for end, side in enumerate(LINK_ENDS):
            bus = self._wiring.standing_bus[link_buses(links)[rows, end]]
            holds = ~np.isnan(vm_pu[rows, end])
            in_service = self._grid.roles.live_links[rows]
            machines = Machines(
                *origin("dc_links", rows, side),
                bus=bus,
                in_service=in_service,
                is_slack=np.zeros(len(rows), dtype=bool),
                regulated_bus=bus,
                vm_pu=vm_pu[rows, end],
                power_mva=power[rows, end],
                q_min_mvar=low[rows, end],
                q_max_mvar=high[rows, end],
            )
            q_mvar = np.fmin(np.fmax(machines.power_mva.imag, machines.q_min_mvar), machines.q_max_mvar)
            yield replace(machines, power_mva=machines.power_mva.real + 1j * q_mvar)[holds]
            taken_mva = -link_power_mva(links)[rows, end, None] * [1, 0, 0]
            yield Loads(*origin("dc_links", rows, side), bus, in_service, taken_mva)[~holds]
