"""A time series' profiles, and the network that they make at each step."""

from collections.abc import Container, Iterable
from dataclasses import dataclass, replace

import numpy as np

from gridsolve.solver.elements.injections import SCHEDULED, leg_shares, power_mva, power_mva_abc
from gridsolve.solver.errors import Notice
from gridsolve.solver.flows.side_by_side.cases import Powers
from gridsolve.solver.model.case import Case
from gridsolve.solver.model.format import TABLES
from gridsolve.solver.model.network import INJECTIONS, Network, errors_after, with_columns
from gridsolve.solver.model.table import Array, Table, is_triple
from gridsolve.solver.study.base import Options
from gridsolve.solver.study.profiles.selection import Selection, selection

# A factor on one of these also applies to the rows that give the other form.
_VOLTAGES = ("vm_pu", "vm_kv", "vm_kv_abc")
_FORMS = {key: forms for forms in (("p_mw", "p_mw_abc"), ("q_mvar", "q_mvar_abc"), _VOLTAGES) for key in forms}


def _keeps_the_grid(table: str, key: str) -> bool:
    return key in INJECTIONS.get(table, ()) or key in TABLES[table].readings.split()


def scaled_forms(table: Table, key: str) -> list[str]:
    forms = (key,) if is_triple(table.fields[key]) else _FORMS.get(key, (key,))
    return [form for form in forms if form in table.fields]


def given_entries(given: Options) -> Array:
    return given["values"] if given["scale"] is None else given["scale"]


@dataclass(frozen=True)
class Profile:
    table: str
    field: str
    keys: tuple[str, ...]
    rows: Array | slice
    picks: Array | None
    entries: Array  # by step; then by column, or one for all; then by phase for a list of three
    scales: bool

    @classmethod
    def of(cls, table: Table, given: Options, chosen: Selection, set_before: Container[str] = ()) -> "Profile":
        """`given` has its entries as an array. `set_before` are the fields to which earlier profiles give values."""
        key, entries, scales, rows = given["field"], given_entries(given), given["scale"] is not None, chosen.rows
        if entries.ndim == 1 or (is_triple(table.fields[key]) and entries.shape[1:] == (3,)):
            entries = entries[:, None]
        scaled = (k for k in scaled_forms(table, key) if k in set_before or np.nan_to_num(table[k][rows]).any())
        keys = tuple(scaled) if scales else (key,)
        in_order = len(rows) == len(table) and (np.diff(rows) > 0).all()
        picks = chosen.picks if entries.shape[1] > 1 else None
        return cls(table.name, key, keys, slice(None) if in_order else rows, picks, entries, scales)

    @property
    def is_power(self) -> bool:
        return self.table in ("loads", "generators") and self.field.removesuffix("_abc") in ("p_mw", "q_mvar")

    def at(self, steps: Array | slice) -> Array:
        """The entries of these steps by row, or one for all."""
        return self.entries[steps] if self.picks is None else self.entries[steps][:, self.picks]

    def apply(self, step: int, network: Network, columns: dict[str, dict[str, Array]]) -> None:
        table, changed = network[self.table], columns.setdefault(self.table, {})
        entry = self.at(slice(step, step + 1))[0]
        for key in self.keys:
            if key not in changed:
                changed[key] = (table[key] if self.scales else table.as_given(key)).astype(float)
            if self.scales:
                changed[key][self.rows] *= entry[:, None] if entry.ndim < changed[key].ndim else entry
            else:
                changed[key][self.rows] = entry


def with_default_voltages(network: Network, given: Iterable[Options]) -> Network:
    """The 1 p.u. that a slack holds by default, written out so that a factor reaches it."""
    scaled = {each["table"] for each in given if each["scale"] is not None and each["field"] in _VOLTAGES}
    columns = {}
    for table in (network[name] for name in ("sources", "generators") if name in scaled):
        by_default = ~table.given(*_VOLTAGES) & (table["slack"] if table.name == "generators" else True)
        columns[table.name] = {"vm_pu": np.where(by_default, 1.0, table["vm_pu"])}
    return with_columns(network, columns)


@dataclass(frozen=True)
class Profiles:
    network: Network
    each: list[Profile]  # in the order in which they apply

    @classmethod
    def of(cls, network: Network, given: list[Options]) -> "Profiles":
        """From options that have been checked, with their entries as arrays."""
        network = with_default_voltages(network, given)
        profiles: list[Profile] = []
        for each in given:
            table = network[each["table"]]
            set_before = {earlier.field for earlier in profiles if earlier.table == table.name and not earlier.scales}
            profiles.append(Profile.of(table, each, selection(table, each, ""), set_before))
        return cls(network, profiles)

    def __len__(self) -> int:
        return len(self.each[0].entries)

    def cut(self, steps: range) -> "Profiles":
        return replace(self, each=[replace(each, entries=each.entries[steps.start : steps.stop]) for each in self.each])

    @property
    def structural(self) -> list[Profile]:
        """Those that take a new grid."""
        return [each for each in self.each if not all(_keeps_the_grid(each.table, key) for key in each.keys)]

    @property
    def change_only_powers(self) -> bool:
        return all(each.is_power for each in self.each)

    def net_load_mw(self) -> Array:
        """By step, roughly and but for a constant: enough to tell which steps are alike."""
        total = np.zeros(len(self))
        for each in (each for each in self.each if each.is_power):
            given, entries = power_mva(self.network, each.table)[each.rows], each.entries.reshape(len(self), -1)
            weight = (given.real if each.field.startswith("p") else given.imag).sum() if each.scales else len(given)
            total -= SCHEDULED[each.table] * weight * np.einsum("sc->s", entries) / entries.shape[1]
        return total

    def first_alike(self, profiles: list[Profile]) -> Array:
        """For each step, the first one at which these profiles have the same entries."""
        if not profiles:
            return np.zeros(len(self), dtype=np.int64)
        entries = np.hstack([each.entries.reshape(len(self), -1) for each in profiles])
        first: dict[bytes, int] = {}
        return np.array([first.setdefault(row.tobytes(), step) for step, row in enumerate(entries)])

    def _columns_at(self, step: int) -> dict[str, dict[str, Array]]:
        columns: dict[str, dict[str, Array]] = {}
        for profile in self.each:
            profile.apply(step, self.network, columns)
        return columns

    def case_at(self, step: int) -> Case:
        """A time step as a case. It can lie on the profiles' network, or on that of any other step."""
        return Case.of_columns(self._columns_at(step))

    def network_at(self, step: int) -> Network:
        return with_columns(self.network, self._columns_at(step))

    def _power_at(self, steps: Array, name: str, key: str, by_phase: bool) -> Array:
        profiles = [each for each in self.each if each.table == name and each.field in (key, f"{key}_abc")]
        in_legs = by_phase or any(each.field != key for each in profiles)
        given = (power_mva_abc if in_legs else power_mva)(self.network, name)
        power = np.empty((len(steps) if profiles else 1, *given.shape))
        power[:] = given.real if key == "p_mw" else given.imag
        for each in profiles:
            entries = np.atleast_3d(each.at(steps)) if in_legs else each.at(steps)
            if not each.scales and in_legs and each.field == key:
                power[:, each.rows] = entries * leg_shares(self.network[name])[each.rows]
            elif not each.scales:
                power[:, each.rows] = entries
            elif each.field == key:
                power[:, each.rows] *= entries
            else:
                in_total = self.network_at(0)[name].given(key)[each.rows, None]
                power[:, each.rows] *= np.where(in_total, 1, entries)
        return power if by_phase or not in_legs else power @ np.ones(3)

    def powers_at(self, steps: Array, by_phase: bool) -> Powers:
        """What `network_at` would make of the powers that change, for many steps at once."""
        names = {each.table for each in self.each if each.is_power}
        return {
            name: (self._power_at(steps, name, "p_mw", by_phase), self._power_at(steps, name, "q_mvar", by_phase))
            for name in sorted(names)
        }

    def errors_of(self, network: Network) -> list[Notice]:
        errors = errors_after(network, {each.table for each in self.each})
        return [self._explained(error).under("/network") for error in errors]

    def _explained(self, error: Notice) -> Notice:
        in_forms = (each for each in self.each if not each.scales and each.field in _FORMS)
        if error.code == "conflicting_fields" and any(each.field in error.detail for each in in_forms):
            hint = "A profile's values need the field that the row has; a scale reaches any of them."
            return replace(error, detail=f"{error.detail} {hint}")
        return error
