"""A time series' profiles, checked and turned into the columns of each step."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np

from solver.errors import InvalidInput, Notice, refuse
from solver.model.fields import Field
from solver.model.network import INJECTIONS, Network, faults_after, with_columns
from solver.model.table import Array, Table, is_triple
from solver.model.values import field_faults, quoted, suggestion, within_bounds
from solver.study.base import Options, chosen_rows, unknown_ids

# A factor on one of these also applies to the rows that give the other form.
_VOLTAGES = ("vm_pu", "vm_kv", "vm_kv_abc")
_FORMS = {key: forms for forms in (("p_mw", "p_mw_abc"), ("q_mvar", "q_mvar_abc"), _VOLTAGES) for key in forms}


@dataclass(frozen=True)
class Profile:
    table: str
    keys: tuple[str, ...]
    rows: Array | slice
    entries: Array  # by step; then by row, or one for all; then by phase for a list of three
    scales: bool

    def apply(self, step: int, network: Network, columns: dict[str, dict[str, Array]]) -> None:
        changed, entry = columns.setdefault(self.table, {}), self.entries[step]
        for key in self.keys:
            if key not in changed:
                changed[key] = (network[self.table][key] if self.scales else network[self.table].as_given(key)).astype(
                    float
                )
            if self.scales:
                changed[key][self.rows] *= entry[:, None] if entry.ndim < changed[key].ndim else entry
            else:
                changed[key][self.rows] = entry


def _fault(pointer: str, code: str, detail: str) -> InvalidInput:
    return InvalidInput([Notice(pointer, code, detail)])


def _as_array(entries: list[Any], count: int, triple: bool, scales: bool, pointer: str) -> Array:
    """Each entry is one value for all the rows or one for each; a factor on three phases may be a single number."""
    shapes: dict[tuple[int, ...], tuple[int, ...]] = {(): (1,), (count,): (count,)} if scales or not triple else {}
    shapes |= {(3,): (1, 3), (count, 3): (count, 3)} if triple else {}
    arrays: list[Array] = []
    for step, entry in enumerate(entries):
        try:
            arrays.append((array := np.array(entry, dtype=float)).reshape(shapes[array.shape]))
        except (KeyError, ValueError):
            one = "a list of three" if triple else "a value"
            detail = f"Each step takes {one} for all the elements, or a list with one for each of the {count}."
            raise _fault(f"{pointer}/{step}", "wrong_length", detail) from None
    if any(array.ndim == 2 for array in arrays):
        arrays = [array.reshape(len(array), -1) for array in arrays]
    return np.stack(np.broadcast_arrays(*arrays) if len({array.shape for array in arrays}) > 1 else arrays)


def _kind_faults(field: Field, key: str, entries: list[Any], pointer: str) -> Iterator[Notice]:
    for step, entry in enumerate(entries):
        values = entry if isinstance(entry, list) else [entry]
        types = set(
            map(
                type,
                values
                if not is_triple(field)
                else chain.from_iterable(v if isinstance(v, list) else [v] for v in values),
            )
        )
        if field.kind != "boolean" and bool in types:
            yield Notice(f"{pointer}/{step}", "wrong_type", f"{key} must be a number, not true or false.")
        elif field.kind == "boolean" and any(value not in (0, 1) for value in values):
            yield Notice(f"{pointer}/{step}", "wrong_type", f"{key} must be true or false, or 1 or 0.")


def _range_faults(table: Table, profile: Profile, pointer: str) -> Iterator[Notice]:
    rows = np.arange(len(table))[profile.rows]
    for key in profile.keys:
        field = table.fields[key].item or table.fields[key]
        if field.kind == "boolean" or (
            field.kind == "number" and {field.minimum, field.above, field.maximum} == {None}
        ):
            continue
        values = profile.entries.reshape(*profile.entries.shape[:2], -1)
        values = values * table[key][rows].reshape(len(rows), -1) if profile.scales else values
        wrong = ~np.isnan(values) & (~within_bounds(field, values) | ((field.kind == "integer") & (values % 1 != 0)))
        for step, index, phase in np.argwhere(wrong)[:100].tolist():
            for fault in field_faults(field, float(values[step, index, phase]), f"{pointer}/{step}", key):
                yield Notice(fault.pointer, fault.code, f"{table.label(rows[index])}: {fault.detail}")


def _profile(network: Network, given: Options, steps: int, pointer: str) -> Profile:
    table, key, scales = network[given["table"]], given["field"], given["scale"] is not None
    if scales == (given["values"] is not None):
        raise _fault(pointer, "conflicting_fields" if scales else "missing_field", "Give either values or scale.")
    changeable = [
        name
        for name, field in table.fields.items()
        if field.kind in ("number", "integer", "boolean") or is_triple(field)
    ]
    if key not in changeable:
        detail = f"{quoted(key)} is not a number or a flag of the {table.name}{suggestion(key, changeable)}"
        raise _fault(f"{pointer}/field", "unknown_field", detail)
    refuse(unknown_ids(table, given["ids"] or (), f"{pointer}/ids/{{}}"))
    rows, field = chosen_rows(table, given["ids"]), table.fields[key]
    if not len(rows):
        raise _fault(f"{pointer}/table", "unknown_reference", f"The network has no {table.name}.")
    if len(np.unique(rows)) < len(rows):
        raise _fault(f"{pointer}/ids", "duplicate_id", "ids names an element twice.")
    keys: tuple[str, ...] = (key,)
    if scales:
        forms = [form for form in ((key,) if is_triple(field) else _FORMS.get(key, (key,))) if form in table.fields]
        keys = tuple(form for form in forms if np.nan_to_num(table[form][rows]).any())
        if field.kind == "boolean" or not (keys or key in ("p_mw", "q_mvar") or table.given(*forms)[rows].any()):
            raise _fault(
                f"{pointer}/scale", "missing_field", f"These {table.name} have no {key} to scale; give values."
            )
    entries, pointer = given["scale" if scales else "values"], f"{pointer}/{'scale' if scales else 'values'}"
    if len(entries) != steps:
        raise _fault(pointer, "wrong_length", f"There are {steps} steps, but {len(entries)} entries here.")
    refuse(_kind_faults(field, key, entries, pointer))
    array = _as_array(entries, len(rows), is_triple(field), scales, pointer)
    in_order = len(rows) == len(table) and (np.diff(rows) > 0).all()
    profile = Profile(table.name, keys, slice(None) if in_order else rows, array, scales)
    refuse(_range_faults(table, profile, pointer))
    return profile


def _with_default_voltages(network: Network, given: list[Options]) -> Network:
    """The 1 p.u. that a slack holds by default, written out so that a factor reaches it."""
    columns = {}
    for name in {each["table"] for each in given if each["scale"] and each["field"] in _VOLTAGES} & {
        "sources",
        "generators",
    }:
        table = network[name]
        by_default = ~table.given(*_VOLTAGES) & (table["slack"] if name == "generators" else True)
        columns[name] = {"vm_pu": np.where(by_default, 1.0, table["vm_pu"])}
    return with_columns(network, columns)


class Profiles:
    """Raises `InvalidInput` for whatever is wrong at any step and can be known without building its grid."""

    def __init__(self, network: Network, given: list[Options], steps: int) -> None:
        network = _with_default_voltages(network, given)
        self._network, self._profiles, faults = network, [], []
        for index, each in enumerate(given):
            try:
                self._profiles.append(_profile(network, each, steps, f"/options/profiles/{index}"))
            except InvalidInput as refusal:
                faults += refusal.faults
        refuse(faults)
        self._structural = [p for p in self._profiles if not set(p.keys) <= INJECTIONS.get(p.table, set())]
        refuse(self._rule_faults())

    @property
    def change_the_grid(self) -> bool:
        return bool(self._structural)

    def grid_key(self, step: int) -> bytes:
        """Equal for the steps that differ only in their injections."""
        return b"".join(profile.entries[step].tobytes() for profile in self._structural)

    def _columns(self, step: int) -> dict[str, dict[str, Array]]:
        columns: dict[str, dict[str, Array]] = {}
        for profile in self._profiles:
            profile.apply(step, self._network, columns)
        return columns

    def network_at(self, step: int, like: Network | None = None) -> Network:
        """`like` is the network of a step with the same `grid_key`, whose prepared grid then serves again."""
        if like is None:
            return with_columns(self._network, self._columns(step))
        injections = {
            name: {key: column for key, column in changed.items() if key in INJECTIONS[name]}
            for name, changed in self._columns(step).items()
            if name in INJECTIONS
        }
        return with_columns(like, injections, same_grid=True)

    def _rule_faults(self) -> Iterator[Notice]:
        """At the first step, and where each profile that changes the grid is lowest and highest."""
        steps = {0}
        for profile in self._structural:
            by_step = profile.entries.reshape(len(profile.entries), -1)
            steps |= {*by_step.argmin(axis=0)[:20].tolist(), *by_step.argmax(axis=0)[:20].tolist()}
        for step in sorted(steps):
            if faults := self.faults_of(self.network_at(step)):
                yield from (
                    Notice(fault.pointer, fault.code, f"At step {step} of the profiles: {fault.detail}")
                    for fault in faults
                )
                return

    def warnings(self) -> Iterator[Notice]:
        """What is implausible at the step where each profile is largest, and not already at the first."""
        known = {(warning.pointer, warning.code) for warning in self.network_at(0).warnings}
        largest = {int(abs(each.entries).argmax()) // each.entries[0].size for each in self._profiles}
        for step in sorted(largest - {0})[:10]:
            for warning in self.network_at(step).warnings:
                if (warning.pointer, warning.code) not in known:
                    known.add((warning.pointer, warning.code))
                    yield Notice(warning.pointer, warning.code, f"At step {step} of the profiles: {warning.detail}")

    def faults_of(self, network: Network) -> list[Notice]:
        return [
            fault.under("/network") for fault in faults_after(network, {profile.table for profile in self._profiles})
        ]
