"""The readings of one scan in per unit, followed by any pseudo-measurements."""

from dataclasses import dataclass, replace

import numpy as np

from gridsolve.solver.calculations.state_estimation.model import INJECTING, model_of
from gridsolve.solver.elements.injections import holds_voltage, power_mva
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.table import Array
from gridsolve.solver.model.tags import listed_tags

_LEAST_PSEUDO_STD_MVA = 1e-4
# Against a smaller deviation, rounding would count as bad data.
_LEAST_STD_PU = 1e-9


@dataclass(frozen=True)
class Readings:
    """Each array has an entry for each row of `measurements`, and then one for each pseudo-measurement."""

    ids: list[str]
    slot: Array
    unit: Array  # 1 p.u. in the tag's own unit and sign
    value: Array  # NaN without one
    weight: Array  # 1/σ²; 0 where it is not to be used

    def named(self, rows: tuple[int, ...]) -> str:
        """Return words for these readings in a message."""
        noun = "the measurements" if len(rows) > 1 else "the measurement"
        return f"{noun} {listed_tags([self.ids[row] for row in rows])}"

    def without(self, rows: int | slice) -> "Readings":
        weight = self.weight.copy()
        weight[rows] = 0
        return replace(self, weight=weight)


def readings_of(network: Network, pseudo_std_percent: float | None) -> Readings:
    """Return the network's readings. With `pseudo_std_percent`, schedules stand in where there is no reading."""
    model = model_of(network)
    table = network["measurements"]
    value = table["value"] / model.unit
    weight = np.minimum((model.unit / table["std_dev"]) ** 2, _LEAST_STD_PU**-2)
    weight[~table["in_service"] | np.isnan(value)] = 0
    measured = Readings(table.ids, model.slot, model.unit, value, weight)
    if pseudo_std_percent is None:
        return measured
    is_read = np.zeros((model.row_count + len(model.injectors.bus), 2), dtype=bool)
    is_read.ravel()[model.slot[weight > 0]] = True
    parts = [measured]
    for name in ("loads", "motors", "generators"):
        if len(network[name]):
            parts.append(_pseudo_measurements(network, name, is_read[model.row_count :], pseudo_std_percent))
    return Readings(
        ids=[each for part in parts for each in part.ids],
        slot=np.concatenate([part.slot for part in parts]),
        unit=np.concatenate([part.unit for part in parts]),
        value=np.concatenate([part.value for part in parts]),
        weight=np.concatenate([part.weight for part in parts]),
    )


def _is_scheduled(network: Network, name: str) -> Array:
    """Tell by row and component whether a load flow would take the power as given."""
    table = network[name]
    given = np.ones((len(table), 2), dtype=bool)
    if name == "generators":
        given[:, 0] = ~table["slack"]
        given[:, 1] = ~holds_voltage(table) & ~table.given("q_curve")
    return given


def _pseudo_measurements(network: Network, name: str, is_read: Array, std_percent: float) -> Readings:
    """Return the scheduled P and Q of one table where `is_read`, by injector and component, shows no reading."""
    model = model_of(network)
    injectors = model.injectors.rows[name]
    lacking = _is_scheduled(network, name) & model.injectors.live[injectors, None] & ~is_read[injectors]
    row, is_reactive = lacking.nonzero()
    power = power_mva(network, name)[row]
    unit = np.full(len(row), INJECTING[name] * network.base_mva)
    std_dev = np.maximum(std_percent / 100 * abs(power), _LEAST_PSEUDO_STD_MVA)
    element_ids = network[name].ids
    pairs = zip(row.tolist(), is_reactive.tolist(), strict=True)
    return Readings(
        ids=[f"{name}/{element_ids[each]}/{'q_mvar' if is_q else 'p_mw'}" for each, is_q in pairs],
        slot=2 * (model.row_count + injectors.start + row) + is_reactive,
        unit=unit,
        value=np.where(is_reactive, power.imag, power.real) / unit,
        weight=(unit / std_dev) ** 2,
    )
