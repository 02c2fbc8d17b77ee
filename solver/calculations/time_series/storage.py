"""What a storage can do in a time step, and how its charge follows. Powers are injections: charging is negative."""

from typing import NamedTuple

import numpy as np

from gridsolve.solver.linalg.jit import inlined, kernel
from gridsolve.solver.model.table import Array


class Stores(NamedTuple):
    """The data of some storages. A row that is no storage has a capacity of NaN."""

    capacity_mwh: Array
    reserve_mwh: Array
    charge_max_mw: Array
    discharge_max_mw: Array
    charge_efficiency: Array
    discharge_efficiency: Array


class Schedule(NamedTuple):
    """What the storages do if nothing but their own limits holds them back. Arrays are by time step and storage."""

    p_mw: Array
    lowest_mw: Array  # the range: what the power limits and the charge allow for the whole time step
    highest_mw: Array
    stored_mwh: Array  # at the end of the time step


@inlined
def _stored_after(stores: Stores, i: int, stored_mwh: float, p_mw: float, hours: float) -> float:
    if p_mw > 0:
        return max(stored_mwh - p_mw * hours / stores.discharge_efficiency[i], 0.0)
    return min(stored_mwh - p_mw * hours * stores.charge_efficiency[i], stores.capacity_mwh[i])


@kernel
def stored_after(stores: Stores, stored_mwh: Array, p_mw: Array, hours: float) -> Array:
    """Return the energy in each store after one time step at these powers."""
    after = stored_mwh.copy()
    for i in range(len(after)):
        if not np.isnan(stores.capacity_mwh[i]):
            after[i] = _stored_after(stores, i, stored_mwh[i], p_mw[i], hours)
    return after


@kernel
def follow_profile(stores: Stores, stored_mwh: Array, wanted_mw: Array, hours: Array, running: Array) -> Schedule:
    """Clip each storage's wanted powers to its range, one time step after another.

    A row that is no storage keeps its power, and its range is from 0 up. One that is not `running` keeps its charge.
    """
    p_mw, stored = wanted_mw.copy(), np.empty_like(wanted_mw)
    lowest_mw, highest_mw = np.zeros_like(wanted_mw), np.full_like(wanted_mw, np.inf)
    for i in range(len(stored_mwh)):
        energy_mwh = stored_mwh[i]
        for step in range(len(hours)):
            if running[i] and not np.isnan(stores.capacity_mwh[i]):
                room_mwh = max(stores.capacity_mwh[i] - energy_mwh, 0.0) / stores.charge_efficiency[i]
                usable_mwh = max(energy_mwh - stores.reserve_mwh[i], 0.0) * stores.discharge_efficiency[i]
                lowest_mw[step, i] = -min(stores.charge_max_mw[i], room_mwh / hours[step])
                highest_mw[step, i] = min(stores.discharge_max_mw[i], usable_mwh / hours[step])
                p_mw[step, i] = min(max(wanted_mw[step, i], lowest_mw[step, i]), highest_mw[step, i])
                energy_mwh = _stored_after(stores, i, energy_mwh, p_mw[step, i], hours[step])
            stored[step, i] = energy_mwh
    return Schedule(p_mw, lowest_mw, highest_mw, stored)
