"""The field `ratings`: what an element may carry, by class, terminal and ambient temperature."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from gridsolve.solver.errors import Notice
from gridsolve.solver.model.fields import Field, choice, list_of, number, positive, record, text
from gridsolve.solver.model.rules import nominal_kv
from gridsolve.solver.model.table import Array, Table, Tables, per_column

NORMAL = "normal"
# An element's own fields that hold its normal rating, and so exclude a `normal` entry.
OWN_RATING_KEYS = ("max_i_ka", "max_mva")


def _ratings_field(title: str, *sides: str) -> Field:
    entry = record(
        title,
        "One point of a rating: a current or an apparent power.",
        name=text("The class of rating, such as `normal` or `emergency`.", default=NORMAL),
        ambient_c=number("Ambient temperature. Leave it out where the class has one value for all."),
        max_i_ka=positive("The current allowed at the terminal, per circuit."),
        max_mva=positive("The apparent power allowed at the terminal, per circuit."),
        side=choice("The terminal at which it holds. Without it, it holds at each terminal.", *sides),
        duration_s=positive("How long the class may be used."),
    )
    return list_of(entry, "What it may carry, by class, terminal and ambient temperature.", min_length=1)


RATINGS = _ratings_field("Rating", "from", "to")
WINDING_RATINGS = {
    ("hv", "lv"): _ratings_field("TransformerRating", "hv", "lv"),
    ("hv", "mv", "lv"): _ratings_field("Transformer3wRating", "hv", "mv", "lv"),
}


def rating_class(name: str) -> str:
    """Return the name of a class in the form in which it is compared."""
    return name.strip().lower()


def has_normal_entry(ratings: Sequence[Mapping[str, Any]] | None) -> bool:
    return any(rating_class(entry.get("name") or NORMAL) == NORMAL for entry in ratings or ())


class RatingEntries(NamedTuple):
    """All entries of a table's `ratings` as columns. An entry without a `side` stands once for each terminal."""

    row: Array
    position: Array  # in its row's list
    terminal: Array
    has_side: Array
    class_number: Array  # as in `class_numbers`
    ambient_c: Array  # this and the rest are NaN where they are not given
    max_i_ka: Array
    max_mva: Array
    duration_s: Array


@per_column("ratings")
def class_numbers(table: Table) -> dict[str, int]:
    """Number the classes that a table's ratings have, from 0 up."""
    given = dict.fromkeys(entry["name"] for ratings in table.columns.get("ratings", ()) for entry in ratings or ())
    return {name: number for number, name in enumerate(dict.fromkeys(map(rating_class, given)))}


@per_column("ratings")
def rating_entries(table: Table) -> RatingEntries:
    lists = table.columns["ratings"].tolist() if "ratings" in table.columns else []
    places = [(row, position) for row, ratings in enumerate(lists) for position in range(len(ratings or ()))]
    entries = [lists[row][position] for row, position in places]
    rows, positions = np.array(places, dtype=np.int64).reshape(-1, 2).T
    sides = np.array([entry["side"] or "" for entry in entries], dtype=str)
    numbers = class_numbers(table)
    classes = np.array([numbers[rating_class(entry["name"])] for entry in entries], dtype=np.int64)
    index, terminal = np.nonzero((sides[:, None] == np.array(table.sides)) | (sides[:, None] == ""))
    figures = [
        np.array([entry[key] for entry in entries], dtype=float)[index]
        for key in ("ambient_c", "max_i_ka", "max_mva", "duration_s")
    ]
    return RatingEntries(rows[index], positions[index], terminal, sides[index] != "", classes[index], *figures)


def entries_of_class(table: Table, name: str) -> Array:
    """Mark the `rating_entries` of one class."""
    return rating_entries(table).class_number == class_numbers(table).get(rating_class(name), -1)


def group_numbers(*columns: Array) -> Array:
    """Number the rows from 0 up, so that rows which agree in all these columns share a number. NaN equals NaN."""
    groups = np.zeros(len(columns[0]), dtype=np.int64)
    for column in columns:
        values, codes = np.unique(column, return_inverse=True)
        groups = np.unique(groups * len(values) + codes, return_inverse=True)[1]
    return groups


def curve_numbers(entries: RatingEntries) -> Array:
    """Number the curves over the ambient temperature. There is one for each terminal, class and quantity."""
    return group_numbers(entries.row, entries.terminal, entries.class_number, np.isnan(entries.max_mva))


def _count_in_group(groups: Array) -> Array:
    return np.bincount(groups)[groups]


def _broken_rules(table: Table, buses: Table, entries: RatingEntries) -> Iterator[tuple[Array, str, str, str]]:
    """Yield for each rule the entries that break it, and the field, code and words of the error."""
    by_current = ~np.isnan(entries.max_i_ka)
    by_power = ~np.isnan(entries.max_mva)
    is_normal = entries_of_class(table, NORMAL)
    yield ~by_current & ~by_power, "max_i_ka", "missing_field", "a rating needs max_i_ka or max_mva."
    yield by_current & by_power, "max_mva", "conflicting_fields", "give a rating either max_i_ka or max_mva, not both."
    if "hv" in table.sides:
        words = "a transformer's rating in kA needs its side."
        yield by_current & ~entries.has_side, "side", "missing_field", words
    else:
        terminal_kv = nominal_kv(buses, table.stacked("{}_bus", table.sides)[entries.row, entries.terminal])
        words = "a rating in kA needs the vn_kv of its bus."
        yield by_current & np.isnan(terminal_kv), "max_i_ka", "missing_field", words

    for key in OWN_RATING_KEYS:
        words = f"give either {key} or ratings of the class normal, not both."
        yield is_normal & table.given(key)[entries.row], "", "conflicting_fields", words

    curves = curve_numbers(entries)
    repeated = _count_in_group(group_numbers(curves, entries.ambient_c)) > 1
    unplaced = np.isnan(entries.ambient_c) & (_count_in_group(curves) > 1)
    words = "each point of one class of ratings needs an ambient_c of its own."
    yield repeated | unplaced, "", "conflicting_fields", words

    words = "the class normal may be used for ever, so it takes no duration_s."
    yield is_normal & ~np.isnan(entries.duration_s), "duration_s", "conflicting_fields", words
    classes = group_numbers(entries.row, entries.class_number)
    differing = _count_in_group(group_numbers(classes, entries.duration_s)) < _count_in_group(classes)
    words = "all entries of one class of ratings need the same duration_s."
    yield differing & ~is_normal, "", "conflicting_fields", words


def rating_errors(table: Table, tables: Tables) -> Iterator[Notice]:
    """Yield what is wrong with a table's `ratings`."""
    if "ratings" not in table.columns:
        return
    entries = rating_entries(table)
    for broken, key, code, words in _broken_rules(table, tables["buses"], entries):
        for row, position in zip(entries.row[broken].tolist(), entries.position[broken].tolist(), strict=True):
            yield table.notice(row, f"ratings/{position}/{key}" if key else "ratings", code, words)
