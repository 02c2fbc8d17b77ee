"""The result tables of `per_unit`, which give each element in ohms and in per unit."""

from dataclasses import replace

import numpy as np

from gridsolve.solver.calculations.per_unit.bases import Bases
from gridsolve.solver.elements.common import SQRT3, terminal_buses
from gridsolve.solver.elements.injections import power_mva, shunt_admittance
from gridsolve.solver.elements.line import line_ohms
from gridsolve.solver.elements.machines import machine_impedances
from gridsolve.solver.elements.star import Arm, Sequence, Star
from gridsolve.solver.elements.transformer import magnetizing_pu
from gridsolve.solver.grid.topology import stars
from gridsolve.solver.model.format import SIDES
from gridsolve.solver.model.table import Array

Columns = dict[str, Array]
_UNKNOWN = complex(np.nan, np.nan)


def _parts(real_key: str, imaginary_key: str, values: Array) -> Columns:
    """Split complex values into two columns. An infinite value becomes null in both."""
    values = np.where(np.isfinite(values), values, _UNKNOWN)
    return {real_key: values.real, imaginary_key: values.imag}


def _impedance(suffix: str, z: Array) -> Columns:
    return _parts(f"r{suffix}", f"x{suffix}", z)


class _Scales:
    """The factors that turn an impedance in the solver's per unit into ohms, referred ohms and the new per unit.

    They hold at a point that has these `turns` to its bus, such as the inside of a transformer.
    """

    def __init__(self, bases: Bases, buses: Array, turns: Array | float = 1.0) -> None:
        network = bases.network
        squared = np.abs(turns) ** 2
        self.ohm = squared * network["buses"]["vn_kv"][buses] ** 2 / network.base_mva
        self.referred = squared * bases.referred_kv[buses] ** 2 / network.base_mva
        self.pu = squared / bases.scale[buses] ** 2 * bases.power_scale

    def series(self, z: Array, part: str = "") -> Columns:
        return (
            _impedance(f"{part}_ohm", z * self.ohm)
            | _impedance(f"{part}_pu", z * self.pu)
            | _impedance(f"{part}_referred_ohm", z * self.referred)
        )

    def zero_sequence(self, z: Array) -> Columns:
        return _impedance("0_ohm", z * self.ohm) | _impedance("0_pu", z * self.pu)

    def shunt(self, y: Array) -> Columns:
        return _parts("g_us", "b_us", 1e6 * y / self.ohm) | _parts("g_pu", "b_pu", y / self.pu)


def bus_columns(bases: Bases) -> Columns:
    kv = bases.network["buses"]["vn_kv"] * bases.scale
    return {"base_kv": kv, "base_ohm": kv**2 / bases.mva, "base_ka": bases.mva / (SQRT3 * kv)}


def consumer_columns(bases: Bases, name: str) -> Columns:
    """Return the power and the admittance of the loads or the shunts, at nominal voltage."""
    network = bases.network
    if name == "shunts":
        y = shunt_admittance(network, Sequence.POSITIVE)
    else:
        y = power_mva(network, name).conj() / network.base_mva
    return _parts("p_pu", "q_pu", y.conj() / bases.power_scale) | _Scales(bases, network[name]["bus"]).shunt(y)


def machine_columns(bases: Bases, name: str) -> Columns:
    """Return the internal impedances of the sources, generators or motors, and the power of the last two."""
    network = bases.network
    scales = _Scales(bases, network[name]["bus"])
    columns = scales.series(machine_impedances(network, Sequence.POSITIVE)[name])
    columns |= scales.zero_sequence(machine_impedances(network, Sequence.ZERO)[name])
    if name != "sources":
        columns |= _parts("p_pu", "q_pu", power_mva(network, name) / bases.mva)
    return columns


def _total_shunt(star: Star) -> Array:
    return star.y_star + star.y_end.sum(axis=1)


def _ratio_columns(bases: Bases, name: str, star: Star) -> Columns:
    ratio = np.divide(*bases.turns(name, star).T)
    return {"ratio_pu": abs(ratio), "shift_deg": np.angle(ratio, deg=True)}


def pi_section_columns(bases: Bases, name: str) -> Columns:
    """Return the figures of the lines or the branches. The ohms are those at the to end's voltage."""
    network = bases.network
    star = stars(network, Sequence.POSITIVE)[name]
    zero = stars(network, Sequence.ZERO)[name]
    scales = _Scales(bases, network[name]["to_bus"])
    z = star.z[:, 0]
    y = _total_shunt(star)
    known = np.isfinite(line_ohms(network, Sequence.ZERO)[0]) if name == "lines" else network[name].given("x0_pu")
    b0 = np.where(known, _total_shunt(zero).imag, np.nan)
    return {
        **scales.series(z),
        **scales.shunt(y),
        **scales.zero_sequence(np.where(known, zero.z[:, 0], _UNKNOWN)),
        "b0_us": 1e6 * b0 / scales.ohm,
        "b0_pu": b0 / scales.pu,
        **_ratio_columns(bases, name, star),
        "natural_power_mw": network.base_mva * np.sqrt(y.imag / z.imag),  # Un² / √(X/B)
        "q_charging_mvar": network.base_mva * y.imag,
    }


def _zero_sequence_columns(bases: Bases, name: str, hv: _Scales) -> Columns:
    """Return the zero-sequence impedance at each winding with the others open, and the magnetizing branch.

    All are in ohms on the HV side.
    """
    zero = stars(bases.network, Sequence.ZERO)[name]
    columns: Columns = {}
    for index, side in enumerate(SIDES[name]):
        alone = replace(zero, closed=np.broadcast_to(np.arange(zero.z.shape[1]) == index, zero.z.shape)).ports()
        y = alone.y[:, index, index] * abs(zero.turns[:, index]) ** 2
        columns |= _impedance(f"0_{side}_ohm", np.where(alone.earthed[:, index], hv.ohm / y, _UNKNOWN))
    y_core = magnetizing_pu(bases.network, name, Sequence.ZERO)
    if name == "transformers3w":
        y_deltas = np.where(zero.arm == Arm.EARTH, 1 / zero.z, 0).sum(axis=1)
        columns |= _impedance("0_star_ohm", hv.ohm / (y_core + y_deltas))
    return columns | _impedance("0_magnetizing_ohm", hv.ohm / y_core)


def _pi_equivalent(unit: str, z: Array, ratio: Array) -> Columns:
    """Return the pi section that acts as `z` behind an ideal ratio t.

    It has z·t in series, z·t²/(1 − t) to earth on the HV side, and z·t/(t − 1) on the LV side.
    """
    off_nominal = np.where(abs(ratio - 1) < 1e-12, np.nan, ratio - 1)
    return (
        _impedance(f"_pi_series_{unit}", z * ratio)
        | _impedance(f"_pi_hv_{unit}", -z * ratio**2 / off_nominal)
        | _impedance(f"_pi_lv_{unit}", z * ratio / off_nominal)
    )


def two_winding_columns(bases: Bases) -> Columns:
    """Return the transformers' figures. Ohms are on the HV side, and per unit is behind the ratio as in `branches`."""
    network = bases.network
    name = "transformers"
    star = stars(network, Sequence.POSITIVE)[name]
    buses = terminal_buses(network, name)
    scales = _Scales(bases, buses[:, 0], star.turns[:, 0])
    scales.pu = _Scales(bases, buses[:, 1], star.turns[:, 1]).pu
    rated_kv = abs(star.turns) * network["buses"]["vn_kv"][buses]
    ratio = rated_kv[:, 0] / rated_kv[:, 1]
    z = star.z.sum(axis=1)

    columns = scales.series(z) | scales.shunt(magnetizing_pu(network, name, Sequence.POSITIVE))
    columns |= {"ratio": ratio} | _ratio_columns(bases, name, star)
    columns |= _pi_equivalent("pu", z * scales.pu, columns["ratio_pu"])
    columns |= _pi_equivalent("ohm", z * scales.ohm / ratio**2, ratio)
    columns |= scales.zero_sequence(stars(network, Sequence.ZERO)[name].z.sum(axis=1))
    return columns | _zero_sequence_columns(bases, name, scales)


def three_winding_columns(bases: Bases) -> Columns:
    """Return the arms of each three-winding transformer's star, referred to its HV side."""
    network = bases.network
    name = "transformers3w"
    star = stars(network, Sequence.POSITIVE)[name]
    buses = terminal_buses(network, name)
    scales = _Scales(bases, buses[:, 0], star.turns[:, 0])
    rated_kv = abs(star.turns) * network["buses"]["vn_kv"][buses]
    turns = abs(bases.turns(name, star))

    columns: Columns = {}
    for index, side in enumerate(SIDES[name]):
        columns |= scales.series(star.z[:, index], f"_{side}")
        if side != "hv":
            columns[f"ratio_{side}"] = rated_kv[:, 0] / rated_kv[:, index]
            columns[f"ratio_{side}_pu"] = turns[:, 0] / turns[:, index]
    columns |= scales.shunt(magnetizing_pu(network, name, Sequence.POSITIVE))
    return columns | _zero_sequence_columns(bases, name, scales)
