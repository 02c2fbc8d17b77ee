"""What is found out about many cases, kept in columns: their figures, their violations and the buses that they lose."""

from dataclasses import dataclass, replace
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from gridsolve.solver.model.table import Array
from gridsolve.solver.study.batch import Part

# A kind of violation: its table, its name and its field.
Kind = tuple[str, str, str]

_VIOLATION_COLUMNS: dict[str, DTypeLike] = {
    "kind": np.uint8,  # a position in `Findings.kinds`
    "row": np.int32,
    "value": float,
    "limit": float,
    "base_value": float,
    "new": bool,
}
# `closed` holds the table, as a position in `resupply.TABLES`, and the row of each element that a resupply closes.
_LIST_COLUMNS: dict[str, dict[str, DTypeLike]] = {
    "violations": _VIOLATION_COLUMNS,
    "dead_buses": {"row": np.int32},
    "closed": {"table": np.uint8, "row": np.int32},
}
_RANKED_BY = ("secure", "p_lost_load_mw", "severity", "dead_bus_count", "step", "outage")


class Lists(NamedTuple):
    """A short list of rows for each case. The rows of all cases lie one after another in the columns."""

    counts: Array
    columns: dict[str, Array]

    @classmethod
    def of(cls, name: str, counts: Array, **columns: Array) -> "Lists":
        """Without `columns`, every count must be 0."""
        typed = {key: np.asarray(columns.get(key, ()), dtype) for key, dtype in _LIST_COLUMNS[name].items()}
        return cls(counts.astype(np.int32), typed)

    @classmethod
    def joined(cls, many: list["Lists"]) -> "Lists":
        columns = {key: np.concatenate([each.columns[key] for each in many]) for key in many[0].columns}
        return cls(np.concatenate([each.counts for each in many]), columns)

    @property
    def starts(self) -> Array:
        """The first row of each case, followed by the end of the last."""
        return np.append(0, np.cumsum(self.counts))

    def take(self, cases: Array, most: int | None = None) -> "Lists":
        """Return the lists of these cases, each cut to its first `most` rows."""
        counts = self.counts[cases]
        if most is not None:
            counts = np.minimum(counts, min(most, counts.max(initial=0)))
        new_starts = np.cumsum(counts) - counts
        rows = np.arange(counts.sum()) + np.repeat(self.starts[cases] - new_starts, counts)
        return Lists(counts, {key: column[rows] for key, column in self.columns.items()})


@dataclass(frozen=True)
class Findings:
    """The findings of some cases. Each array has an entry for each case, and a case that failed has NaN figures.

    The figures are the numeric columns of an outage's row, with `secure` as 0 or 1, and these for internal use:
    `dead_bus_count`; `cut_off_count`, the loads and machines that are cut off; and `outage`, `remedy` and `step`,
    which are positions in their lists.
    """

    figures: dict[str, Array]
    errors: Array  # why there is no solution, or None
    warnings: Array
    lists: dict[str, Lists]
    kinds: list[Kind]

    @classmethod
    def of(cls, count: int, figures: dict[str, Array], kinds: list[Kind] | None = None, **lists: Lists) -> "Findings":
        """Return findings without errors and warnings. Figures and lists that are not given are NaN and empty."""
        none = np.zeros(count)
        all_lists = {name: lists[name] if name in lists else Lists.of(name, none) for name in _LIST_COLUMNS}
        return cls(figures, np.full(count, None), np.full(count, None), all_lists, kinds or [])

    @classmethod
    def failed(cls, error: str) -> "Findings":
        return replace(cls.of(1, {}), errors=np.array([error], dtype=object))

    @classmethod
    def joined(cls, many: list["Findings"]) -> "Findings":
        """Return the cases of all these findings, one after another."""
        if not many:
            return cls.of(0, {})
        if len(many) == 1:
            return many[0]
        kinds = list(dict.fromkeys(kind for each in many for kind in each.kinds))
        many = [each._with_kinds(kinds) for each in many]
        keys = dict.fromkeys(key for each in many for key in each.figures)
        return cls(
            {key: np.concatenate([each[key] for each in many]) for key in keys},
            np.concatenate([each.errors for each in many]),
            np.concatenate([each.warnings for each in many]),
            {name: Lists.joined([each.lists[name] for each in many]) for name in _LIST_COLUMNS},
            kinds,
        )

    @classmethod
    def picked(cls, cases: list[tuple["Findings", int]]) -> "Findings":
        """Return single cases of several findings, each given by its findings and its position there."""
        sources = list({id(found): found for found, _ in cases}.values())
        first_case = dict(zip(map(id, sources), accumulate(map(len, sources), initial=0), strict=False))
        return cls.joined(sources).take(np.array([first_case[id(found)] + at for found, at in cases], dtype=int))

    def _with_kinds(self, kinds: list[Kind]) -> "Findings":
        if self.kinds == kinds[: len(self.kinds)]:
            return self
        counts, columns = self.lists["violations"]
        positions = np.array([kinds.index(kind) for kind in self.kinds], dtype=np.uint8)
        violations = Lists(counts, columns | {"kind": positions[columns["kind"]]})
        return replace(self, lists=self.lists | {"violations": violations}, kinds=kinds)

    def __len__(self) -> int:
        return len(self.errors)

    def __getitem__(self, key: str) -> Array:
        return self.figures[key] if key in self.figures else np.full(len(self), np.nan)

    @property
    def converged(self) -> Array:
        return ~np.isnan(self["secure"])

    @property
    def secure(self) -> Array:
        return self["secure"] == 1

    def with_figures(self, **figures: Array | float) -> "Findings":
        """Return the findings with more figures. A single number holds for every case."""
        more = {key: np.full(len(self), values, dtype=float) for key, values in figures.items()}
        return replace(self, figures=self.figures | more)

    def take(self, cases: Array, most_violations: int | None = None) -> "Findings":
        figures = {key: values[cases] for key, values in self.figures.items()}
        lists = {
            name: each.take(cases, most_violations if name == "violations" else None)
            for name, each in self.lists.items()
        }
        return Findings(figures, self.errors[cases], self.warnings[cases], lists, self.kinds)

    def worst_first(self) -> Array:
        """Return the cases in their ranking: those that fail, then by load lost, by severity and by buses lost.

        Secure cases come last. Equal cases go by their `step`, if they have one, and then by their `outage`.
        """
        # Rounded, so that outages which are equal but for the iterations' tolerance keep their order.
        lost_mw = np.maximum(self["p_lost_load_mw"], 0).round(9)
        harm = [self["dead_bus_count"], self["severity"].round(5), lost_mw]
        harm += [~self.converged, ~self.secure]
        by_harm = -np.nan_to_num(np.array(harm, dtype=float)) * ~self.secure
        return np.lexsort([self["outage"], np.nan_to_num(self["step"]), *by_harm])

    def only_for_ranking(self) -> "Findings":
        """Return no more than `worst_first` needs, which takes little room."""
        return Findings.of(len(self), {key: self[key] for key in _RANKED_BY})

    def to_part(self) -> Part:
        return {
            "figures": {key: values for key, values in self.figures.items() if not np.isnan(values).all()},
            "errors": self.errors.tolist(),
            "warnings": self.warnings.tolist(),
            "lists": {name: each._asdict() for name, each in self.lists.items()},
            "kinds": [list(kind) for kind in self.kinds],
        }

    @classmethod
    def of_parts(cls, parts: list[Part], key: str) -> "Findings":
        """Return the findings that all these parts hold under one key."""
        return cls.joined([cls._of_part(part[key]) for part in parts])

    @classmethod
    def _of_part(cls, part: Part) -> "Findings":
        return cls(
            part["figures"],
            np.array(part["errors"], dtype=object),
            np.array(part["warnings"], dtype=object),
            {name: Lists(**each) for name, each in part["lists"].items()},
            [(table, name, field) for table, name, field in part["kinds"]],
        )
