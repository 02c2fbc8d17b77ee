"""The effects of capacitors and reactors. "given by" names the form in which the size was given last."""

import math

from gridsolve.service.formats.opendss.script.classes import Values
from gridsolve.service.formats.opendss.script.effects.common import ByClass, Effects, sets


def _set_step_count(values: Values, count: int) -> None:
    """Divide a capacitor of one step into equal steps, all of them switched on."""
    if len(values["each state"]) == 1:
        values["each state"] = (True,) * count
        values["moved at"] = None
        if values["given by"] == "kvar":
            values["kvar"] = (values["kvar"][0] / count,)
            values["r"] = (values["r"][0] * count,)
            values["xl"] = (values["xl"][0] * count,)
    else:
        values["each state"] = (values["each state"] + (False,) * count)[:count]


def _set_states(values: Values, states: tuple[float, ...]) -> None:
    before = values["each state"]
    values["each state"] = (tuple(map(bool, states)) + before[len(states) :])[: len(before)]
    values["moved at"] = None


def _set_filter_reactance(values: Values, x_ohm: tuple[float, ...]) -> None:
    if values["r"][0] == 0:
        values["r"] = (abs(x_ohm[0]) / 1000,)


def _set_reactor_ohms(values: Values, z_ohm: complex) -> None:
    values |= {"r": z_ohm.real, "x": z_ohm.imag, "given by": "ohms"}


def _set_inductance(values: Values, l_mh: float) -> None:
    values |= {"x": 2e-3 * math.pi * values["basefreq"] * l_mh, "given by": "ohms"}


PREPARERS: ByClass = {
    "capacitor": sets({"given by": "kvar", "each state": (True,), "moved at": None}),
    "reactor": sets({"given by": "kvar"}),
}
EFFECTS: Effects = {
    "capacitor": {
        "kvar": sets({"given by": "kvar"}),
        "cuf": sets({"given by": "cuf"}),
        "numsteps": _set_step_count,
        "states": _set_states,
        "xl": _set_filter_reactance,
    },
    "reactor": {
        "kvar": sets({"given by": "kvar"}),
        "x": sets({"given by": "ohms"}),
        "z": _set_reactor_ohms,
        "lmh": _set_inductance,
        "z1": sets({"given by": "sequences"}),
        **dict.fromkeys(("rmatrix", "xmatrix"), sets({"given by": "matrices"})),
    },
}
