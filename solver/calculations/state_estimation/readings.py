"""The readings of one scan in per unit, followed by any pseudo-measurements."""

from dataclasses import dataclass, replace

import numpy as np

from gridsolve.solver.calculations.state_estimation.model import INJECTING, model_of
from gridsolve.solver.elements.injections import holds_voltage
from gridsolve.solver.elements.inverter import expected_mva_abc
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.table import Array
from gridsolve.solver.model.tags import listed_tags

PSEUDO_TABLES = ("loads", "motors", "generators")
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


def meter_readings(network: Network, slot: Array, unit: Array) -> Readings:
    """Return the readings of the table `measurements`, whose slots and units a model gives."""
    table = network["measurements"]
    value = table["value"] / unit
    weight = np.minimum((unit / table["std_dev"]) ** 2, _LEAST_STD_PU**-2)
    weight[~table["in_service"] | np.isnan(value)] = 0
    return Readings(table.ids, slot, unit, value, weight)


def pseudo_readings(ids: list[str], slot: Array, unit_mva: float, power_mva: Array, std_percent: float) -> Readings:
    """Return scheduled powers as readings: P in an even slot, and Q in an odd one."""
    unit = np.full(len(ids), unit_mva)
    std_dev = np.maximum(std_percent / 100 * abs(power_mva), _LEAST_PSEUDO_STD_MVA)
    return Readings(ids, slot, unit, np.where(slot % 2, power_mva.imag, power_mva.real) / unit, (unit / std_dev) ** 2)


def concatenated_readings(parts: list[Readings]) -> Readings:
    return Readings(
        ids=[each for part in parts for each in part.ids],
        slot=np.concatenate([part.slot for part in parts]),
        unit=np.concatenate([part.unit for part in parts]),
        value=np.concatenate([part.value for part in parts]),
        weight=np.concatenate([part.weight for part in parts]),
    )


def readings_of(network: Network, pseudo_std_percent: float | None) -> Readings:
    """Return the network's readings. With `pseudo_std_percent`, schedules stand in where there is no reading."""
    model = model_of(network)
    measured = meter_readings(network, model.slot, model.unit)
    if pseudo_std_percent is None:
        return measured
    is_read = np.zeros((model.row_count + len(model.injectors.bus), 2), dtype=bool)
    is_read.ravel()[model.slot[measured.weight > 0]] = True
    parts = [measured]
    for name in PSEUDO_TABLES:
        if len(network[name]):
            parts.append(_pseudo_measurements(network, name, is_read[model.row_count :], pseudo_std_percent))
    return concatenated_readings(parts)


def is_scheduled(network: Network, name: str) -> Array:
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
    lacking = is_scheduled(network, name) & model.injectors.live[injectors, None] & ~is_read[injectors]
    row, is_reactive = lacking.nonzero()
    element_ids = network[name].ids
    pairs = zip(row.tolist(), is_reactive.tolist(), strict=True)
    ids = [f"{name}/{element_ids[each]}/{'q_mvar' if is_q else 'p_mw'}" for each, is_q in pairs]
    slot = 2 * (model.row_count + injectors.start + row) + is_reactive
    power_mva = expected_mva_abc(network, name).sum(axis=1)
    return pseudo_readings(ids, slot, INJECTING[name] * network.base_mva, power_mva[row], std_percent)
