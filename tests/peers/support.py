"""Runs a calculation, and reads its result as arrays."""

import numpy as np

from gridsolve import solver

SIDES = {
    "lines": ("from", "to"),
    "switches": ("from", "to"),
    "transformers": ("hv", "lv"),
    "transformers3w": ("hv", "mv", "lv"),
}


def calculate(document, calculation, **options):
    return solver.calculate(solver.Network.from_document(document), calculation, options).to_document()


def column(rows, key):
    return np.array([row[key] for row in rows], dtype=float)


def by_id(rows):
    return {row["id"]: row for row in rows}


def phasors(size, angle_deg):
    return np.asarray(size) * np.exp(1j * np.radians(np.asarray(angle_deg)))


def gap(ours, theirs, floor=1.0):
    """The largest difference: absolute under `floor`, and relative above it. NaN anywhere gives NaN."""
    ours, theirs = np.asarray(ours), np.asarray(theirs)
    return float(np.max(abs(ours - theirs) / np.maximum(abs(theirs), floor), initial=0))


def assert_within(gaps, tolerance):
    assert gaps
    beyond = {name: size for name, size in gaps.items() if not size < tolerance}
    assert not beyond, beyond
