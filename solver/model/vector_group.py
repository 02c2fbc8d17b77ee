"""A transformer's vector group: how each winding is connected, and its clock number."""

import re
from dataclasses import dataclass
from functools import lru_cache

_FIRST = re.compile(r"yn|zn|y|z|d")
_NEXT = re.compile(r"(auto|a|yn|zn|y|z|d)([0-9]{0,2})")


@dataclass(frozen=True)
class VectorGroup:
    """A vector group says how each winding is connected, and how far it lags the first.

    `windings` holds "y", "yn", "d", "z" or "zn", HV first. An auto-connected winding has the letters of the HV one.
    """

    windings: tuple[str, ...]
    clocks: tuple[int, ...]
    auto: bool  # the first two windings share one neutral


@lru_cache(maxsize=512)
def parse_vector_group(text: str, winding_count: int) -> VectorGroup:
    """Read a name such as Dyn11. Letter case, spaces and commas are free. Raises ValueError with the reason."""
    rest = re.sub(r"[\s,/-]", "", text.lower())
    example = "Dyn11" if winding_count == 2 else "YNyn0d11"
    first = _FIRST.match(rest)
    others = _NEXT.findall(rest, first.end()) if first else []
    if not first or len(others) != winding_count - 1 or first[0] + "".join(map("".join, others)) != rest:
        raise ValueError(f"is not the vector group of {winding_count} windings, such as {example}")
    windings = [first[0]]
    clocks = [0]
    auto = False
    for winding, digits in others:
        if winding in ("a", "auto"):
            if len(windings) > 1 or first[0] not in ("y", "yn") or int(digits or 0) != 0:
                raise ValueError("is no autotransformer: that is written as Ya0 or YNa0, the tertiary last")
            winding = first[0]
            digits = "0"
            auto = True
        if not digits or int(digits) > 12:
            raise ValueError(f"needs a clock number from 0 to 11 after {winding!r}, as in {example}")
        odd = winding.startswith("y") != first[0].startswith("y")
        if int(digits) % 2 != odd:
            pair = f"{first[0].upper()} against {winding}"
            raise ValueError(f"cannot exist: {pair} has an {'odd' if odd else 'even'} clock number")
        windings.append(winding)
        clocks.append(int(digits) % 12)
    if auto and windings[::2] == ["y", "yn"]:
        raise ValueError("is not modelled: an unearthed autotransformer cannot have an earthed star as its tertiary")
    return VectorGroup(tuple(windings), tuple(clocks), auto)
