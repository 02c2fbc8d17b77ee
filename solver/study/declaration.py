"""How a calculation presents itself. Validation, the API description and the console's form derive from this."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from gridsolve.solver.model.fields import Field, choice, identifier, list_of
from gridsolve.solver.model.network import Network
from gridsolve.solver.study.base import Calculation, Options

_LINE = {"r_ohm": 1, "x_ohm": 3, "r0_ohm": 3, "x0_ohm": 9, "max_i_ka": 0.3}
RING: Mapping[str, Any] = {
    "buses": [{"id": name, "vn_kv": 20} for name in "ABC"],
    "sources": [{"id": "S", "bus": "A", "sk_mva": 500}],
    "generators": [{"id": "G", "bus": "B", "p_mw": 0.1, "converter_current_pu": 0}],
    "loads": [{"id": "D", "bus": "C", "p_mw_abc": [0.2, 0.3, 0.4]}],
    "lines": [{"id": a + b, "from_bus": a, "to_bus": b, **_LINE} for a, b in ("AB", "BC", "CA")],
}
# A neutral that is not solid makes the blocks of the calculations by phase 4×4.
FOUR_WIRE_RING: Mapping[str, Any] = {**RING, "buses": [bus | {"rn_ohm": 1} for bus in RING["buses"]]}


@dataclass(frozen=True)
class WarmUp:
    """A warm-up is a small run that reaches a calculation's kernels, so that no job pays for compiling them."""

    options: Options = field(default_factory=dict)
    network: Mapping[str, Any] = field(default_factory=lambda: RING)


@dataclass(frozen=True)
class Declaration:
    """A declaration gives a calculation's name, its options, the shape of its result, and how to build it."""

    name: str
    options: Field
    result: Field
    build: Callable[[Network, Options], Calculation]
    warm_up: tuple[WarmUp, ...] = (WarmUp(),)


def tables_option(*names: str) -> Field:
    """Declare the option `tables` for a calculation that has these result tables."""
    return list_of(choice("", "summary", "warnings", *names), "The only tables wanted; the first two always come.")


def bus_ids_option(doc: str) -> Field:
    """Declare an option that lists the ids of some buses."""
    return list_of(identifier(), doc, min_length=1)
