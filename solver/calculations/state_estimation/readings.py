"""The readings of one scan, in per unit, and the pseudo-measurements that follow them."""

from dataclasses import dataclass, replace

import numpy as np

from gridsolve.solver.calculations.state_estimation.model import INJECTING, model_of
from gridsolve.solver.elements.injections import holds_voltage, power_mva
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.table import Array
from gridsolve.solver.model.values import quoted

_LEAST_PSEUDO_STD_MVA = 1e-4
# Against a smaller deviation, rounding would count as bad data.
_LEAST_STD_PU = 1e-9
_MOST_NAMED = 5


@dataclass(frozen=True)
class Readings:
    ids: list[str]
    slot: Array
    unit: Array  # 1 p.u. in its own unit and sign
    value: Array  # NaN without one
    weight: Array  # 1/σ²; 0 where it is not to be used

    def named(self, rows: tuple[int, ...]) -> str:
        """For a message."""
        names = ", ".join(quoted(self.ids[row]) for row in rows[:_MOST_NAMED]) + ", …" * (len(rows) > _MOST_NAMED)
        return f"the measurement{'s' * (len(rows) > 1)} {names}"

    def without(self, rows: int | slice) -> "Readings":
        weight = self.weight.copy()
        weight[rows] = 0
        return replace(self, weight=weight)


def _scheduled(network: Network, name: str) -> Array:
    """By row and component: whether a load flow would take it as given."""
    table, given = network[name], np.ones((len(network[name]), 2), dtype=bool)
    if name == "generators":
        given[:, 0], given[:, 1] = ~table["slack"], ~holds_voltage(table) & ~table.given("q_curve")
    return given


def _with_pseudo(network: Network, own: Readings, std_percent: float) -> Readings:
    model, ids, columns = model_of(network), list(own.ids), [(own.slot, own.unit, own.value, own.weight)]
    read = np.zeros((model.row_count + len(model.injectors.bus), 2), dtype=bool)
    read.ravel()[own.slot[own.weight > 0]] = True
    for name in (name for name in ("loads", "motors", "generators") if len(network[name])):
        rows, power, names = model.injectors.rows[name], power_mva(network, name), network[name].ids
        lacking = _scheduled(network, name) & model.injectors.live[rows, None] & ~read[model.row_count :][rows]
        row, component = lacking.nonzero()
        unit = np.full(len(row), INJECTING[name] * network.base_mva)
        std_dev = np.maximum(std_percent / 100 * abs(power[row]), _LEAST_PSEUDO_STD_MVA)
        value = np.where(component, power[row].imag, power[row].real)
        columns.append(
            (2 * (model.row_count + rows.start + row) + component, unit, value / unit, (unit / std_dev) ** 2)
        )
        pairs = zip(row.tolist(), component.tolist(), strict=True)
        ids += [f"{name}/{names[each]}/{'q_mvar' if is_q else 'p_mw'}" for each, is_q in pairs]
    return Readings(ids, *map(np.concatenate, zip(*columns, strict=True)))


def readings_of(network: Network, pseudo_std_percent: float | None) -> Readings:
    model, table = model_of(network), network["measurements"]
    value = table["value"] / model.unit
    weight = np.minimum((model.unit / table["std_dev"]) ** 2, _LEAST_STD_PU**-2)
    weight[~table["in_service"] | np.isnan(value)] = 0
    own = Readings(table.ids, model.slot, model.unit, value, weight)
    return own if pseudo_std_percent is None else _with_pseudo(network, own, pseudo_std_percent)
