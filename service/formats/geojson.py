"""A network as GeoJSON (RFC 7946), for a map. `x` and `y` are taken as longitude and latitude."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import orjson

from gridsolve.service.formats.writing.report import Report
from gridsolve.solver import Network


def write(network: Network, report: Report, result: Mapping[str, Any] | None) -> bytes:
    """`result` is a job's result with its tables as rows. Their fields become properties."""
    buses = network["buses"]
    positions = np.stack([buses["x"], buses["y"]], axis=1)
    is_placed = ~np.isnan(positions).any(axis=1)
    reason = "Buses without x and y have no geometry, and nor has what is connected to them"
    report.warn_of_rows("buses", ~is_placed, reason, "no_position")
    points = [point if placed else None for point, placed in zip(positions.tolist(), is_placed.tolist(), strict=True)]

    features = []
    for name in network.sizes:
        table = network[name]
        if name == "buses" or table.format.bus_keys:
            figures = {row["id"]: row for row in (result or {}).get(name, ())}
            rows = zip(table.ids, table["name"].tolist(), _geometries(network, name, points), strict=True)
            for own_id, own_name, geometry in rows:
                properties = {"table": name, "id": own_id, "name": own_name, **figures.get(own_id, {})}
                features.append({"type": "Feature", "geometry": geometry, "properties": properties})
            report.name_rows(name, np.arange(len(table)), table.ids)
    return orjson.dumps({"type": "FeatureCollection", "features": features})


def _geometries(network: Network, name: str, points: list[list[float] | None]) -> Iterator[dict[str, Any] | None]:
    table = network[name]
    keys = [f"{side}_bus" for side in table.sides] or table.format.bus_keys
    columns = [table[key].tolist() for key in keys] or [range(len(table))]
    for buses in zip(*columns, strict=True):
        through = [points[bus] for bus in buses if bus >= 0]
        if None in through:
            yield None
        elif len(through) == 1:
            yield {"type": "Point", "coordinates": through[0]}
        else:
            yield {"type": "LineString", "coordinates": through}
