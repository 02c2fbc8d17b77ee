"""The tables of factors."""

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


class Watched(NamedTuple):
    """The monitored elements between buses."""

    flows: Array  # at their first terminals
    joins: Array  # those without impedance, whose flow no voltage tells
    tables: list[str]
    ids: list[str]

    @classmethod
    def of(cls, flow: Flow, terminals: Terminals, rows: Mapping[str, Array]) -> "Watched":
        joined, rows = flow.grid.topology.joined, {name: own for name, own in rows.items() if len(own)}
        return cls(
            np.concatenate([np.empty(0, int), *(terminals.numbers[name][own, 0] for name, own in rows.items())]),
            np.concatenate([np.empty(0, bool), *(np.isin(own, joined.get(name, [])) for name, own in rows.items())]),
            [name for name, own in rows.items() for _ in own],
            [each for name, own in rows.items() for each in ids_at(flow.network[name], own)],
        )

    def labels(self, key: str, causes: list[str]) -> ResultTable:
        each = len(causes)
        return {
            "table": Repeated(self.tables, each),
            "id": Repeated(self.ids, each),
            key: Repeated(causes, 1, len(self.ids)),
        }


class InjectionFactors:
    """`buses` are those whose voltages are wanted."""

    def __init__(
        self, flow: Flow, model: Linearized, watched: Watched, buses: Array, injections: Array, withdrawal: int | None
    ) -> None:
        self._flow, self._watched, self._buses = flow, watched, buses
        bus_node, self._causes = flow.grid.topology.bus_node, ids_at(flow.network["buses"], injections)
        inputs = [model.unit(bus_node[injections], part) for part in range(model.width)]
        dead = np.tile(~flow.bus_energized[injections], (model.width, 1))
        if withdrawal is not None:
            inputs[0] = inputs[0] - model.unit(np.full(len(injections), bus_node[withdrawal]), 0)
            dead[0] |= not flow.bus_energized[withdrawal]
        power = model.power[watched.flows]
        outputs = {"p": power.real}
        if model.width > 1:
            is_equipment = model.terminals.flat(
                {name: np.full(own.shape, name != "sources") for name, own in model.terminals.numbers.items()}
            )
            outputs |= {
                "q": power.imag,
                "p_loss": sparse.csr_array(is_equipment[None]) @ model.power.real,
                "va": model.unit(bus_node[buses], 0) * (np.degrees(1) / flow.network.base_mva),
                "vm": sparse.diags_array(abs(flow.v[bus_node[buses]]) / flow.network.base_mva)
                @ model.unit(bus_node[buses], 1),
            }
        factors = model.factors(
            sparse.vstack(list(outputs.values()), format="csr"), sparse.vstack(inputs, format="csr")
        )
        factors[:, dead.ravel()] = np.nan
        ends = np.cumsum([each.shape[0] for each in outputs.values()])
        self._factors = dict(zip(outputs, np.split(factors, ends[:-1]), strict=True))
        self._per = ("mw", "mvar")[: model.width]

    def _columns(self, unknown: Array, **units: str) -> ResultTable:
        """For these quantities, with their units; `unknown` marks the rows that have no factors."""
        columns = {}
        for quantity in (quantity for quantity in units if quantity in self._factors):
            self._factors[quantity][unknown] = np.nan
            for per, factors in zip(self._per, np.split(self._factors[quantity], len(self._per), axis=1), strict=True):
                columns[f"{quantity}_{units[quantity]}_per_{per}"] = factors.ravel()
        return columns

    def tables(self) -> dict[str, ResultTable]:
        causes, ids = self._causes, ids_at(self._flow.network["buses"], self._buses)
        flows = self._watched.labels("bus", causes) | self._columns(self._watched.joins, p="mw", q="mvar")
        if "vm" not in self._factors:
            return {"flow_factors": flows}
        labels = {"id": Repeated(ids, len(causes)), "bus": Repeated(causes, 1, len(ids))}
        return {
            "flow_factors": flows,
            "voltage_factors": labels | self._columns(~self._flow.bus_energized[self._buses], vm="pu", va="deg"),
            "loss_factors": {"bus": causes} | self._columns(np.zeros(1, bool), p_loss="mw"),
        }


def _without_join(network: Network, outage: Outage, supplied: Array, watched: Watched) -> Array | None:
    """What it carried goes from end to end through the rest, whose nodes are others now. None if it splits."""
    ((name, (row,)),), rest = outage.rows.items(), outage.case.applied_to(network)
    grid = balanced_grid(rest)
    ends, spread = (
        grid.topology.bus_node[terminal_buses(rest, name)[row]],
        DistributionFactors(grid, dc_couplings(rest)),
    )
    if (grid.energized[grid.topology.bus_node] < supplied).any():
        return None
    transfer = np.bincount(ends, [1, -1], grid.topology.size)[:, None]
    return (spread.by_angle[watched.flows] @ spread.angles(transfer))[:, 0]


def outage_tables(
    flow: Flow, spread: DistributionFactors, watched: Watched, outages: list[Outage]
) -> dict[str, ResultTable]:
    """Each outage is of one element with two ends."""
    grid, ids = flow.grid, [each.id for each in outages]
    factors, splits = np.empty((len(watched.flows), len(outages))), np.zeros(len(outages), bool)
    for some in spread.redistributions([each.rows for each in outages], watched.flows):
        report_progress(some.numbers[0] / len(outages))
        factors[:, some.numbers[0] : some.numbers[-1] + 1], splits[some.numbers] = some.factors, some.splits
    factors[watched.joins] = np.nan
    for number, outage in enumerate(outages):
        ((name, (row,)),) = outage.rows.items()
        carries = grid.energized[grid.topology.nodes[name][row, 0]]
        if opens_a_join(grid, outage):
            column = _without_join(flow.network, outage, flow.bus_energized, watched)
            factors[~watched.joins, number], splits[number] = (
                (0, True) if column is None else (column[~watched.joins], False)
            )
        else:
            carries &= grid.ports[name].linked[row].all()
        factors[watched.flows == spread.terminals.numbers[name][row, 0], number] = -1
        if splits[number] or not carries:
            factors[:, number] = np.nan
    return {
        "outages": {"id": ids, "splits": splits},
        "outage_factors": watched.labels("outage", ids) | {"p_mw_per_mw": factors.ravel()},
    }
