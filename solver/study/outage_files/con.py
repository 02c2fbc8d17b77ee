"""A PSS/E contingency description, or `.con` file: blocks of statements from `CONTINGENCY name` to `END`.

Elements are found by the ids that the import of a RAW file gives them:

    branch          i-j:circuit
    three windings  i-j-k:circuit is the star bus, and i-j-k:circuit:winding are the arms
    machine, load   i:id, and i:id:part for the further parts of a load
    shunt           i:id, or i:switched:id
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import permutations

from gridsolve.solver.model.network import Network
from gridsolve.solver.study.outage_files.entry import CannotFollow, Entry, refused_line

TableRow = tuple[str, int]

_LONGEST_NAME = 256
_COMMENT_LINE = re.compile(r"\s*(/|COM(\s|$)|$)", re.IGNORECASE)
_BLOCK_START = re.compile(r"\s*CONTINGENCY(?![^\s'\"])", re.IGNORECASE)
# A quoted name ends at the first quote that only a comment follows, so it may hold apostrophes.
_QUOTED_NAME = re.compile(r"(['\"])(.*?)\1\s*(/|$)")
_WORD = re.compile(r"'[^']*'|\"[^\"]*\"|/|[^\s,/]+")

_OPENING_VERBS = ("OPEN", "TRIP", "DISCONNECT", "REMOVE")
_BRANCH = re.compile(r"(?:BRANCH|LINE) FROM BUS (\d+) TO BUS (\d+)(?: TO BUS (\d+))?(?: (?:CIRCUIT|CKT) (\S+))?")
_DEVICE = re.compile(r"(MACHINE|UNIT|LOAD|SHUNT|SWSHUNT)(?: (\S+))? FROM BUS (\d+)")
_BUS = re.compile(r"BUS (\d+)")
_KINDS = {"generators": "MACHINE", "loads": "LOAD", "shunts": "SHUNT"}


class _Elements:
    """The network's elements, by the numbers and ids that a `.con` file calls them."""

    def __init__(self, network: Network) -> None:
        self._buses = network["buses"].row_of
        self._branches = {each.upper(): row for each, row in network["branches"].row_of.items()}
        self._star_buses = {each.upper(): row for each, row in self._buses.items() if ":" in each}
        self._devices: dict[tuple[str, str], list[tuple[str, TableRow]]] = defaultdict(list)
        for name, usual_kind in _KINDS.items():
            for row, element_id in enumerate(network[name].ids):
                bus, *rest = element_id.upper().split(":")
                kind = usual_kind
                if rest[:1] == ["SWITCHED"]:
                    kind = "SWSHUNT"
                    rest = rest[1:]
                self._devices[kind, bus].append((rest[0] if rest else "1", (name, row)))

    def bus(self, number: str) -> list[TableRow]:
        if number not in self._buses:
            raise CannotFollow("the network has no such bus")
        return [("buses", self._buses[number])]

    def branch(self, buses: list[str], circuit: str) -> list[TableRow]:
        """Return a branch, or the three arms of a transformer. The buses may come in any order."""
        for order in permutations(buses):
            element_id = f"{'-'.join(order)}:{circuit}"
            ids = [element_id] if len(buses) == 2 else [f"{element_id}:{winding}" for winding in (1, 2, 3)]
            if all(each in self._branches for each in ids):
                return [("branches", self._branches[each]) for each in ids]
        raise CannotFollow("the network has no such branch")

    def star_bus(self, buses: list[str], circuit: str) -> list[TableRow]:
        ids = (f"{'-'.join(order)}:{circuit}" for order in permutations(buses))
        return [("buses", self._star_buses[each]) for each in ids if each in self._star_buses]

    def devices(self, kind: str, bus: str, device_id: str | None) -> list[TableRow]:
        """Return the machines, loads or shunts with this id. Without an id, return all that the bus has."""
        on_bus = self._devices.get(("MACHINE" if kind == "UNIT" else kind, bus), [])
        found = [row for each, row in on_bus if device_id in (None, each)]
        if not found:
            raise CannotFollow(f"the network has no such {kind.lower()}")
        return found


def _words(line: str) -> list[str]:
    """Return a statement's words in capitals, without their quotes and without the comment."""
    words = _WORD.findall(line.upper())
    if "/" in words:
        words = words[: words.index("/")]
    return [word.strip("'\"").strip() for word in words]


def _named_rows(elements: _Elements, verb: str, subject: str) -> list[TableRow]:
    branch = _BRANCH.fullmatch(subject)
    if branch and verb in (*_OPENING_VERBS, "CLOSE"):
        buses = [bus.lstrip("0") for bus in branch.group(1, 2, 3) if bus]
        circuit = branch[4] or "1"
        rows = elements.branch(buses, circuit)
        if verb == "CLOSE":  # a three-winding transformer that is out of service has its star bus out too
            rows += elements.star_bus(buses, circuit)
        return rows
    if verb in _OPENING_VERBS:
        if device := _DEVICE.fullmatch(subject):
            return elements.devices(device[1], device[3].lstrip("0"), device[2])
        if bus := _BUS.fullmatch(subject):
            return elements.bus(bus[1].lstrip("0"))
    raise CannotFollow("this statement is not read")


def _follow(entry: Entry, elements: _Elements, line_number: int, line: str) -> None:
    verb, *subject = _words(line) or [""]
    try:
        rows = _named_rows(elements, verb, " ".join(subject))
    except CannotFollow as reason:
        entry.fail(line_number, line, str(reason))
        return
    changed = entry.closed if verb == "CLOSE" else entry.opened
    for name, row in rows:
        changed.setdefault(name, []).append(row)


def _block_name(line_number: int, line: str, text: str) -> str:
    """`text` is what follows the word CONTINGENCY."""
    in_quotes = _QUOTED_NAME.match(text)
    name = in_quotes[2] if in_quotes else re.split(r"(?:^|\s)/", text)[0]
    if not 0 < len(name.strip()) <= _LONGEST_NAME:
        reason = f"a contingency needs a name of 1 to {_LONGEST_NAME} characters"
        raise refused_line(line_number, line, reason, "out_of_range")
    return name.strip()


def _statements(lines: list[str]) -> Iterator[tuple[int, str]]:
    return ((number, line) for number, line in enumerate(lines, 1) if not _COMMENT_LINE.match(line))


def _reason_outside_a_block(line: str) -> str:
    if _words(line)[:1] in (["SINGLE"], ["DOUBLE"]):
        return "a rule for a subsystem is not read; use the option single_outages, with its areas and min_kv"
    return "only blocks from CONTINGENCY to END are read"


def read_con(network: Network, lines: list[str]) -> list[Entry]:
    elements = _Elements(network)
    statements = list(_statements(lines))
    entries: list[Entry] = []
    open_block: tuple[int, str] | None = None  # the line that started it
    for number, line in statements:
        is_end = _words(line) == ["END"]
        if start := _BLOCK_START.match(line):
            if open_block:
                entries[-1].fail(*open_block, "this block has no END")
            entries.append(Entry(_block_name(number, line, line[start.end() :].strip())))
            open_block = (number, line)
        elif open_block and is_end:
            open_block = None
        elif open_block:
            _follow(entries[-1], elements, number, line)
        elif not (is_end and number == statements[-1][0]):
            raise refused_line(number, line, _reason_outside_a_block(line))
    if open_block:
        entries[-1].fail(*open_block, "this block has no END")
    _number_repeated_names(entries)
    return entries


def _number_repeated_names(entries: list[Entry]) -> None:
    taken = {entry.id for entry in entries}
    counts: Counter[str] = Counter()
    for entry in entries:
        name = entry.id
        counts[name] += 1
        if counts[name] > 1:
            while f"{name}#{counts[name]}" in taken:
                counts[name] += 1
            entry.id = f"{name}#{counts[name]}"
