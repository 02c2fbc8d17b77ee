"""The side effects of OpenDSS's properties.

Setting one property often changes others: `kvar` gives a load a new power factor, and `switch` gives a line new ohms.
So the order of a command's words matters, and these modules repeat what OpenDSS does. Each has up to three tables:

    PREPARERS    complete the defaults of a class.
    EFFECTS      follow the setting of one property.
    FINISHERS    run at the end of each command.
"""

from gridsolve.service.formats.opendss.script.classes import Values, class_of
from gridsolve.service.formats.opendss.script.effects import (
    curves,
    devices,
    geometries,
    injections,
    lines,
    passive,
    transformers,
)

_PREPARERS = {
    kind: prepare
    for module in (curves, devices, geometries, injections, lines, passive, transformers)
    for kind, prepare in module.PREPARERS.items()
}
EFFECTS = {
    kind: effects
    for module in (curves, devices, geometries, injections, lines, passive, transformers)
    for kind, effects in module.EFFECTS.items()
}
FINISHERS = curves.FINISHERS | injections.FINISHERS | lines.FINISHERS


def blank(kind: str) -> Values:
    """Return the values of a new object: its class's defaults, and what follows from them."""
    values = dict(class_of(kind).defaults)
    for table in (_PREPARERS, FINISHERS):
        if kind in table:
            table[kind](values)
    return values
