"""How much each element may carry."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from gridsolve.solver.elements.common import SQRT3, base_ka, terminal_buses
from gridsolve.solver.errors import Notice
from gridsolve.solver.model.format import SIDES
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.table import Array, Table
from gridsolve.solver.model.values import quoted


def _points(ratings: list[dict[str, Any]], rating: str) -> list[dict[str, Any]]:
    return [point for point in ratings if point["name"].strip().lower() == rating.strip().lower()]


def _rated_ka(ratings: list[dict[str, Any]], rating: str, ambient_c: float | None) -> float:
    """Linear between the points of the class, level beyond them. Where that cannot be done, the lowest value."""
    points = _points(ratings, rating)
    if ambient_c is None or len(points) < 2:
        return min(point["max_i_ka"] for point in points or ratings)
    temperatures, currents = zip(*sorted((point["ambient_c"], point["max_i_ka"]) for point in points), strict=True)
    return float(np.interp(ambient_c, temperatures, currents))


def limit_pu(network: Network, name: str, rating: str, ambient_c: float | None) -> Array:
    """By element and terminal: the current allowed, or for `branches` the apparent power. NaN without a rating."""
    table = network[name]
    if name == "branches":
        return table.stacked("max_mva", SIDES[name]) / network.base_mva
    if name == "transformers":
        limit_ka = (table["sn_mva"] * table["parallel"])[:, None] / (SQRT3 * table.stacked("vn_{}_kv", SIDES[name]))
    elif name == "transformers3w":
        limit_ka = table.stacked("sn_{}_mva", SIDES[name]) / (SQRT3 * table.stacked("vn_{}_kv", SIDES[name]))
    elif name == "transformers1p":
        limit_ka = table["sn_mva"][:, None] / table.stacked("vn_{}_kv", SIDES[name])
    else:
        limit_ka = table.stacked("max_i_ka", SIDES[name])
    if name == "lines":
        for row in table.given("ratings").nonzero()[0]:
            limit_ka[row] = _rated_ka(table["ratings"][row], rating, ambient_c)
        limit_ka *= table["parallel"][:, None]
    return limit_ka / base_ka(network)[terminal_buses(network, name)]


def rating_warnings(lines: Table, rating: str, ambient_c: float | None) -> Iterator[Notice]:
    if "ratings" not in lines.columns:
        return
    lacking, too_hot = np.zeros((2, len(lines)), dtype=bool)
    for row in lines.given("ratings").nonzero()[0]:
        temperatures = [point["ambient_c"] for point in _points(lines["ratings"][row], rating)]
        lacking[row] = not temperatures
        too_hot[row] = ambient_c is not None and temperatures not in ([], [None]) and ambient_c > max(temperatures)
    words = f"it has no rating of the class {quoted(rating)}, so its lowest rating is used."
    yield from lines.warnings(lacking, "ratings", "rating_class_missing", words)
    words = "ambient_c is above its warmest rating, which is used and may be too high."
    yield from lines.warnings(too_hot, "ratings", "ambient_above_ratings", words)
