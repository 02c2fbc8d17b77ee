"""The internal impedances of sources, generators and motors, in per unit. NaN where the data is missing."""

import numpy as np

from gridsolve.solver.elements.common import base_ka, base_ohm, bus_kv, from_size_and_rx
from gridsolve.solver.elements.star import Sequence, at_least_tiny
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.table import Array, otherwise


def source_impedance(network: Network, sequence: Sequence, c: Array | float = 1.0, minimum: bool = False) -> Array:
    """From its ohms, or |Z| = c·Un²/Sk."""
    sources = network["sources"]

    def for_case(key: str) -> Array:
        return otherwise(sources[f"{key}_min"], sources[key]) if minimum else sources[key]

    def in_ohms(zero: str) -> Array:
        r_key, x_key = f"r{zero}_ohm", f"x{zero}_ohm"
        z_ohm = otherwise(sources[r_key], 0) + 1j * otherwise(sources[x_key], 0)
        return np.where(sources.given(r_key, x_key), z_ohm / base_ohm(network, "sources"), np.nan)

    z = from_size_and_rx(c * network.base_mva / sources["sk_min_mva" if minimum else "sk_mva"], for_case("rx"))
    if sequence != Sequence.ZERO:
        return otherwise(in_ohms(""), z)
    r0_x0 = otherwise(for_case("r0_x0"), for_case("rx"))
    return otherwise(in_ohms("0"), in_ohms(""), z.imag * for_case("x0_x") * (r0_x0 + 1j))


def rated_voltage_pu(network: Network, name: str) -> Array:
    return otherwise(network[name]["vn_kv"] / bus_kv(network, name), 1)


def generator_impedance(network: Network, sequence: Sequence) -> Array:
    """R + jX″d, X2 or X0, without the neutral's impedance."""
    generators = network["generators"]
    x_rated = (generators["x0_pu"], generators["xdss_pu"], otherwise(generators["x2_pu"], generators["xdss_pu"]))[
        sequence
    ]
    x = x_rated * rated_voltage_pu(network, "generators") ** 2 * network.base_mva / generators["sn_mva"]
    return otherwise(generators["r_ohm"] / base_ohm(network, "generators"), 0) + 1j * x


def generator_neutral_impedance(network: Network) -> Array:
    """As the zero sequence sees it: three times over."""
    generators = network["generators"]
    return otherwise(3 * (generators["rn_ohm"] + 1j * generators["xn_ohm"]) / base_ohm(network, "generators"), 0)


def stand_in_impedance(network: Network, sequence: Sequence, c: Array) -> Array:
    """Of the generators that stand for a network, |Z| = c·Un²/Sk, or are doubly fed, |Z| = √2·κ·Ur/(√3·i_peak)."""
    generators = network["generators"]
    z_network = from_size_and_rx(c * network.base_mva / generators["sk_mva"], generators["rx"])
    if sequence == Sequence.ZERO:
        return z_network.imag * generators["x0_x"] * (otherwise(generators["r0_x0"], generators["rx"]) + 1j)
    peak_pu = generators["peak_current_ka"] / base_ka(network)[generators["bus"]]
    size = np.sqrt(2) * generators["peak_factor"] * rated_voltage_pu(network, "generators") / peak_pu
    return otherwise(z_network, from_size_and_rx(size, generators["rx"]))


def rated_current_pu(network: Network, name: str) -> Array:
    rating_mva = motor_rating_mva(network) if name == "motors" else network[name]["sn_mva"]
    return rating_mva / network.base_mva / rated_voltage_pu(network, name)


def converter_current_pu(network: Network) -> Array:
    """The fault current of converter-fed generators; 0 for the others."""
    return otherwise(network["generators"]["converter_current_pu"] * rated_current_pu(network, "generators"), 0)


def motor_rating_mva(network: Network) -> Array:
    motors = network["motors"]
    return motors["pn_mw"] / (motors["efficiency_percent"] / 100 * motors["cos_phi"])


def motor_impedance(network: Network) -> Array:
    """|Z| = Ur² / (Sr · I_LR/Ir), in the positive and the negative sequence."""
    motors = network["motors"]
    size = rated_voltage_pu(network, "motors") ** 2 * network.base_mva / motor_rating_mva(network)
    return from_size_and_rx(size / motors["locked_rotor_pu"], motors["rx"])


def machine_impedances(network: Network, sequence: Sequence) -> dict[str, Array]:
    """Without correction factors. A motor's star point is not earthed."""
    neutral = generator_neutral_impedance(network) * (sequence == Sequence.ZERO)
    return {
        "sources": source_impedance(network, sequence),
        "generators": generator_impedance(network, sequence) + neutral,
        "motors": motor_impedance(network) * (np.nan if sequence == Sequence.ZERO else 1),
    }


def admittance(z: Array, base_mva: float) -> Array:
    """1/z; 0 where the data is missing, and very large instead of infinite."""
    return np.where(np.isfinite(z), 1 / at_least_tiny(z, base_mva), 0)
