"""DC links. To the AC network each end is a generator; arrays run over link and end."""

import numpy as np

from gridsolve.solver.model.table import Array, Table, per_table

LINK_ENDS = ("from", "to")


def link_buses(links: Table) -> Array:
    return links.stacked("{}_bus", LINK_ENDS)


@per_table
def link_power_mva(links: Table) -> Array:
    """Return the power that each end is set to inject. The receiving end delivers |P|·(1 − percent/100) − loss."""
    sent_mw = abs(links["p_mw"])
    delivered_mw = sent_mw * (1 - links["loss_percent"] / 100) - links["loss_mw"]
    forwards = np.stack([-sent_mw, delivered_mw], axis=1)
    p_mw = np.where(links["p_mw"][:, None] < 0, forwards[:, ::-1], forwards)
    return p_mw - 1j * links.stacked("q_{}_mvar", LINK_ENDS)


def link_voltage_pu(links: Table) -> Array:
    """Return the voltage set point of each end, or NaN at an end that has none."""
    return links.stacked("vm_{}_pu", LINK_ENDS)


def link_reactive_range_mvar(links: Table) -> tuple[Array, Array]:
    """Return the least and the most reactive power that each end may inject. The fields count into the link."""
    return -links.stacked("q_max_{}_mvar", LINK_ENDS), -links.stacked("q_min_{}_mvar", LINK_ENDS)
