"""Networks of odd shapes against a plain feeder of the same size, from the document to the result."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

from benchmarks.measuring import Finding, in_turns, timed, within
from benchmarks.networks import Document, feeder
from gridsolve.service.schemas import load_network
from gridsolve.solver import calculate

_TIMES_A_FEEDER = 3
_MACHINE = {"p_mw": 0, "vm_pu": 1, "sn_mva": 1, "xdss_pu": 0.2, "cos_phi": 0.85}


def _machines_on_one_bus(size: int) -> Document:
    limits = ({"q_min_mvar": -1 - number % 7, "q_max_mvar": 1 + number / size} for number in range(size))
    machines = [{"id": number, "bus": 5, "p_mw": 1 / size, "vm_pu": 1.02, **each} for number, each in enumerate(limits)]
    return feeder(10) | {"generators": machines}


def _star(size: int) -> Document:
    document = feeder(size)
    return document | {"lines": [line | {"from_bus": 0} for line in document["lines"]]}


def _star_of_identical_lines(size: int) -> Document:
    document = _star(size)
    document["lines"] = [line | {"r_ohm": 1, "x_ohm": 1, "b_us": 0} for line in document["lines"]]
    return document | {"loads": [{"id": bus, "bus": bus, "p_mw": 10 / size} for bus in range(1, size)]}


def _quoted_numbers(size: int) -> Document:
    document = feeder(size)
    lines = [line | {key: str(line[key]) for key in ("r_ohm", "x_ohm", "b_us")} for line in document["lines"]]
    return document | {"lines": lines}


def _converters(size: int) -> Document:
    converter = {"p_mw": 0, "sn_mva": 10 / size, "converter_current_pu": 1.2}
    return feeder(size) | {"generators": [{"id": bus, "bus": bus, **converter} for bus in range(0, size, 2)]}


def _units(size: int) -> Document:
    """Half of the buses are those of the generators."""
    document, units = feeder(size // 2), range(size // 2)
    transformer = {"sn_mva": 1, "vn_hv_kv": 20, "vn_lv_kv": 6, "uk_percent": 6, "vector_group": "YNd5"}
    return document | {
        "buses": document["buses"] + [{"id": f"G{bus}", "vn_kv": 6} for bus in units],
        "transformers": [{"id": bus, "hv_bus": bus, "lv_bus": f"G{bus}", **transformer} for bus in units],
        "generators": [{"id": bus, "bus": f"G{bus}", "unit_transformer": bus, **_MACHINE} for bus in units],
    }


class _Shape(NamedTuple):
    title: str  # with a place for the size
    build: Callable[[int], Document]
    size: int
    calculation: str = "load_flow"


_SHAPES = (
    _Shape("{:,} machines on one bus", _machines_on_one_bus, 10_000),
    _Shape("A star of {:,} buses", _star, 10_000),
    _Shape("A star of {:,} identical lines", _star_of_identical_lines, 20_000),
    _Shape("{:,} lines with quoted numbers", _quoted_numbers, 10_000),
    _Shape("Faults at {:,} buses, half with converters", _converters, 10_000, "short_circuit"),
    _Shape("Faults at {:,} buses, half inside power station units", _units, 10_000, "short_circuit"),
)


def _solve(document: Document, calculation: str) -> None:
    calculate(load_network(document)[1], calculation)


def run() -> Iterator[Finding]:
    for shape in _SHAPES:
        for size in (shape.size, 10 * shape.size):
            runs = (partial(_solve, build(size), shape.calculation) for build in (shape.build, feeder))
            odd_s, plain_s = in_turns(*map(timed, runs), rounds=3)
            yield within(shape.title.format(size), odd_s, "a plain feeder", plain_s, _TIMES_A_FEEDER)
