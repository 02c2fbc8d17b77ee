"""A network made ready for a writer: its equivalent, with numbered buses and a report."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from gridsolve.service.formats.errors import quote
from gridsolve.service.formats.writing.numbering import numbered
from gridsolve.service.formats.writing.report import Report
from gridsolve.solver import InvalidInput, Network, Notice, Study
from gridsolve.solver.equivalent import (
    Abilities,
    Array,
    Branches,
    Rating,
    Rows,
    TapChangers,
    equivalent_of,
    rating_classes,
    rating_of,
    tap_changers,
)

# The bus types that MATPOWER and PSS/E have in common.
PQ, PV, SLACK, ISOLATED = 1, 2, 3, 4

_HIGHEST_AREA = 9999
# What is left of an admittance below this is only the rounding of a difference.
_NO_ADMITTANCE_PU = 1e-14


def require_balanced(network: Network) -> None:
    """Refuse a network that a balanced flow refuses, as no file of a balanced model can stand for it."""
    try:
        Study(network, "load_flow")
    except InvalidInput as refusal:
        words = "The format holds only what a balanced flow takes."
        raise InvalidInput(
            Notice(error.pointer.removeprefix("/network"), "not_modelled", f"{words} {error.detail}")
            for error in refusal.faults
        ) from None


class ExportCase:
    """`buses`, `branches`, `machines`, `loads` and `shunts` are the equivalent's; `numbers` are those of its buses."""

    def __init__(self, network: Network, report: Report, abilities: Abilities, lowest_number: int = 1) -> None:
        require_balanced(network)
        equivalent = equivalent_of(network, abilities)
        self.network = network
        self.report = report
        self.buses = equivalent.buses
        self.branches = equivalent.branches
        self.joins = equivalent.joins
        self.machines = equivalent.machines
        self.loads = equivalent.loads
        self.shunts = equivalent.shunts
        self.bus_position = equivalent.bus_position
        self.is_own_bus = self.buses.table == "buses"

        own_ids = self.buses[self.is_own_bus].ids(network)
        self.numbers = numbered([*own_ids, *[None] * (len(self.buses) - len(own_ids))], lowest_number)
        report.add(equivalent.differences)
        report.name_rows("buses", np.arange(len(self.bus_position)), self.numbers[self.bus_position].astype(str))

    def names(self, elements: Rows) -> list[str]:
        """Return each row's name, or else its id. A part of an element says which part it is."""
        given = elements.field(self.network, "name", None).tolist()
        names = [name or own_id for name, own_id in zip(given, elements.ids(self.network), strict=True)]
        for index in (elements.part != "").nonzero()[0].tolist():
            names[index] += f" {elements.part[index]}"
        return names

    def bus_field(self, key: str) -> Array:
        """Return a field of the buses. An added bus has that of the bus beside it."""
        return self.network["buses"][key][self.buses.like]

    def voltage_limits(self, prefix: str = "") -> tuple[Array, Array]:
        """Return the buses' lower and upper limits. Of merged buses the tightest count."""
        low, high = np.full((2, len(self.buses)), np.nan)
        np.fmax.at(low, self.bus_position, self.network["buses"][f"{prefix}vm_min_pu"])
        np.fmin.at(high, self.bus_position, self.network["buses"][f"{prefix}vm_max_pu"])
        return np.fmin(low, np.where(np.isnan(low), np.nan, high)), high

    def group_numbers(self, key: str) -> tuple[Array, dict[int, str | None]]:
        """Return the number of each bus's area or zone, and the name that each number stands for."""
        names = self.bus_field(key).tolist()
        distinct = list(dict.fromkeys(names))
        number_of = dict(zip(distinct, numbered(distinct, highest=_HIGHEST_AREA).tolist(), strict=True))
        return np.array([number_of[name] for name in names]), {number: name for name, number in number_of.items()}

    def bus_types(self, has_machine: Array) -> Array:
        """Return each bus's type. `has_machine` marks the machines that make their bus a generator's."""
        machines = self.machines
        types = np.full(len(self.buses), PQ)
        types[machines.bus[machines.in_service & has_machine]] = PV
        types[machines.bus[machines.in_service & machines.is_slack]] = SLACK
        types[~self.buses.energized] = ISOLATED
        is_dead = ~self.buses.energized & self.is_own_bus & self.bus_field("in_service")
        reason = "Buses that no source reaches are written as isolated, and their branches as out of service"
        self.report.warn(self.buses, is_dead, reason, "model_differs")
        return types

    def is_live(self, branches: Branches) -> Array:
        """Tell which branches are in service between buses that are not isolated."""
        return branches.in_service & self.buses.energized[branches.buses].all(axis=1)

    def leading_machines(self) -> Array:
        """Return for each machine the one whose set point it must repeat: one on its bus that holds a voltage."""
        machines, own = self.machines, np.arange(len(self.machines))
        holders = (machines.in_service & (machines.regulated_bus >= 0)).nonzero()[0]
        leader = np.full(len(self.buses), -1)
        leader[machines.bus[holders[::-1]]] = holders[::-1]
        return np.where(machines.in_service & (leader[machines.bus] >= 0), leader[machines.bus], own)

    def power_limits(self) -> tuple[Array, Array]:
        """Return the machines' least and most active power, NaN if there is none. With a most, the least is 0."""
        low, high = (self.machines.field(self.network, key) for key in ("p_min_mw", "p_max_mw"))
        starts_at_zero = np.isnan(low) & ~np.isnan(high) & (self.machines.table == "generators")
        return np.where(starts_at_zero, np.minimum(high, 0), low), high

    def ratings(self, branches: Branches, classes: Sequence[str]) -> list[Rating]:
        """Return the normal rating, and then one for each of the format's further classes.

        A class of that name keeps its place. The network's other classes take the free places in their order.
        """
        own = rating_classes(self.network)
        places: list[str | None] = [name.lower() if name.lower() in own else None for name in classes]
        for name in (name for name in own if name not in places):
            has_class = ~np.isnan(rating_of(self.network, branches, name).mva)
            if None in places:
                reason = f"The rating {quote(name)} is written as {classes[places.index(None)]}, without any duration"
                self.report.warn(branches, has_class, reason, "model_differs")
                places[places.index(None)] = name
            else:
                self.report.warn(branches, has_class, f"The format has no place for the rating {quote(name)}")

        listed = branches.field(self.network, "ratings", None).tolist()
        by_weather = [
            any(each["ambient_c"] is not None for each in entries) if entries else False for entries in listed
        ]
        reason = "Of ratings by ambient temperature, the lowest is written"
        self.report.warn(branches, np.array(by_weather, dtype=bool), reason, "model_differs")
        none = Rating(np.full(len(branches), np.nan), np.zeros(len(branches), dtype=bool))
        further = (rating_of(self.network, branches, name) if name else none for name in places)
        return [rating_of(self.network, branches), *further]

    @cached_property
    def taps(self) -> TapChangers:
        """The branches' tap changers, for a format that has them."""
        taps = tap_changers(self.network, self.branches)
        reason = "The present tap is exact, but the others are equal steps of either ratio or angle, at its impedance"
        self.report.warn(self.branches, taps.is_simplified, reason, "model_differs")
        return taps

    def add_shunts(self, branches: Branches, y_pu: Array) -> None:
        """Add as shunts the admittances, by branch and end, that the format's branches have no place for."""
        is_there = abs(y_pu) > _NO_ADMITTANCE_PU
        owners = branches[is_there.nonzero()[0]]
        part = np.full(len(owners), "shunt", dtype=object)
        power_mva = y_pu[is_there].conj() * self.network.base_mva
        added = type(self.shunts)(
            owners.table, owners.row, part, branches.buses[is_there], owners.in_service, power_mva
        )
        self.shunts = self.shunts.joined([self.shunts, added])
