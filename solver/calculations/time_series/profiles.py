"""A time series' profiles, and the network that they make at each step."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from solver.calculations.time_series.selection import Selection, selection
from solver.errors import Notice
from solver.model.format import TABLES
from solver.model.network import INJECTIONS, Network, faults_after, with_columns
from solver.model.table import Array, Table, is_triple
from solver.study.base import Options

# A factor on one of these also applies to the rows that give the other form.
_VOLTAGES = ("vm_pu", "vm_kv", "vm_kv_abc")
_FORMS = {key: forms for forms in (("p_mw", "p_mw_abc"), ("q_mvar", "q_mvar_abc"), _VOLTAGES) for key in forms}


def _keeps_the_grid(table: str, key: str) -> bool:
    return key in INJECTIONS.get(table, ()) or key in TABLES[table].readings.split()


def scaled_forms(table: Table, key: str) -> list[str]:
    return [
        form for form in ((key,) if is_triple(table.fields[key]) else _FORMS.get(key, (key,))) if form in table.fields
    ]


def given_entries(given: Options) -> Array:
    return given["values"] if given["scale"] is None else given["scale"]


@dataclass(frozen=True)
class Profile:
    table: str
    keys: tuple[str, ...]
    rows: Array | slice
    picks: Array | None
    entries: Array  # by step; then by column, or one for all; then by phase for a list of three
    scales: bool

    @classmethod
    def of(cls, table: Table, given: Options, chosen: Selection) -> "Profile":
        """`given` has its entries as an array."""
        key, entries, scales, rows = given["field"], given_entries(given), given["scale"] is not None, chosen.rows
        if entries.ndim == 1 or (is_triple(table.fields[key]) and entries.shape[1:] == (3,)):
            entries = entries[:, None]
        keys = (
            [form for form in scaled_forms(table, key) if np.nan_to_num(table[form][rows]).any()] if scales else [key]
        )
        in_order = len(rows) == len(table) and (np.diff(rows) > 0).all()
        picks = chosen.picks if entries.shape[1] > 1 else None
        return cls(table.name, tuple(keys), slice(None) if in_order else rows, picks, entries, scales)

    def at(self, steps: Array | slice) -> Array:
        """The entries of these steps by row, or one for all."""
        return self.entries[steps] if self.picks is None else self.entries[steps][:, self.picks]

    def apply(self, step: int, network: Network, columns: dict[str, dict[str, Array]]) -> None:
        table, changed, (entry,) = (
            network[self.table],
            columns.setdefault(self.table, {}),
            self.at(slice(step, step + 1)),
        )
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
        tables = ((network[each["table"]], each) for each in given)
        return cls(network, [Profile.of(table, each, selection(table, each, "")) for table, each in tables])

    def __len__(self) -> int:
        return len(self.each[0].entries)

    def cut(self, steps: range) -> "Profiles":
        return replace(self, each=[replace(each, entries=each.entries[steps.start : steps.stop]) for each in self.each])

    @property
    def structural(self) -> list[Profile]:
        """Those that take a new grid."""
        return [each for each in self.each if not all(_keeps_the_grid(each.table, key) for key in each.keys)]

    def first_alike(self, profiles: list[Profile]) -> Array:
        """For each step, the first one at which these profiles have the same entries."""
        if not profiles:
            return np.zeros(len(self), dtype=np.int64)
        entries = np.hstack([each.entries.reshape(len(self), -1) for each in profiles])
        first: dict[bytes, int] = {}
        return np.array([first.setdefault(row.tobytes(), step) for step, row in enumerate(entries)])

    def network_at(self, step: int, like: Network | None = None) -> Network:
        """`like` is the network of a step with the same structural entries, whose prepared grid then serves again."""
        columns: dict[str, dict[str, Array]] = {}
        for profile in self.each:
            profile.apply(step, self.network, columns)
        if like is None:
            return with_columns(self.network, columns)
        light = {name: {k: c for k, c in new.items() if _keeps_the_grid(name, k)} for name, new in columns.items()}
        return with_columns(like, {name: new for name, new in light.items() if new}, same_grid=True)

    def faults_of(self, network: Network) -> list[Notice]:
        return [fault.under("/network") for fault in faults_after(network, {each.table for each in self.each})]
