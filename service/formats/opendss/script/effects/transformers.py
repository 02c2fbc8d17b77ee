"""The effects of transformers, their codes and their regulators.

A property of a winding is kept for all windings, as "each kv" and so on, and `wdg` is the winding that it sets.
"moved at" is the Solve at which a regulator could last have moved the tap.
"""

from functools import partial
from typing import Any

from gridsolve.service.formats.opendss.script.classes import Record, Values
from gridsolve.service.formats.opendss.script.effects.common import ByClass, Effect, Effects, put, stands_for

_WINDING = {"conn": False, "kv": 12.47, "kva": 1000, "tap": 1, "%r": 0.2, "rneut": -1, "xneut": 0}
_WINDING |= {"maxtap": 1.1, "mintap": 0.9, "numtaps": 32}
_WINDING_ARRAYS = {"buses": "bus", "conns": "conn", "kvs": "kv", "kvas": "kva", "taps": "tap", "%rs": "%r"}


def _set_winding_count(values: Values, count: int) -> None:
    values |= {f"each {key}": (default,) * count for key, default in _WINDING.items()}
    values |= {"each bus": (values.get("each bus", ()) + (None,) * count)[:count], "windings": count}
    values["moved at"] = None


def _in_winding(key: str, values: Values, value: Any) -> None:
    put(values, key, values["wdg"], value)
    if key == "tap":
        values["moved at"] = None
    if key == "kva" and (values["wdg"] == 1 or values["windings"] == 2):
        values["each kva"] = (value,) * values["windings"]


def _in_windings(key: str, values: Values, given: tuple[Any, ...]) -> None:
    each = values[f"each {key}"]
    values[f"each {key}"] = (given + each[len(given) :])[: len(each)]
    values["wdg"] = len(each)
    if key == "tap":
        values["moved at"] = None


def _set_load_loss(values: Values, percent: float) -> None:
    values["each %r"] = (percent / 2, percent / 2, *values["each %r"][2:])


def _set_transformer_code(values: Values, code: Record) -> None:
    _set_winding_count(values, code.values["windings"])
    values |= {key: value for key, value in code.values.items() if key not in ("wdg", "each bus", "basefreq")}


def _set_tap_number(values: Values, number: float) -> None:
    """Set the tap of a regulator's transformer, in tap positions from the middle of its range."""
    if values["transformer"] is None or values["tapwinding"] > values["transformer"].values["windings"]:
        raise ValueError("the transformer and its winding must be given first")
    transformer = values["transformer"].values
    winding = values["tapwinding"] - 1
    high = transformer["each maxtap"][winding]
    low = transformer["each mintap"][winding]
    tap = (high + low) / 2 + round(number) * (high - low) / transformer["each numtaps"][winding]
    put(transformer, "tap", winding + 1, min(max(tap, low), high))
    transformer["moved at"] = None


_WINDINGS: dict[str, Effect] = {
    **{key: partial(_in_winding, key) for key in ("bus", *_WINDING)},
    **{name: partial(_in_windings, key) for name, key in _WINDING_ARRAYS.items()},
    **{name: stands_for(key) for name, key in (("x12", "xhl"), ("x13", "xht"), ("x23", "xlt"))},
    "windings": _set_winding_count,
    "%loadloss": _set_load_loss,
    "xscarray": lambda values, given: values.update(zip(("xhl", "xht", "xlt"), given, strict=False)),
}

PREPARERS: ByClass = dict.fromkeys(("transformer", "xfmrcode"), lambda values: _set_winding_count(values, 2))
EFFECTS: Effects = {
    "transformer": {**_WINDINGS, "xfmrcode": _set_transformer_code},
    "xfmrcode": _WINDINGS,
    "regcontrol": {
        "winding": stands_for("tapwinding"),
        "ptratio": stands_for("remoteptratio"),
        "tapnum": _set_tap_number,
    },
}
