"""Checks a time series' profiles for whatever is wrong at any step and can be known without building its grid."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from gridsolve.solver.errors import InvalidInput, Notice, refuse
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.table import Array, Table, is_triple
from gridsolve.solver.model.values import field_faults, quoted, suggestion, within_bounds
from gridsolve.solver.study.base import Options
from gridsolve.solver.study.profiles.profiles import (
    Profile,
    Profiles,
    given_entries,
    scaled_forms,
    with_default_voltages,
)
from gridsolve.solver.study.profiles.selection import refusal, selection

_FAULTS_SHOWN = 100
_STEPS_TRIED = 20


def _has_flag(entries: Any) -> bool:
    if isinstance(entries, np.ndarray):
        return entries.dtype.kind == "b"
    types = set(map(type, entries))
    lists = (entry for entry in entries if isinstance(entry, list | tuple | np.ndarray))
    nested = bool(types & {list, tuple, np.ndarray})
    return bool(types & {bool, np.bool_}) or (nested and _has_flag(list(chain.from_iterable(lists))))


def _evened_out(entries: Any, width: int, shapes: list[tuple[int, ...]], pointer: str) -> Array:
    """Step by step, where some give one value for all and others one for each."""
    arrays = []
    for step, entry in enumerate(entries):
        try:
            arrays.append(np.array(entry, dtype=float))
            shapes.index(arrays[-1].shape)
        except ValueError:
            one = "a list of three" if (width, 3) in shapes else "a value"
            detail = f"Each step takes {one} for all the elements, or a list with one for each of the {width}."
            raise refusal(f"{pointer}/{step}", "wrong_length", detail) from None
    if (width, 3) in shapes:  # a list of three is by phase, and any other by row
        arrays = [array if array.shape[-1:] == (3,) else array.reshape(-1, 1) for array in arrays]
    return np.stack([np.broadcast_to(array, shapes[-1]) for array in arrays])


def _as_array(entries: Any, width: int, triple: bool, scales: bool, pointer: str) -> Array:
    """Each entry is one value for all the rows or one for each; a factor on three phases may be a single number."""
    shapes: list[tuple[int, ...]] = [(), (width,)] if scales or not triple else []
    shapes += [(3,), (width, 3)] if triple else []
    try:
        array = np.asarray(entries, dtype=float)
    except ValueError:
        return _evened_out(entries, width, shapes, pointer)
    return array if array.shape[1:] in shapes else _evened_out(entries, width, shapes, pointer)


def _kind_errors(table: Table, given: Options, array: Array, pointer: str) -> Iterator[Notice]:
    key, entries, by_step = given["field"], given_entries(given), array.reshape(len(array), -1)
    if table.fields[key].kind == "boolean":
        wrong, wanted = ((by_step != 0) & (by_step != 1)).any(axis=1), "true or false, or 1 or 0"
    elif _has_flag(entries):
        wrong, wanted = np.array([_has_flag([entry]) for entry in entries]), "a number, not true or false"
    elif np.isnan(array.min()) and (table.name, key, given["scale"] is None) != ("measurements", "value", True):
        wrong, wanted = np.isnan(by_step).any(axis=1), "a number, not null"
    else:
        return
    for step in wrong.nonzero()[0][:_FAULTS_SHOWN].tolist():
        yield Notice(f"{pointer}/{step}", "wrong_type", f"{key} must be {wanted}.")


def _range_errors(table: Table, profile: Profile, pointer: str) -> Iterator[Notice]:
    rows = np.arange(len(table))[profile.rows]
    for key in profile.keys:
        field = table.fields[key].item or table.fields[key]
        unbounded = field.kind == "number" and {field.minimum, field.above, field.maximum} == {None}
        if field.kind == "boolean" or unbounded:
            continue
        values = np.atleast_3d(profile.at(slice(None)))
        values = values * table[key][rows].reshape(len(rows), -1) if profile.scales else values
        wrong = ~np.isnan(values) & (~within_bounds(field, values) | ((field.kind == "integer") & (values % 1 != 0)))
        for step, index, phase in np.argwhere(wrong)[:_FAULTS_SHOWN].tolist():
            for error in field_faults(field, float(values[step, index, phase]), f"{pointer}/{step}", key):
                yield replace(error, detail=f"{table.label(rows[index])}: {error.detail}")


def _has_something_to_scale(table: Table, key: str, rows: Array) -> bool:
    forms = scaled_forms(table, key)
    by_default = key in ("p_mw", "q_mvar") or any(table.fields[form].default for form in forms)
    return table.fields[key].kind != "boolean" and (by_default or bool(table.given(*forms)[rows].any()))


def _checked(table: Table, given: Options, steps: int, pointer: str) -> Options:
    key, scales = given["field"], given["scale"] is not None
    if scales == (given["values"] is not None):
        raise refusal(pointer, "conflicting_fields" if scales else "missing_field", "Give either values or scale.")
    changeable = [
        k for k, field in table.fields.items() if field.kind in ("number", "integer", "boolean") or is_triple(field)
    ]
    if key not in changeable:
        detail = f"{quoted(key)} is not a number or a flag of the {table.name}{suggestion(key, changeable)}"
        raise refusal(f"{pointer}/field", "unknown_field", detail)
    chosen, form, entries = selection(table, given, pointer), "scale" if scales else "values", given_entries(given)
    pointer = f"{pointer}/{form}"
    if scales and not _has_something_to_scale(table, key, chosen.rows):
        raise refusal(pointer, "missing_field", f"These {table.name} have no {key} to scale; give values.")
    if len(entries) != steps:
        raise refusal(pointer, "wrong_length", f"There are {steps} steps, but {len(entries)} entries here.")
    array = _as_array(entries, chosen.width, is_triple(table.fields[key]), scales, pointer)
    refuse(_kind_errors(table, given, array, pointer))
    checked = {**given, form: array}
    refuse(_range_errors(table, Profile.of(table, checked, chosen), pointer))
    return checked


def checked_profiles(network: Network, given: list[Options], steps: int) -> list[Options]:
    """The same, with their entries as arrays. Raises `InvalidInput`."""
    network, checked, errors = with_default_voltages(network, given), [], []
    for index, each in enumerate(given):
        try:
            checked.append(_checked(network[each["table"]], each, steps, f"/options/profiles/{index}"))
        except InvalidInput as refused:
            errors += refused.faults
    refuse(errors)
    return checked


def _at_step(step: int, notice: Notice) -> Notice:
    return replace(notice, detail=f"At step {step} of the profiles: {notice.detail}")


def rule_errors(profiles: Profiles) -> list[Notice]:
    """At the first step, and where each profile that changes the grid is lowest and highest."""
    steps = {0}
    for profile in profiles.structural:
        by_step = profile.entries.reshape(len(profiles), -1)[:, :_STEPS_TRIED]
        steps |= {*by_step.argmin(axis=0).tolist(), *by_step.argmax(axis=0).tolist()}
    for step in sorted(steps):
        if errors := profiles.errors_of(profiles.network_at(step)):
            return [_at_step(step, error) for error in errors]
    return []


def _step_of_largest(entries: Array) -> int:
    extreme = max(entries.argmax(), entries.argmin(), key=lambda at: abs(entries.flat[at]))
    return int(extreme) // entries[0].size


def later_warnings(
    profiles: Profiles, first: Network, warnings_of: Callable[[Network], list[Notice]]
) -> Iterator[Notice]:
    """What draws a warning at the step where each profile is largest, and not already at the first.

    `warnings_of` are those of a flow, which are asked for where that takes no new grid.
    """
    grids = profiles.first_alike(profiles.structural)
    known = {(warning.pointer, warning.code) for warning in (*first.warnings, *warnings_of(first))}
    for step in sorted({_step_of_largest(each.entries) for each in profiles.each} - {0})[:_STEPS_TRIED]:
        network = profiles.case_at(step).applied_to(first)
        for warning in (*network.warnings, *(() if grids[step] else warnings_of(network))):
            if (warning.pointer, warning.code) not in known:
                known.add((warning.pointer, warning.code))
                yield _at_step(step, warning)
