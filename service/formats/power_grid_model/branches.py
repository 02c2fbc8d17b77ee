"""Converts power-grid-model's lines, links and generic branches."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gridsolve.service.formats.draft import Draft, Row, positive
from gridsolve.service.formats.records import Record

BASE_MVA = 1
FREQUENCY_HZ = 50
_US_PER_FARAD = 2 * math.pi * FREQUENCY_HZ * 1e6


def _buses(branch: Record, draft: Draft) -> dict[str, str]:
    return {side: branch.bus(f"{side}_node", draft) for side in ("from", "to")}


def _common(branch: Record) -> Row:
    return {"id": branch.id, "from_closed": branch.flag("from_status"), "to_closed": branch.flag("to_status")}


def _rating(branch: Record, field: str, divisor: float) -> float | None:
    return positive((branch.optional(field) or 0) / divisor)


def _sequence(line: Record, sequence: str) -> Row:
    """Return our fields for the sequence "1" or "0" of a line."""
    suffix = sequence.replace("1", "")
    b_us = line.number(f"c{sequence}") * _US_PER_FARAD
    return {
        f"r{suffix}_ohm": line.number(f"r{sequence}"),
        f"x{suffix}_ohm": line.number(f"x{sequence}"),
        f"b{suffix}_us": b_us,
        f"g{suffix}_us": b_us * line.number(f"tan{sequence}", 0),
    }


def add_line(line: Record, draft: Draft) -> None:
    row = _common(line) | _sequence(line, "1")
    if all(line.optional(field) is not None for field in ("r0", "x0", "c0")):
        row |= _sequence(line, "0")
    draft.add_between("lines", _buses(line, draft), **row, max_i_ka=_rating(line, "i_n", 1e3))


def _symmetric_matrix(line: Record, quantity: str, conductors: str) -> NDArray[Any]:
    """Return a matrix over the conductors. The file has its lower triangle: aa, ba, bb, ca and so on."""
    size = range(len(conductors))
    names = [[f"{quantity}_{conductors[max(i, k)]}{conductors[min(i, k)]}" for k in size] for i in size]
    return np.array([[line.number(name) for name in row] for row in names])


def add_asym_line(line: Record, draft: Draft) -> None:
    conductors = "abc" if line.optional("r_na") is None and line.optional("x_na") is None else "abcn"
    with np.errstate(all="raise", under="ignore"):
        z_ohm = _symmetric_matrix(line, "r", conductors) + 1j * _symmetric_matrix(line, "x", conductors)
        if conductors == "abcn":  # Kron's reduction: the neutral is at earth potential
            z_ohm = z_ohm[:3, :3] - np.outer(z_ohm[:3, 3], z_ohm[3, :3]) / z_ohm[3, 3]
        if line.optional("c0") is None or line.optional("c1") is None:
            c_farad = _symmetric_matrix(line, "c", "abc")
        else:
            c_farad = line.number("c1") * np.eye(3) + (line.number("c0") - line.number("c1")) / 3
        b_us = c_farad * _US_PER_FARAD
    draft.add_between(
        "lines",
        _buses(line, draft),
        **_common(line),
        r_ohm_abc=z_ohm.real.tolist(),
        x_ohm_abc=z_ohm.imag.tolist(),
        b_us_abc=b_us.tolist(),
        max_i_ka=_rating(line, "i_n", 1e3),
    )


def add_link(link: Record, draft: Draft) -> None:
    """Add a link. It makes per-unit voltages equal, even between nodes of different rated voltage."""
    buses = _buses(link, draft)
    row = _common(link)
    if draft.bus_kv[buses["from"]] == draft.bus_kv[buses["to"]]:
        draft.add_between("switches", buses, id=link.id, closed=row["from_closed"] and row["to_closed"])
    else:
        draft.add_between("branches", buses, **row, x_pu=0, x0_pu=0)


def add_generic_branch(branch: Record, draft: Draft) -> None:
    buses = _buses(branch, draft)
    base_ohm = draft.bus_kv[buses["to"]] ** 2 / BASE_MVA
    draft.add_between(
        "branches",
        buses,
        **_common(branch),
        r_pu=branch.number("r1") / base_ohm,
        x_pu=branch.number("x1") / base_ohm,
        g_pu=branch.number("g1") * base_ohm,
        b_pu=branch.number("b1") * base_ohm,
        ratio=branch.positive("k", 1),
        shift_deg=math.degrees(branch.number("theta", 0)),
        max_mva=_rating(branch, "sn", 1e6),
    )
