"""Timing in turns, and the row that reports it."""

import gc
from collections.abc import Callable
from dataclasses import dataclass
from statistics import median
from time import perf_counter, process_time
from typing import Any

import numpy as np


@dataclass(frozen=True)
class Finding:
    measure: str
    ours: str
    other: str
    ratio: str
    target: str
    met: bool
    difference: str = ""

    def as_row(self) -> str:
        cells = (self.measure, self.ours, self.other, self.ratio, self.target + " **missed**" * (not self.met))
        return f"| {' | '.join(cells)} | {self.difference} |"


def ms(seconds: float) -> str:
    return f"{1000 * seconds:,.0f} ms" if seconds >= 0.1 else f"{1000 * seconds:.3g} ms"


def faster(
    measure: str, ours_s: float, peer: str, peer_s: float, needed: float, aim: float = 0, **more: str
) -> Finding:
    target = f"≥ {needed:g}×" + (f", aim {aim:g}×" if aim else "")
    ratio = peer_s / ours_s
    return Finding(
        measure, ms(ours_s), f"{peer} {ms(peer_s)}", f"{ratio:.2f}× as fast", target, ratio >= needed, **more
    )


def within(measure: str, ours_s: float, other: str, other_s: float, allowed: float) -> Finding:
    ratio = ours_s / other_s
    return Finding(
        measure, ms(ours_s), f"{other} {ms(other_s)}", f"{ratio:.2f}× as long", f"≤ {allowed:g}×", ratio <= allowed
    )


def agreement(ours: Any, theirs: Any, bound: float, unit: str = "p.u.") -> str:
    difference = float(np.max(abs(np.asarray(ours) - np.asarray(theirs))))
    if not difference <= bound:
        raise SystemExit(f"The answers differ by {difference:.1e} {unit}, which is more than {bound:g}.")
    return f"{difference:.0e} {unit}"


def timed(action: Callable[[], Any], clock: Callable[[], float] = perf_counter) -> Callable[[], float]:
    """Return a function that runs the action and tells how many seconds it took on this clock."""

    def seconds() -> float:
        started = clock()
        action()
        return clock() - started

    return seconds


def cpu_timed(action: Callable[[], Any]) -> Callable[[], float]:
    """As `timed`, but in this process's CPU time, which other work on the machine disturbs less."""
    return timed(action, process_time)


def in_turns(*clocks: Callable[[], float], rounds: int = 15) -> list[float]:
    """The median of the seconds that each returns. They take turns, so a busy machine slows all alike."""
    gc.freeze()  # or whoever allocates pays for collections that walk the peers' many objects
    samples = [[clock() for clock in clocks] for _ in range(rounds + 1)]
    return [median(column) for column in zip(*samples[1:], strict=True)]
