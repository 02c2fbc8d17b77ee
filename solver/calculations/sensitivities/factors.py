"""The result tables of `sensitivities`: the factors of injections (PTDF in DC) and of outages (LODF)."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from gridsolve.solver.calculations.sensitivities.models import Linearized
from gridsolve.solver.elements.common import terminal_buses
from gridsolve.solver.flows.state import Flow
from gridsolve.solver.grid.balanced import balanced_grid
from gridsolve.solver.grid.linearized import dc_couplings
from gridsolve.solver.linalg import sparse
from gridsolve.solver.methods.distribution_factors import DistributionFactors
from gridsolve.solver.methods.terminals import Terminals
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.repeated import Repeated
from gridsolve.solver.model.result import ResultTable
from gridsolve.solver.model.table import Array, ids_at
from gridsolve.solver.study.linear import opens_a_join
from gridsolve.solver.study.outages import Outage
from gridsolve.solver.study.progress import report_progress


class Monitored(NamedTuple):
    """The lines, transformers and branches whose flow factors are wanted."""

    terminals: Array  # the number of each one's first terminal
    is_join: Array  # it has no impedance, so no voltage tells its flow
    tables: list[str]
    ids: list[str]

    @classmethod
    def of(cls, flow: Flow, terminals: Terminals, rows: Mapping[str, Array]) -> Monitored:
        joined = flow.grid.topology.joined
        rows = {name: own for name, own in rows.items() if len(own)}
        return cls(
            np.concatenate([np.empty(0, int), *(terminals.numbers[name][own, 0] for name, own in rows.items())]),
            np.concatenate([np.empty(0, bool), *(np.isin(own, joined.get(name, [])) for name, own in rows.items())]),
            [name for name, own in rows.items() for _ in own],
            [each for name, own in rows.items() for each in ids_at(flow.network[name], own)],
        )

    def labels(self, key: str, causes: list[str]) -> ResultTable:
        """Return the first columns of a table with a row for each element and cause, which is a bus or an outage."""
        return {
            "table": Repeated(self.tables, len(causes)),
            "id": Repeated(self.ids, len(causes)),
            key: Repeated(causes, 1, len(self.ids)),
        }


class InjectionFactors:
    """The change of flows, voltages and losses per MW and Mvar put in at some buses. In DC these are the PTDF.

    `buses` are those whose voltages are wanted. The slack takes the MW out, unless a `withdrawal` bus is given.
    """

    def __init__(
        self,
        flow: Flow,
        model: Linearized,
        monitored: Monitored,
        buses: Array,
        injections: Array,
        withdrawal: int | None,
    ) -> None:
        self._flow = flow
        self._monitored = monitored
        self._buses = buses
        self._causes = ids_at(flow.network["buses"], injections)
        self._input_units = ("mw", "mvar")[: model.width]

        bus_node = flow.grid.topology.bus_node
        inputs = [model.unit(bus_node[injections], part) for part in range(model.width)]
        is_dead = np.tile(~flow.bus_energized[injections], (model.width, 1))
        if withdrawal is not None:
            inputs[0] = inputs[0] - model.unit(np.full(len(injections), bus_node[withdrawal]), 0)
            is_dead[0] |= not flow.bus_energized[withdrawal]
        outputs = self._outputs(model)
        all_outputs = sparse.vstack(list(outputs.values()), format="csr")
        factors = model.factors(all_outputs, sparse.vstack(inputs, format="csr"))
        factors[:, is_dead.ravel()] = np.nan
        ends = np.cumsum([each.shape[0] for each in outputs.values()])
        self._factors = dict(zip(outputs, np.split(factors, ends[:-1]), strict=True))

    def _outputs(self, model: Linearized) -> dict[str, sparse.csr_array]:
        """Return each wanted quantity's derivatives by the unknowns, with a row for each element or bus."""
        flow = self._flow
        power = model.power[self._monitored.terminals]
        if model.width == 1:
            return {"p": power.real}
        nodes = flow.grid.topology.bus_node[self._buses]
        base_mva = flow.network.base_mva
        counts_as_loss = model.terminals.flat(
            {name: np.full(own.shape, name != "sources") for name, own in model.terminals.numbers.items()}
        )
        return {
            "p": power.real,
            "q": power.imag,
            "p_loss": sparse.csr_array(counts_as_loss[None]) @ model.power.real,
            "va": model.unit(nodes, 0) * (np.degrees(1) / base_mva),
            "vm": sparse.diags_array(abs(flow.v[nodes]) / base_mva) @ model.unit(nodes, 1),
        }

    def _columns(self, unknown: Array, **units: str) -> ResultTable:
        """Return the columns of these quantities, given with their units. `unknown` marks rows without factors."""
        columns = {}
        for quantity, unit in units.items():
            if quantity not in self._factors:
                continue
            self._factors[quantity][unknown] = np.nan
            by_input = np.split(self._factors[quantity], len(self._input_units), axis=1)
            for input_unit, factors in zip(self._input_units, by_input, strict=True):
                columns[f"{quantity}_{unit}_per_{input_unit}"] = factors.ravel()
        return columns

    def tables(self) -> dict[str, ResultTable]:
        causes = self._causes
        flows = self._monitored.labels("bus", causes) | self._columns(self._monitored.is_join, p="mw", q="mvar")
        if "vm" not in self._factors:
            return {"flow_factors": flows}
        ids = ids_at(self._flow.network["buses"], self._buses)
        labels = {"id": Repeated(ids, len(causes)), "bus": Repeated(causes, 1, len(ids))}
        return {
            "flow_factors": flows,
            "voltage_factors": labels | self._columns(~self._flow.bus_energized[self._buses], vm="pu", va="deg"),
            "loss_factors": {"bus": causes} | self._columns(np.zeros(1, bool), p_loss="mw"),
        }


def _only_element(outage: Outage) -> tuple[str, int]:
    """Return the table and the row of the one element that an outage takes out."""
    ((name, rows),) = outage.rows.items()
    return name, rows[0]


def _factors_of_join(network: Network, outage: Outage, supplied: Array, monitored: Monitored) -> Array | None:
    """Return the factors for the loss of an element without impedance, or None if that cuts buses off.

    What it carried now goes from one end to the other through the rest of the network. That has other nodes than
    before, and so needs a matrix of its own.
    """
    name, row = _only_element(outage)
    rest = outage.case.applied_to(network)
    grid = balanced_grid(rest)
    if (grid.energized[grid.topology.bus_node] < supplied).any():
        return None
    ends = grid.topology.bus_node[terminal_buses(rest, name)[row]]
    ptdf = DistributionFactors(grid, dc_couplings(rest))
    transfer = np.bincount(ends, [1, -1], grid.topology.size)[:, None]
    return (ptdf.by_angle[monitored.terminals] @ ptdf.angles(transfer))[:, 0]


def outage_tables(
    flow: Flow, ptdf: DistributionFactors, monitored: Monitored, outages: list[Outage]
) -> dict[str, ResultTable]:
    """Return the line outage distribution factors (LODF). Each outage is of one element with two ends."""
    grid = flow.grid
    factors = np.empty((len(monitored.terminals), len(outages)))
    splits = np.zeros(len(outages), bool)
    weights = ptdf.terminals.picking(monitored.terminals)
    for some in ptdf.redistributions([each.rows for each in outages], weights):
        report_progress(some.numbers[0] / len(outages))
        factors[:, some.numbers[0] : some.numbers[-1] + 1] = some.factors
        splits[some.numbers] = some.splits
    factors[monitored.is_join] = np.nan
    for number, outage in enumerate(outages):
        name, row = _only_element(outage)
        carries = grid.energized[grid.topology.nodes[name][row, 0]]
        if opens_a_join(grid, outage):
            column = _factors_of_join(flow.network, outage, flow.bus_energized, monitored)
            splits[number] = column is None
            if column is not None:
                factors[~monitored.is_join, number] = column[~monitored.is_join]
        else:
            carries &= grid.ports[name].linked[row].all()
        factors[monitored.terminals == ptdf.terminals.numbers[name][row, 0], number] = -1
        if splits[number] or not carries:
            factors[:, number] = np.nan
    ids = [each.id for each in outages]
    return {
        "outages": {"id": ids, "splits": splits},
        "outage_factors": monitored.labels("outage", ids) | {"p_mw_per_mw": factors.ravel()},
    }
