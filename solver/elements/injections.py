"""What loads, motors, generators and shunts are set to exchange, and the voltages that machines hold."""

import numpy as np

from gridsolve.solver.elements.common import SQRT3, TO_PHASES, TO_SEQUENCES, bus_kv
from gridsolve.solver.elements.machines import motor_rating_mva
from gridsolve.solver.elements.star import Sequence
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.table import Array, Table, otherwise, per_table

# The tables with a scheduled power, and the sign that turns it into an injection.
SCHEDULED = {"generators": 1, "loads": -1, "motors": -1}


def _given(table: Table, key: str, by_phase: bool) -> Array:
    """Return the power in the field `key`, which each row gives in total, by phase or not at all."""
    total = table.columns.get(key)
    phases = table.columns.get(f"{key}_abc")
    forms = []
    if phases is not None:
        forms.append(phases if by_phase else phases @ np.ones(3))
    if total is not None:
        forms.append(total[:, None] / 3 if by_phase else total)
    values = otherwise(*forms) if forms else np.zeros((len(table), 1) if by_phase else len(table))
    return otherwise(values, 0) if np.isnan(values.sum()) else values


def _complex(real: Array, imaginary: Array, shape: tuple[int, ...]) -> Array:
    values = np.empty(shape, dtype=complex)
    values.real = real
    values.imag = imaginary
    return values


@per_table
def _given_power(table: Table) -> Array:
    return _complex(_given(table, "p_mw", False), _given(table, "q_mvar", False), (len(table),))


def given_by_phase(table: Table) -> Array:
    """Mark the rows that say how their power is shared among the phases."""
    return table.given("p_mw_abc", "q_mvar_abc", "phases")


def leg_shares(table: Table) -> Array:
    """Return, by row and leg, the share that it takes of a `p_mw` or `q_mvar`: a third, or as `phases` says."""
    shares = np.full((len(table), 3), 1 / 3)
    for row in table.given("phases").nonzero()[0].tolist():
        used = np.array([phase in table["phases"][row] for phase in "abc"])
        shares[row] = used / used.sum()
    return shares


@per_table
def _given_power_abc(table: Table) -> Array:
    power = _complex(_given(table, "p_mw", True), _given(table, "q_mvar", True), (len(table), 3))
    if "phases" in table.columns:
        rows = table.given("phases")
        power[rows] = (_given_power(table)[:, None] * leg_shares(table))[rows]
    return power


def power_mva(network: Network, name: str) -> Array:
    """Return P + jQ at nominal voltage, of the three phases together. Loads consume it and generators produce it."""
    table = network[name]
    if name != "motors":
        return _given_power(table)
    cos_phi = table["cos_phi"]
    return motor_rating_mva(network) * table["loading_percent"] / 100 * (cos_phi + 1j * np.sqrt(1 - cos_phi**2))


def power_mva_abc(network: Network, name: str) -> Array:
    """Return `power_mva` by phase, or by leg of a delta."""
    if name == "motors":
        return np.repeat(power_mva(network, name)[:, None] / 3, 3, axis=1)
    return _given_power_abc(network[name])


def zip_shares(table: Table) -> Array:
    """Return the shares of the ZIP load model.

    shares[row, n] of the power goes with |V|ⁿ. The real part is the share of P, and the imaginary part that of Q.
    """
    shares = np.zeros((len(table), 3), dtype=complex)
    if table.name != "motors":
        for exponent, kind in ((1, "i"), (2, "z")):
            of_p = table[f"const_{kind}_percent"]
            shares[:, exponent] = (of_p + 1j * otherwise(table[f"const_{kind}_q_percent"], of_p)) / 100
    shares[:, 0] = 1 + 1j - shares[:, 1] - shares[:, 2]
    return shares


def rated_voltage_pu(network: Network, name: str) -> Array:
    """Return the voltage at which each row draws its given power."""
    if name != "loads" or "vn_kv" not in network[name].columns:
        return np.ones(len(network[name]))
    return otherwise(network[name]["vn_kv"] / bus_kv(network, name), 1)


def shares_on_bus_base(network: Network, name: str) -> Array:
    """Return the `zip_shares` for a |V| in per unit of the bus's voltage."""
    return zip_shares(network[name]) / rated_voltage_pu(network, name)[:, None] ** np.arange(3)


def weighted(power: Array, shares: Array) -> Array:
    """Multiply P by the real part of the shares, and Q by their imaginary part."""
    return power.real * shares.real + 1j * (power.imag * shares.imag)


@per_table
def shunt_power_mva(shunts: Table) -> Array:
    """Return what each shunt consumes at nominal voltage and its present position, the phases together."""
    power = _given_power(shunts) * shunts["step"]
    for row in shunts.given("q_mvar_steps").nonzero()[0].tolist():
        totals = shunts["q_mvar_steps"][row]
        power.imag[row] = np.interp(shunts["step"][row], np.arange(len(totals)), totals)
    return power


def shunt_admittance(network: Network, sequence: Sequence) -> Array:
    shunts = network["shunts"]
    power = shunt_power_mva(shunts)
    if sequence == Sequence.ZERO:
        earthed = power * (shunts["connection"] == "wye")
        p_mw = shunts["p0_mw"] * shunts["step"]
        q_mvar = shunts["q0_mvar"] * shunts["step"]
        power = otherwise(p_mw, earthed.real) + 1j * otherwise(q_mvar, earthed.imag)
    return power.conj() / network.base_mva


def holds_voltage(generators: Table) -> Array:
    """Mark the generators that regulate a voltage: the slacks and the PV generators."""
    return generators["slack"] | generators.given("vm_pu", "vm_kv")


def has_compensators(generators: Table) -> bool:
    return "svc" in generators.columns or "statcom" in generators.columns


def is_compensator(generators: Table) -> Array:
    """Mark the static var compensators and STATCOMs, which can give no active power."""
    return generators["svc"] | generators["statcom"]


def limit_exponents(generators: Table) -> Array:
    """Return the power of |V| that the reactive limits go with: 2 for an admittance, 1 for a current, else 0."""
    return np.where(generators["svc"], 2, generators["statcom"].astype(int))


def regulated_buses(generators: Table) -> Array:
    return np.where(generators["regulated_bus"] >= 0, generators["regulated_bus"], generators["bus"])


def set_voltage_pu(network: Network, name: str) -> Array:
    """Return the voltage set point of each source or generator, in per unit of the bus that it regulates."""
    table = network[name]
    buses = regulated_buses(table) if name == "generators" else table["bus"]
    return otherwise(table["vm_pu"], table["vm_kv"] / network["buses"]["vn_kv"][buses], 1)


def source_voltage_abc(network: Network) -> Array:
    """Return each source's three phase voltages, as complex numbers in per unit."""
    sources = network["sources"]
    by_phase = sources["vm_kv_abc"] * SQRT3 / bus_kv(network, "sources")[:, None]
    even = np.exp(1j * np.radians(otherwise(sources["va_deg"], 0)))[:, None] * TO_PHASES[:, 1]
    turning = otherwise(np.exp(1j * np.radians(sources["va_deg_abc"])), even)
    return otherwise(by_phase, set_voltage_pu(network, "sources")[:, None]) * turning


def source_voltage(network: Network) -> tuple[Array, Array]:
    """Return the magnitude and the angle (rad) of each source's positive-sequence voltage.

    Where the phases are symmetrical, they are exactly the given values.
    """
    sources = network["sources"]
    vm = set_voltage_pu(network, "sources")
    va = np.radians(otherwise(sources["va_deg"], 0))
    if (uneven := sources.given("vm_kv_abc", "va_deg_abc")).any():
        positive = source_voltage_abc(network) @ TO_SEQUENCES[1]
        return np.where(uneven, abs(positive), vm), np.where(uneven, np.angle(positive), va)
    return vm, va


def stored_voltage(buses: Table) -> tuple[Array, Array]:
    """Return the magnitude and the angle (rad) that each bus carries from its file, or NaN where it has none."""
    return otherwise(buses["vm_pu"], buses["vm_kv"] / buses["vn_kv"]), np.radians(buses["va_deg"])
