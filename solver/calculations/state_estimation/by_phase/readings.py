"""The readings of one scan by phase, followed by any pseudo-measurements by leg."""

import numpy as np

from gridsolve.solver.calculations.state_estimation.by_phase.model import PhaseModel, phase_model_of
from gridsolve.solver.calculations.state_estimation.by_phase.observability import Assumptions
from gridsolve.solver.calculations.state_estimation.by_phase.quantities import ANGLE, MAGNITUDE
from gridsolve.solver.calculations.state_estimation.model import INJECTING
from gridsolve.solver.calculations.state_estimation.readings import (
    PSEUDO_TABLES,
    Readings,
    concatenated_readings,
    is_scheduled,
    meter_readings,
    pseudo_readings,
)
from gridsolve.solver.elements.injections import leg_shares, power_mva_abc
from gridsolve.solver.elements.inverter import expected_mva_abc
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.table import Array
from gridsolve.solver.model.tables.measurements import PAIRS, PHASES


def _has_leg(network: Network, model: PhaseModel) -> Array:
    """Mark the legs that exist. In an element given by phase, an idle one does not unless a measurement names it."""
    unknowns = model.unknowns
    has_leg = unknowns.connected.copy()
    is_named = np.zeros(len(model.live_rows), dtype=bool)
    is_named[model.slot[model.phase >= 0] // 2] = True
    for name in ("loads", "generators"):
        table = network[name]
        injectors = unknowns.injectors.rows[name]
        draws = power_mva_abc(network, name) != 0
        idle = ~draws & (table.given("p_mw_abc", "q_mvar_abc") & draws.any(axis=1))[:, None]
        idle |= leg_shares(table) == 0
        has_leg[injectors] &= ~idle | is_named[model.leg_rows[injectors]]
    has_leg[unknowns.references.machine] = True
    return has_leg


def phases_read(network: Network, model: PhaseModel, kind: int) -> Array:
    """Mark, by island, the phases and pairs whose voltage has a reading of this kind. Last comes "no phase"."""
    table = network["measurements"]
    references = model.unknowns.references
    row = model.slot // 2
    chosen = (model.quantities.kind[row] == kind) & model.live_rows[row] & table["in_service"]
    chosen &= ~np.isnan(table["value"] / model.unit)
    is_read = np.zeros((len(references.machine), len(PHASES + PAIRS) + 1), dtype=bool)
    is_read[references.island[model.unknowns.bus_node[model.row_bus[row[chosen]]]], model.phase[chosen]] = True
    return is_read


def assumptions_of(network: Network) -> Assumptions:
    """A reference's angles, or its magnitudes, are each free only if the island reads them on three phases."""
    model = phase_model_of(network)
    tied = [phases_read(network, model, kind)[:, :-1].sum(axis=1) < 3 for kind in (ANGLE, MAGNITUDE)]
    return Assumptions(_has_leg(network, model), np.stack(tied, axis=1))


def _pseudo_measurements(network: Network, name: str, lacking: Array, std_percent: float) -> Readings:
    """Return one table's scheduled powers where `lacking`, by injector, leg and component, marks them."""
    model = phase_model_of(network)
    injectors = model.unknowns.injectors.rows[name]
    row, leg, is_reactive = (lacking[injectors] & is_scheduled(network, name)[:, None]).nonzero()
    element_ids = network[name].ids
    leg_names = np.where(model.unknowns.delta[injectors][row], np.take(PAIRS, leg), np.take(PHASES, leg))
    triples = zip(row.tolist(), is_reactive.tolist(), leg_names.tolist(), strict=True)
    ids = [f"{name}/{element_ids[each]}/{'q_mvar' if is_q else 'p_mw'}/{phase}" for each, is_q, phase in triples]
    slot = 2 * model.leg_rows[injectors][row, leg] + is_reactive
    power_mva = expected_mva_abc(network, name)[row, leg]
    return pseudo_readings(ids, slot, INJECTING[name] * network.base_mva / 3, power_mva, std_percent)


def phase_readings_of(network: Network, has_leg: Array, pseudo_std_percent: float | None) -> Readings:
    """Return the network's readings. With `pseudo_std_percent`, schedules stand in on legs that have no reading."""
    model = phase_model_of(network)
    measured = meter_readings(network, model.slot, model.unit)
    if pseudo_std_percent is None:
        return measured
    is_read = np.zeros((len(model.live_rows), 2), dtype=bool)
    is_read.ravel()[model.slot[(measured.weight > 0) & (model.phase >= 0)]] = True
    lacking = has_leg[:, :, None] & ~is_read[model.leg_rows]
    parts = [_pseudo_measurements(network, name, lacking, pseudo_std_percent) for name in PSEUDO_TABLES]
    return concatenated_readings([measured, *parts])
