"""What setting a property does to an object's other properties, and what follows at the end of each command.

A key with a blank in it holds state that is no property.
"""

from collections.abc import Callable

from gridsolve.service.formats.opendss.classes import Values, class_of
from gridsolve.service.formats.opendss.effects import devices, injections, lines, transformers

EFFECTS = devices.EFFECTS | injections.EFFECTS | lines.EFFECTS | transformers.EFFECTS
FINISHERS: dict[str, Callable[[Values], None]] = {
    "vsource": injections.finish_source,
    "linecode": lines.finish_code,
    "load": injections.finish_load,
}


def blank(kind: str) -> Values:
    """A class's defaults, and what follows from them."""
    values = dict(class_of(kind).defaults)
    for group in (devices, injections, lines, transformers):
        if kind in group.EFFECTS:
            group.prepare(kind, values)
    if kind in FINISHERS:
        FINISHERS[kind](values)
    return values
