"""The sequence networks connected at a fault, and the figures that follow from its current."""

from dataclasses import dataclass

import numpy as np

from gridsolve.solver.model.table import Array


@dataclass(frozen=True)
class Thevenin:
    """The network as each fault sees it. The zero sequence is an admittance, 0 where the section is unearthed."""

    e: Array
    z1: Array
    z2: Array
    y0: Array


def fault_state(kind: str, thevenin: Thevenin, z_fault: Array) -> tuple[Array, Array]:
    """Return the current into each fault and the voltage at it; the last axis is zero, positive, negative."""
    z1 = thevenin.z1 + z_fault
    z2 = thevenin.z2 + z_fault
    y0 = thevenin.y0 / (1 + thevenin.y0 * z_fault)
    i0 = i2 = v0 = np.zeros_like(z1)
    if kind == "three_phase":
        i1 = thevenin.e / z1
    elif kind == "two_phase":  # one fault impedance between b and c
        i1 = thevenin.e / (z1 + z2 - z_fault)
        i2 = -i1
    elif kind == "single_phase":  # the three in series
        i0 = i1 = i2 = thevenin.e * y0 / (1 + y0 * (z1 + z2))
        v0 = z_fault * i0 - (thevenin.e - (z1 + z2) * i0)
    else:  # negative and zero in parallel
        parallel = z2 / (1 + z2 * y0)
        i1 = thevenin.e / (z1 + parallel)
        i2 = -i1 * parallel / z2
        i0 = -i1 * parallel * y0
        v0 = i1 * parallel + z_fault * i0
    voltages = [v0, thevenin.e - thevenin.z1 * i1, np.where(i2 == 0, 0, -thevenin.z2 * i2)]
    return np.stack([i0, i1, i2], axis=1), np.stack(voltages, axis=1)


def peak_factor(rx: Array) -> Array:
    return 1.02 + 0.98 * np.exp(-3 * rx)


def dc_factor(rx: Array, cycles: float) -> Array:
    """Return the DC part over I″k, so many cycles into the fault."""
    return np.sqrt(2) * np.exp(-2 * np.pi * cycles * rx)


def dc_frequency(cycles: float) -> float:
    """Return f_c/f, the equivalent frequency at which R/X is found for the DC part."""
    return next((ratio for until, ratio in ((1, 0.27), (2.5, 0.15), (5, 0.092)) if cycles < until), 0.055)


def thermal_factor(kappa: Array, cycles: float) -> Array:
    """Return √(m + n), with m = (e^(4fT·ln(κ−1)) − 1) / (2fT·ln(κ−1)), and n = 1: the AC part does not decay."""
    exponent = 2 * cycles * np.log(np.minimum(kappa - 1, 1 - 1e-15))
    return np.sqrt(np.expm1(2 * exponent) / exponent + 1)
