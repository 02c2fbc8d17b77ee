"""The flexible rows of a time series: the storages that it follows, and the generators that it may curtail.

Arrays run over those rows, generators first. Their powers are injections, so a load's have the opposite sign.
"""

from collections.abc import Iterator

import numpy as np

from gridsolve.solver.calculations.time_series.dispatch import Rules, State
from gridsolve.solver.calculations.time_series.energies import injected_mw
from gridsolve.solver.calculations.time_series.storage import Stores
from gridsolve.solver.elements.injections import SCHEDULED, leg_shares, power_mva, power_mva_abc
from gridsolve.solver.elements.inverter import inverters
from gridsolve.solver.flows.side_by_side.cases import Powers
from gridsolve.solver.flows.state import Flow
from gridsolve.solver.model.case import Case
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.table import Array, otherwise
from gridsolve.solver.model.tables.storage import BAND_FIELDS
from gridsolve.solver.study.base import Options
from gridsolve.solver.study.flow_batch import Repetition
from gridsolve.solver.study.headroom import Bounds, probe_mw
from gridsolve.solver.study.profiles.profiles import Profiles
from gridsolve.solver.study.trials import case_of_powers

TABLES = ("generators", "loads")
# The mismatch of the flows with which bands are met and limits are cleared.
_MISMATCH_MW = 1e-8


def runs_flows(options: Options) -> bool:
    """Tell whether a series' powers are those that it is given. An estimate finds them instead."""
    return not options["calculation"].endswith("state_estimation")


def may_withhold(network: Network) -> Array:
    """Mark the generators whose inverter may deliver less active power than it is set to."""
    return network["generators"].given("p_curve", "s_max_mva")


def _ever_curtailable(profiles: Profiles, name: str) -> Array:
    marked = profiles.network[name]["curtailable"].copy()
    for profile in profiles.each:
        if (profile.table, profile.field) == (name, "curtailable"):
            marked[profile.rows] = True
    return marked


class FlexibleRows:
    """Which rows these are is the same at every time step. Their fields are read from each step's own network."""

    def __init__(self, profiles: Profiles, options: Options) -> None:
        first = profiles.network_at(0)
        self.rows: dict[str, Array] = {}
        self.places: dict[str, slice] = {}  # of each table's rows in the arrays
        self.count = 0
        self._idle_shares: dict[str, Array] = {}  # by leg, for when a row's profile is 0
        curtailable = []
        for name in TABLES:
            may_curtail = _ever_curtailable(profiles, name) & runs_flows(options)
            rows = np.flatnonzero(may_curtail | (first[name].given("e_max_mwh") & options["apply_storage"]))
            curtailable.append(may_curtail[rows])
            self.rows[name] = rows
            self.places[name] = slice(self.count, self.count + len(rows))
            self.count += len(rows)
            given_mw = power_mva_abc(profiles.network, name).real[rows]
            self._idle_shares[name] = _shares(given_mw, leg_shares(first[name])[rows])
        self._used = [name for name in TABLES if len(self.rows[name])]
        self.is_storage = np.isfinite(self.column(first, "e_max_mwh")) & options["apply_storage"]
        soc_percent = otherwise(self.column(first, "soc_percent"), self.column(first, "soc_min_percent"))
        self.first_stored_mwh = otherwise(self.column(first, "e_max_mwh") * soc_percent / 100, 0)
        self._has_band = self.is_storage & np.not_equal(self.column(first, "band_element"), np.array(None))
        self.may_move = self._has_band | np.concatenate(curtailable)
        self._base_mva = first.base_mva
        self._sizes = {name: len(first[name]) for name in TABLES}

    def with_tolerance(self, repetition: Repetition) -> Repetition:
        """Return the flow to repeat, with a tolerance that is fine enough to meet bands and limits as promised."""
        if not self.may_move.any() or "tolerance_pu" not in repetition.flow.options:
            return repetition
        return repetition.within_mw(_MISMATCH_MW, self._base_mva)

    def in_table(self, values: Array, name: str, elsewhere: float) -> Array:
        """Spread values by time step and flexible row over all rows of one table."""
        spread = np.full((len(values), self._sizes[name]), float(elsewhere))
        spread[:, self.rows[name]] = values[:, self.places[name]]
        return spread

    def running(self, flow: Flow) -> Array:
        """Mark the rows that are in service and supplied."""
        return np.concatenate([flow.takes_part(name)[self.rows[name]] for name in self._used])

    def column(self, network: Network, key: str) -> Array:
        return np.concatenate([network[name][key][self.rows[name]] for name in TABLES])

    def stores(self, network: Network) -> Stores:
        capacity_mwh = np.where(self.is_storage, self.column(network, "e_max_mwh"), np.nan)
        return Stores(
            capacity_mwh,
            capacity_mwh * self.column(network, "soc_min_percent") / 100,
            otherwise(self.column(network, "charge_max_mw"), np.inf),
            otherwise(self.column(network, "discharge_max_mw"), np.inf),
            self.column(network, "charge_efficiency_percent") / 100,
            self.column(network, "discharge_efficiency_percent") / 100,
        )

    def rules(self, flow: Flow) -> Rules:
        network = flow.network
        bounds = Bounds.of(flow)
        return Rules(
            self.column(network, "band_min_mw"),
            self.column(network, "band_max_mw"),
            self.column(network, "curtailable"),
            self.column(network, "curtail_order"),
            probe_mw(network, self.column(network, "bus")),
            bounds.only(bounds.is_overload | (bounds.kind == "overvoltage")),
            has_curves=inverters(network) is not None or flow.at_limit is not None,
        )

    def wanted_mw(self, network: Network, changed: Powers, count: int) -> Array:
        """Return, by case, the powers that the network has, or that `changed` puts in their place."""
        p_mw = np.empty((count, self.count))
        for name in self._used:
            given = changed[name][0] if name in changed else power_mva(network, name).real[None]
            own = given[:, self.rows[name]]
            p_mw[:, self.places[name]] = SCHEDULED[name] * (own.sum(axis=2) if own.ndim == 3 else own)
        return p_mw

    def _by_leg(self, name: str, legs_mw: Array, set_mw: Array) -> Array:
        """Return the legs' powers for these totals. Each leg keeps its share."""
        change_mw = SCHEDULED[name] * set_mw[..., self.places[name]] - legs_mw.sum(axis=-1)
        return legs_mw + change_mw[..., None] * _shares(legs_mw, self._idle_shares[name])

    def case(self, network: Network, set_mw: Array) -> Case:
        """Return the case in which the rows have these powers."""
        case = Case()
        for name in self._used:
            legs_mw = self._by_leg(name, power_mva_abc(network, name).real[self.rows[name]], set_mw)
            case = case.then(case_of_powers(network, name, "p_mw", self.rows[name], legs_mw))
        return case

    def with_powers(self, network: Network, changed: Powers, set_mw: Array, by_phase: bool) -> Powers:
        """Return the powers of many cases, with those of the rows replaced. `set_mw` is by case."""
        powers = dict(changed)
        for name in self._used:
            given = (power_mva_abc if by_phase else power_mva)(network, name)[None]
            p_mw, q_mvar = powers.get(name, (given.real, given.imag.copy()))
            p_mw, rows = np.array(np.broadcast_to(p_mw, (len(set_mw), *p_mw.shape[1:])), order="C"), self.rows[name]
            if by_phase:
                p_mw[:, rows] = self._by_leg(name, p_mw[:, rows], set_mw)
            else:
                p_mw[:, rows] = SCHEDULED[name] * set_mw[:, self.places[name]]
            powers[name] = p_mw, q_mvar
        return powers

    def injected_mw(self, flows: Flow) -> Array:
        """Return, by case, what the rows put into the network."""
        return np.hstack([injected_mw(flows, name)[:, self.rows[name]] for name in self._used])

    def _bands(self, network: Network) -> Iterator[tuple[int, str, Array]]:
        names, elements = self.column(network, "band_table"), self.column(network, "band_element")
        for place in np.flatnonzero(self._has_band).tolist():
            yield place, names[place], np.array([network[names[place]].row_of[elements[place]]])

    def watched_mw(self, flows: Flow) -> Array:
        """Return, by case, the power through the element of each row's band; NaN for a row without one."""
        watched = np.full((*(flows.case_shape or (1,)), self.count), np.nan)
        if not self._has_band.any():
            return watched
        for place, name, row in self._bands(flows.network):
            if BAND_FIELDS[name] == "p_mw":
                watched[:, place] = injected_mw(flows, name)[:, row[0]]
            else:
                power_pu = flows.total(flows.at_terminal(flows.powers_of(name, row), 0))
                watched[:, place] = power_pu.real[..., 0] * flows.mva_per_pu
        return watched

    def states(self, flows: Flow, set_mw: Array, rules: Rules) -> list[State]:
        """Return each case of `flows` as the dispatch sees it. `set_mw` is by case."""
        delivered_mw = set_mw
        if (withholding := may_withhold(flows.network)[self.rows["generators"]]).any():
            places = np.flatnonzero(withholding)
            delivered_mw = set_mw.copy()
            delivered_mw[:, places] = self.injected_mw(flows)[:, places]
        z = np.atleast_2d(rules.bounds.quantities.of(flows))
        v = flows.v if flows.case_shape else flows.v[None]
        return list(map(State, set_mw, delivered_mw, v, z, self.watched_mw(flows)))


def _shares(legs_mw: Array, if_idle: Array) -> Array:
    total_mw = legs_mw.sum(axis=-1, keepdims=True)
    return np.where(total_mw != 0, legs_mw / total_mw, if_idle)
