"""Each element in ohms and in per unit."""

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
    values = np.where(np.isfinite(values), values, _UNKNOWN)
    return {real_key: values.real, imaginary_key: values.imag}


def _impedance(suffix: str, z: Array) -> Columns:
    return _parts(f"r{suffix}", f"x{suffix}", z)


class _Scales:
    """From the solver's per unit, at a point with these turns to a bus: to ohms, referred ohms and the new per unit."""

    def __init__(self, bases: Bases, buses: Array, turns: Array | float = 1.0) -> None:
        network, squared = bases.network, np.abs(turns) ** 2
        self.ohm = squared * network["buses"]["vn_kv"][buses] ** 2 / network.base_mva
        self.referred = squared * bases.referred_kv[buses] ** 2 / network.base_mva
        self.pu = squared / bases.scale[buses] ** 2 * bases.power_scale

    def series(self, z: Array, part: str = "") -> Columns:
        units = {"_ohm": self.ohm, "_pu": self.pu, "_referred_ohm": self.referred}
        return {
            key: column for unit, scale in units.items() for key, column in _impedance(part + unit, z * scale).items()
        }

    def zero_sequence(self, z: Array) -> Columns:
        return _impedance("0_ohm", z * self.ohm) | _impedance("0_pu", z * self.pu)

    def shunt(self, y: Array) -> Columns:
        return _parts("g_us", "b_us", 1e6 * y / self.ohm) | _parts("g_pu", "b_pu", y / self.pu)


def bus_columns(bases: Bases) -> Columns:
    kv = bases.network["buses"]["vn_kv"] * bases.scale
    return {"base_kv": kv, "base_ohm": kv**2 / bases.mva, "base_ka": bases.mva / (SQRT3 * kv)}


def one_bus_columns(bases: Bases, name: str) -> Columns:
    network, columns = bases.network, {}
    scales = _Scales(bases, network[name]["bus"])
    if name in ("loads", "shunts"):
        y = (
            shunt_admittance(network, Sequence.POSITIVE)
            if name == "shunts"
            else power_mva(network, name).conj() / network.base_mva
        )
        return _parts("p_pu", "q_pu", y.conj() / bases.power_scale) | scales.shunt(y)
    if name != "sources":
        columns = _parts("p_pu", "q_pu", power_mva(network, name) / bases.mva)
    z1, z0 = (machine_impedances(network, sequence)[name] for sequence in (Sequence.POSITIVE, Sequence.ZERO))
    return scales.series(z1) | scales.zero_sequence(z0) | columns


def _total_shunt(star: Star) -> Array:
    return star.y_star + star.y_end.sum(axis=1)


def _ratio_columns(bases: Bases, name: str, star: Star) -> Columns:
    ratio = np.divide(*bases.turns(name, star).T)
    return {"ratio_pu": abs(ratio), "shift_deg": np.angle(ratio, deg=True)}


def pi_section_columns(bases: Bases, name: str) -> Columns:
    """Lines and branches. The ohms are those at the to end's voltage."""
    network = bases.network
    star, zero = (stars(network, sequence)[name] for sequence in (Sequence.POSITIVE, Sequence.ZERO))
    scales, z, y = _Scales(bases, network[name]["to_bus"]), star.z[:, 0], _total_shunt(star)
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
    """In ohms on the HV side: what each winding sees with the others' terminals open, and the magnetizing branch."""
    zero = stars(bases.network, Sequence.ZERO)[name]
    columns: Columns = {}
    for index, side in enumerate(SIDES[name]):
        alone = replace(zero, closed=np.broadcast_to(np.arange(zero.z.shape[1]) == index, zero.z.shape)).ports()
        y = alone.y[:, index, index] * abs(zero.turns[:, index]) ** 2
        columns |= _impedance(f"0_{side}_ohm", np.where(alone.earthed[:, index], hv.ohm / y, _UNKNOWN))
    y_core = magnetizing_pu(bases.network, name, Sequence.ZERO)
    if name == "transformers3w":
        columns |= _impedance(
            "0_star_ohm", hv.ohm / (y_core + np.where(zero.arm == Arm.EARTH, 1 / zero.z, 0).sum(axis=1))
        )
    return columns | _impedance("0_magnetizing_ohm", hv.ohm / y_core)


def _pi_equivalent(unit: str, z: Array, ratio: Array) -> Columns:
    """`z` behind an ideal ratio t acts as z·t in series, z·t²/(1 − t) and z·t/(t − 1) to earth."""
    off = np.where(abs(ratio - 1) < 1e-12, np.nan, ratio - 1)
    arms = {"series": z * ratio, "hv": -z * ratio**2 / off, "lv": z * ratio / off}
    return {
        key: column for arm, value in arms.items() for key, column in _impedance(f"_pi_{arm}_{unit}", value).items()
    }


def transformer_columns(bases: Bases, name: str) -> Columns:
    network = bases.network
    star, buses = stars(network, Sequence.POSITIVE)[name], terminal_buses(network, name)
    hv, y = _Scales(bases, buses[:, 0], star.turns[:, 0]), magnetizing_pu(network, name, Sequence.POSITIVE)
    rated_kv, turns = abs(star.turns) * network["buses"]["vn_kv"][buses], abs(bases.turns(name, star))
    columns: Columns = {}
    if name == "transformers3w":
        for index, side in enumerate(SIDES[name]):
            columns |= hv.series(star.z[:, index], f"_{side}")
            if index:
                columns |= {
                    f"ratio_{side}": rated_kv[:, 0] / rated_kv[:, index],
                    f"ratio_{side}_pu": turns[:, 0] / turns[:, index],
                }
        return columns | hv.shunt(y) | _zero_sequence_columns(bases, name, hv)
    hv.pu = _Scales(bases, buses[:, 1], star.turns[:, 1]).pu  # as in `branches`, behind the ratio
    z, ratio = star.z.sum(axis=1), rated_kv[:, 0] / rated_kv[:, 1]
    columns = {**hv.series(z), **hv.shunt(y), "ratio": ratio, **_ratio_columns(bases, name, star)}
    columns |= _pi_equivalent("pu", z * hv.pu, columns["ratio_pu"]) | _pi_equivalent(
        "ohm", z * hv.ohm / ratio**2, ratio
    )
    return (
        columns
        | hv.zero_sequence(stars(network, Sequence.ZERO)[name].z.sum(axis=1))
        | _zero_sequence_columns(bases, name, hv)
    )
