"""The effects of relays, reclosers, fuses and switch controls.

"is open" is a device's state by conductor, and "is told" marks that the present command has set it. A switch control
also has "will open": the action that waits for the next solution.
"""

from gridsolve.service.formats.opendss.script.classes import MOST_CONDUCTORS, Values
from gridsolve.service.formats.opendss.script.effects.common import ByClass, Effects, sets, stands_for


def _set_states(values: Values, are_open: tuple[bool, ...]) -> None:
    values |= {"is open": are_open + values["is open"][len(are_open) :], "is told": True}


def _set_state(values: Values, is_open: bool) -> None:
    _set_states(values, (is_open,) * MOST_CONDUCTORS)


def _set_action(values: Values, is_open: bool) -> None:
    if not values["lock"]:
        values["will open"] = is_open
        if values["normal state"] is None:
            values["normal state"] = is_open


def _set_switch_state(values: Values, is_open: bool) -> None:
    _set_action(values, is_open)
    if not values["lock"]:
        _set_state(values, is_open)


def _set_normal(values: Values, is_open: bool) -> None:
    values["normal state"] = is_open
    _set_action(values, is_open)


def _reset(values: Values, wanted: bool) -> None:
    if wanted:
        values["lock"] = False
        _set_switch_state(values, bool(values["normal state"]))


_PROTECTION = {
    "monitoredobj": stands_for("switchedobj"),
    "monitoredterm": stands_for("switchedterm"),
    "action": _set_state,
    "state": _set_state,
}

PREPARERS: ByClass = dict.fromkeys(
    ("relay", "recloser", "fuse", "swtcontrol"),
    sets({"is open": (False,) * MOST_CONDUCTORS, "will open": None, "normal state": None}),
)
EFFECTS: Effects = {
    "relay": _PROTECTION,
    "recloser": _PROTECTION,
    "fuse": {**_PROTECTION, "state": _set_states},
    "swtcontrol": {"action": _set_action, "state": _set_switch_state, "normal": _set_normal, "reset": _reset},
}
