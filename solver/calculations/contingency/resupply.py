"""Resupply: which open points to close, so that load which an outage has cut off gets its supply back.

The answer is that of trying every set of closings, but few sets need a flow. The dead buses fall into parts that are
connected within themselves, and a set restores exactly the parts that it joins to the live grid. So the load that it
leaves dead follows from the graph. Sets are tried from the least such load upwards, until no other one can win.
"""

from collections.abc import Generator
from itertools import combinations
from math import comb
from typing import NamedTuple

import numpy as np

from gridsolve.solver.calculations.contingency.findings import Findings
from gridsolve.solver.elements.common import terminal_buses
from gridsolve.solver.errors import refuse
from gridsolve.solver.grid.connectivity import bus_islands
from gridsolve.solver.model.case import Case, Change
from gridsolve.solver.model.fields import boolean, integer, record
from gridsolve.solver.model.format import SIDES
from gridsolve.solver.model.network import Network, RowsByTable
from gridsolve.solver.model.table import Array
from gridsolve.solver.study.base import Options
from gridsolve.solver.study.regions import RowFinder, ids_by_table

RESUPPLY_ID = "resupply"
# The tables that can be closed, in the order that decides between equal sets.
TABLES = ("lines", "transformers", "branches", "switches")

RESUPPLY = record(
    "Resupply",
    "After each outage that loses load, search for the open points whose closing restores the most.",
    max_closings=integer("How many may be closed.", minimum=1, maximum=4, default=1),
    radial=boolean("Whether each closing must join two parts that are not yet connected.", True),
    candidates=record(
        "Candidates", "What may be closed (all that is in service and open if not given).", **ids_by_table(TABLES)
    ),
)

# Powers this close count as equal.
_ALIKE_MW = 1e-6
_MOST_SETS = 50_000
# All live buses count as one part.
_LIVE = -1


class Closing(NamedTuple):
    table: int  # its position in `TABLES`
    row: int


# In rising order.
Closings = tuple[Closing, ...]
# How a trial ended: the findings of its round, and its position among them.
Outcome = tuple[Findings, int]


class Allowed(NamedTuple):
    """A set of closings whose flow keeps the limits and restores some load."""

    closings: Closings
    p_lost_load_mw: float
    p_loss_mw: float
    outcome: Outcome


class ResupplyRules(NamedTuple):
    """The option `resupply`, with its candidates as rows."""

    max_closings: int
    radial: bool
    named: RowsByTable | None

    @classmethod
    def of(cls, network: Network, given: Options) -> "ResupplyRules":
        if given["candidates"] is None:
            return cls(given["max_closings"], given["radial"], None)
        finder = RowFinder(network)
        named = finder.rows(given["candidates"], "/options/resupply/candidates")
        refuse(finder.errors)
        return cls(given["max_closings"], given["radial"], named)


def _switch_keys(name: str) -> list[str]:
    return ["closed"] if name == "switches" else [f"{side}_closed" for side in SIDES[name]]


def closing_case(closings: Closings) -> Case:
    """Return the case that puts these elements in service and closes them."""
    return Case(
        tuple(
            Change(TABLES[table], key, np.array([row]), 1.0)
            for table, row in closings
            for key in ("in_service", *_switch_keys(TABLES[table]))
        )
    )


def _candidates(after: Network, outage: RowsByTable, named: RowsByTable | None, dead: Array) -> dict[Closing, Array]:
    """Return what may be closed after this outage, each with its two buses."""
    found: dict[Closing, Array] = {}
    for position, name in enumerate(TABLES):
        table = after[name]
        if not len(table):
            continue
        is_open = ~np.all([table[key] for key in _switch_keys(name)], axis=0)
        if named is None:
            usable = is_open & table["in_service"]
        else:
            usable = (is_open | ~table["in_service"]) & np.isin(np.arange(len(table)), named.get(name, ()))
        usable[outage.get(name, [])] = False
        if not usable.any():
            continue
        buses = terminal_buses(after, name)
        usable &= dead[buses].any(axis=1) & after["buses"]["in_service"][buses].all(axis=1)
        found |= {Closing(position, row): buses[row] for row in np.flatnonzero(usable).tolist()}
    return found


class AfterOutage(NamedTuple):
    """The state from which a resupply starts. Arrays are by bus."""

    network: Network
    dead: Array
    load_mw: Array  # of the base case, as far as it is still in service
    out_of_service_mw: float  # the rest of it, which no closing brings back
    may_restart: Array  # the buses whose generator may become the slack, once their part has grown


class ResupplySearch:
    """The search after one outage."""

    def __init__(self, rules: ResupplyRules, outage: Case, p_lost_load_mw: float, state: AfterOutage) -> None:
        self._rules = rules
        self._outage = outage
        self._lost_alone_mw = p_lost_load_mw
        self._out_of_service_mw = state.out_of_service_mw
        self._allowed: list[Allowed] = []
        self.warning: str | None = None
        self._parts_of: dict[Closing, list[int]] = {}
        if candidates := _candidates(state.network, outage.outages, rules.named, state.dead):
            part = np.full(len(state.dead), _LIVE)
            part[state.dead] = np.unique(bus_islands(state.network)[state.dead], return_inverse=True)[1]
            self._parts_of = {closing: part[buses].tolist() for closing, buses in candidates.items()}
            self._dead_mw = np.bincount(part[state.dead], state.load_mw[state.dead])
            self._supplying = {_LIVE, *part[state.may_restart].tolist()}

    def _restored_parts(self, closings: Closings) -> set[int] | None:
        """Return the dead parts that a set supplies. Return None if it is not radial, or has a needless closing."""
        groups: list[set[int]] = []  # of parts that the closings join
        for closing in closings:
            one, other = ends = self._parts_of[closing]
            touched = [group for group in groups if one in group or other in group]
            if self._rules.radial and (one == other or any(group.issuperset(ends) for group in touched)):
                return None
            groups = [group for group in groups if group not in touched] + [set(ends).union(*touched)]
        # A closing among parts that stay dead changes nothing, so the same set without it wins.
        if any(group.isdisjoint(self._supplying) for group in groups):
            return None
        return set().union(*groups) - {_LIVE}

    def _sets_of_size(self, size: int) -> list[tuple[float, Closings]]:
        """Return the sets worth trying, each with the least load that it can leave lost. The best come first."""
        unrestored_mw = self._out_of_service_mw + self._dead_mw.sum()
        found = []
        for closings in combinations(self._parts_of, size):
            restored = self._restored_parts(closings)
            if restored is not None:
                found.append((unrestored_mw - sum(self._dead_mw[part] for part in restored), closings))
        return sorted(found)

    def _could_win(self, lost_mw: float, size: int) -> bool:
        if lost_mw >= self._lost_alone_mw - _ALIKE_MW:
            return False
        best = self.best()
        if best is None:
            return True
        if size > len(best.closings):
            return lost_mw < best.p_lost_load_mw - _ALIKE_MW
        return lost_mw <= best.p_lost_load_mw + _ALIKE_MW

    def _note(self, closings: Closings, found: Findings, case: int) -> None:
        lost_mw = found["p_lost_load_mw"][case]
        if found["severity"][case] == 0 and lost_mw < self._lost_alone_mw - _ALIKE_MW:
            self._allowed.append(Allowed(closings, lost_mw, found["p_loss_mw"][case], (found, case)))

    def run(self) -> Generator[list[Case], list[Outcome], Allowed | None]:
        """Yield the cases that it needs solved, round by round, and return the best set."""
        for size in range(1, min(self._rules.max_closings, len(self._parts_of)) + 1):
            # No set can do better than to restore every part but those whose load is negative.
            if not self._could_win(self._out_of_service_mw + np.minimum(self._dead_mw, 0).sum(), size):
                break
            if size > 1 and comb(len(self._parts_of), size) > _MOST_SETS:
                self.warning = (
                    f"The resupply has {len(self._parts_of)} candidates, so sets of {size} and more were not tried. "
                    "Name fewer candidates."
                )
                break
            sets = self._sets_of_size(size)
            while sets and self._could_win(sets[0][0], size):
                equals = [closings for lost_mw, closings in sets if lost_mw <= sets[0][0] + _ALIKE_MW]
                sets = sets[len(equals) :]
                outcomes = yield [self._outage.then(closing_case(closings)) for closings in equals]
                for closings, (found, case) in zip(equals, outcomes, strict=True):
                    self._note(closings, found, case)
        return self.best()

    def best(self) -> Allowed | None:
        """Return the set with the least lost load, then the fewest closings, then the lowest losses, then the first."""
        if not self._allowed:
            return None
        least_mw = min(each.p_lost_load_mw for each in self._allowed)
        best = [each for each in self._allowed if each.p_lost_load_mw <= least_mw + _ALIKE_MW]
        fewest = min(len(each.closings) for each in best)
        best = [each for each in best if len(each.closings) == fewest]
        lowest_mw = min(each.p_loss_mw for each in best)
        return min((each for each in best if each.p_loss_mw <= lowest_mw + _ALIKE_MW), key=lambda each: each.closings)
