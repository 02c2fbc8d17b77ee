"""The effects of load shapes, temperature shapes and XY curves.

Several properties can give an object its numbers. "data property" names the one that did so last.
"""

from gridsolve.service.formats.opendss.script.classes import Values
from gridsolve.service.formats.opendss.script.effects.common import ByClass, Effect, Effects, sets, stands_for

_KINDS = ("loadshape", "tshape", "xycurve")


def _data_properties(names: str) -> dict[str, Effect]:
    names += " csvfile sngfile dblfile"
    return {name: sets({"data property": name, "is normalized": False, "pmax": None}) for name in names.split()}


def _act(values: Values, action: str) -> None:
    if action.startswith("n"):  # the other actions write files
        values |= {"is normalized": True, "useactual": False}


def _forget_numbers(values: Values) -> None:
    values.pop("its numbers", None)


_INTERVALS = {"sinterval": stands_for("interval", 1 / 3600), "minterval": stands_for("interval", 1 / 60)}

PREPARERS: ByClass = dict.fromkeys(_KINDS, sets({"data property": None}))
EFFECTS: Effects = {
    "loadshape": {**_data_properties("mult pmult pqcsvfile"), **_INTERVALS, "action": _act},
    "tshape": {**_data_properties("temp"), **_INTERVALS},
    "xycurve": _data_properties("points xarray yarray"),
}
FINISHERS: ByClass = dict.fromkeys(_KINDS, _forget_numbers)
