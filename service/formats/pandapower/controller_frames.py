"""Controls as pandapower's discrete controllers. These hold a voltage within a band that has both edges."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from gridsolve.service.formats.pandapower.frames import Columns, Frames, index_of, serialized
from gridsolve.service.formats.writing.case import ExportCase
from gridsolve.solver.equivalent import Array, Rows, controls_of, origin

_TAP_CONTROLLER = ("pandapower.control.controller.trafo.DiscreteTapControl", "DiscreteTapControl")
_SHUNT_CONTROLLER = ("pandapower.control.controller.shunt_control", "DiscreteShuntController")


class Controllers:
    """It collects the controllers of a file. A control that none can stand for is left out, with a warning."""

    def __init__(self, case: ExportCase) -> None:
        self._case = case
        self._controls = case.network["controls"]
        self._found: dict[int, tuple[tuple[str, str], dict[str, Any]]] = {}  # class and settings, by control

    def _voltage_controls(self, elements: Rows) -> Iterator[tuple[int, int]]:
        """Yield the position of each element that has such a control, and the control's row."""
        controls = self._controls
        fits = controls.given("vm_min_pu") & controls.given("vm_max_pu") & ~controls.given("line")
        for at, row in enumerate(controls_of(self._case.network, elements).tolist()):
            if row >= 0 and fits[row]:
                yield at, row

    def add_for_taps(self, kind: str, units: Rows, index: Array, ends: Mapping[str, Array], columns: Columns) -> None:
        """Add the controls of transformers that hold one of their own `ends`. `columns` are those of their table."""
        for at, row in self._voltage_controls(units):
            side = next((side for side, buses in ends.items() if buses[at] == self._controls["bus"][row]), None)
            step_percent = float(columns["tap_step_percent"][at])
            if side is None or np.isnan(step_percent):
                continue
            element = {"element": kind, "element_index": int(index[at])}
            settings = {
                **element,
                "matching_params": element,
                "side": side,
                **{f"tap_{key}": float(columns[f"tap_{key}"][at]) for key in ("min", "max", "neutral", "pos")},
                "tap_step_percent": step_percent,
                "tap_step_degree": 0.0,
                "tap_sign": int(np.sign(step_percent)),
                "tap_side_coeff": 1 if columns["tap_side"][at] == "hv" else -1,
                "vm_lower_pu": float(self._controls["vm_min_pu"][row]),
                "vm_upper_pu": float(self._controls["vm_max_pu"][row]),
                "vm_delta_pu": abs(step_percent) / 200,
                "tol": 1e-3,
                "_read_write_flag": "single_index",
                "_hunting_taps": {"_module": "numpy", "_class": "array", "_object": [], "dtype": "float64"},
                **dict.fromkeys(("trafobus", "_vm_set_pu", "hunting_limit")),
            }
            self._found[row] = _TAP_CONTROLLER, settings

    def add_for_shunts(self, shunts: Rows, index: Array) -> None:
        """Add the controls of shunts that are written with their steps."""
        table = self._case.network["shunts"]
        for at, row in self._voltage_controls(shunts):
            low_pu, high_pu = float(self._controls["vm_min_pu"][row]), float(self._controls["vm_max_pu"][row])
            settings = {
                "shunt_index": int(index[at]),
                "matching_params": {"shunt_index": int(index[at]), "bus_index": None},
                "controlled_bus": int(self._case.numbers[self._controls["bus"][row]]),
                "vm_set_pu": (low_pu + high_pu) / 2,
                "tol": (high_pu - low_pu) / 2,
                "element_in_service": bool(table["in_service"][shunts.row[at]]),
                **{key: float(table[key][shunts.row[at]]) for key in ("step", "step_min", "step_max")},
                "increment": 1,
                "check_step_bounds": True,
                "reset_at_init": False,
            }
            self._found[row] = _SHUNT_CONTROLLER, settings

    def add_to(self, frames: Frames) -> None:
        controls = Rows(*origin("controls", np.array(sorted(self._found), dtype=int)))
        index = index_of(controls.ids(self._case.network), "controller")
        found = [self._found[row] for row in controls.row.tolist()]
        columns = {
            "object": [
                serialized(*kind, {"index": number, **settings})
                for number, (kind, settings) in zip(index.tolist(), found, strict=True)
            ],
            "in_service": self._controls["in_service"][controls.row],
            "order": 0.0,
            "level": self._controls["order"][controls.row].tolist(),
            "initial_run": True,
            "recycle": [False] * len(controls),
            "name": self._case.names(controls),
        }
        frames.add("controller", index, columns)
        self._case.report.name(controls, index.astype(str))
