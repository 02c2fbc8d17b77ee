"""The internal impedances of sources, generators and motors, in per unit. NaN where the data is missing."""

import numpy as np

from gridsolve.solver.elements.common import base_ka, base_ohm, bus_kv, from_size_and_rx
from gridsolve.solver.elements.star import Sequence, at_least_tiny
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.table import Array, otherwise


def source_impedance(network: Network, sequence: Sequence, c: Array | float = 1.0, minimum: bool = False) -> Array:
    """Return each source's impedance, from its ohms or as |Z| = c·Un²/Sk. `minimum` takes the data for least faults."""
    sources = network["sources"]

    def for_case(key: str) -> Array:
        return otherwise(sources[f"{key}_min"], sources[key]) if minimum else sources[key]

    def in_ohms(zero: str) -> Array:
        r_key = f"r{zero}_ohm"
        x_key = f"x{zero}_ohm"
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
    """Return each generator's R + jX″d, R + jX2 or R + jX0, without the neutral's impedance."""
    generators = network["generators"]
    if sequence == Sequence.ZERO:
        x_rated = generators["x0_pu"]
    elif sequence == Sequence.POSITIVE:
        x_rated = generators["xdss_pu"]
    else:
        x_rated = otherwise(generators["x2_pu"], generators["xdss_pu"])
    x = x_rated * rated_voltage_pu(network, "generators") ** 2 * network.base_mva / generators["sn_mva"]
    return otherwise(generators["r_ohm"] / base_ohm(network, "generators"), 0) + 1j * x


def generator_neutral_impedance(network: Network) -> Array:
    """Return the earthing impedance of each generator's neutral as the zero sequence sees it: three times over."""
    generators = network["generators"]
    return otherwise(3 * (generators["rn_ohm"] + 1j * generators["xn_ohm"]) / base_ohm(network, "generators"), 0)


def stand_in_impedance(network: Network, sequence: Sequence, c: Array) -> Array:
    """Return the impedance of the generators that are no synchronous machines.

    One that stands for a network has |Z| = c·Un²/Sk. One that is doubly fed has |Z| = √2·κ·Ur/(√3·i_peak).
    """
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
    """Return the fault current of converter-fed generators, and 0 for the others."""
    return otherwise(network["generators"]["converter_current_pu"] * rated_current_pu(network, "generators"), 0)


def motor_rating_mva(network: Network) -> Array:
    motors = network["motors"]
    return motors["pn_mw"] / (motors["efficiency_percent"] / 100 * motors["cos_phi"])


def motor_impedance(network: Network) -> Array:
    """Return each motor's locked-rotor impedance, |Z| = Ur² / (Sr · I_LR/Ir), in the positive and negative sequence."""
    motors = network["motors"]
    size = rated_voltage_pu(network, "motors") ** 2 * network.base_mva / motor_rating_mva(network)
    return from_size_and_rx(size / motors["locked_rotor_pu"], motors["rx"])


def machine_impedances(network: Network, sequence: Sequence) -> dict[str, Array]:
    """Return the impedances by table, without correction factors. A motor's star point is not earthed."""
    generators = generator_impedance(network, sequence)
    motors = motor_impedance(network)
    if sequence == Sequence.ZERO:
        generators = generators + generator_neutral_impedance(network)
        motors = motors * np.nan
    return {"sources": source_impedance(network, sequence), "generators": generators, "motors": motors}


def admittance(z: Array, base_mva: float) -> Array:
    """Return 1/z. It is 0 where the data is missing, and very large instead of infinite."""
    return np.where(np.isfinite(z), 1 / at_least_tiny(z, base_mva), 0)
