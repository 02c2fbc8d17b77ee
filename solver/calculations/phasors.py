"""The calculation `phasors` finds the sending end of one element from its receiving end, with the phasor diagram."""

from collections.abc import Iterator

import numpy as np

from gridsolve.solver.elements.common import SQRT3, terminal_buses
from gridsolve.solver.elements.star import Sequence
from gridsolve.solver.errors import Notice, in_network, refuse
from gridsolve.solver.grid.checks import circuit_errors, symmetry_errors
from gridsolve.solver.grid.topology import stars
from gridsolve.solver.model.fields import Field, choice, identifier, number, positive, record
from gridsolve.solver.model.network import Network
from gridsolve.solver.model.result import Result, ResultTable
from gridsolve.solver.study.base import Calculation, Options, unknown_ids
from gridsolve.solver.study.declaration import Declaration, tables_option
from gridsolve.solver.study.shapes import element_rows, figures, result_shape

_OPTIONS = record(
    "PhasorsOptions",
    "The sending end and phasor diagram of one element, from its receiving end.",
    table=choice("The element's table.", "lines", "transformers", "branches", required=True),
    id=identifier("The element.", required=True),
    vm_kv=positive("Voltage at the `to` or `lv` end.", required=True),
    p_mw=number("Active power delivered there.", default=0),
    q_mvar=number("Reactive power delivered there.", default=0),
    tables=tables_option("phasors"),
)
_RESULT = result_shape(
    "PhasorsResult",
    summary=figures(
        "PhasorsSummary",
        "The sending end; angles count from the receiving end's voltage.",
        "vm_kv va_deg p_mw q_mvar i_ka p_loss_mw q_loss_mvar voltage_loss_kv voltage_loss_deg voltage_drop_kv"
        " voltage_drop_percent",
    ),
    phasors=element_rows(
        "Phasor",
        "A vector of the diagram, referred to the sending side.",
        "magnitude angle_deg real imag start_real start_imag",
        unit=Field("text", "kv (line to line) or ka."),
    ),
)

# By name: a vector, and the point that it is drawn from.
Vectors = dict[str, tuple[complex, complex]]


class _Ladder:
    """A ladder walks along a circuit from its receiving end, and notes each voltage drop and each shunt current."""

    def __init__(self, v: complex, i: complex) -> None:
        self.v = v
        self.i = i
        self.voltages: Vectors = {"u_receiving": (v, 0)}
        self.currents: Vectors = {"i_receiving": (i, 0)}

    def shunt(self, name: str, y: complex) -> None:
        if y:
            self.currents[f"i_{name}"] = (y * self.v, self.i)
            self.i += y * self.v

    def series(self, name: str, z: complex) -> None:
        self.currents[f"i_series{name}"] = (self.i, 0)
        for part, impedance in (("resistive", z.real), ("reactive", 1j * z.imag)):
            self.voltages[f"u_{part}{name}"] = (impedance * self.i, self.v)
            self.v += impedance * self.i


def _table(ladder: _Ladder, kv: float, ka: float) -> ResultTable:
    """Return the vectors as a table. `kv` and `ka` are what 1 p.u. stands for."""
    units = ["kv"] * len(ladder.voltages) + ["ka"] * len(ladder.currents)
    vectors = ladder.voltages | ladder.currents
    vector, start = np.array(list(vectors.values())).T * np.where(np.array(units) == "kv", kv, ka)
    return {
        "id": list(vectors),
        "unit": units,
        "magnitude": abs(vector),
        "angle_deg": np.angle(vector, deg=True),
        "real": vector.real,
        "imag": vector.imag,
        "start_real": start.real,
        "start_imag": start.imag,
    }


class Phasors(Calculation):
    def __init__(self, network: Network, options: Options) -> None:
        super().__init__(network, options)
        name = options["table"]
        table = network[name]
        refuse(unknown_ids(table, [options["id"]], "/options/id"))
        row = table.row_of[options["id"]]
        self._row = row
        buses = terminal_buses(network, name)[row]
        self._kv = network["buses"]["vn_kv"][buses]
        of_network = (*circuit_errors(network), *symmetry_errors(network))
        errors = [error for error in of_network if f"{error.pointer}/".startswith(f"/{name}/{row}/")]
        words = "vn_kv is required for a diagram in kV."
        errors += [network["buses"].notice(bus, "vn_kv", "missing_field", words) for bus in buses[np.isnan(self._kv)]]
        refuse(in_network(errors))

    def option_warnings(self) -> Iterator[Notice]:
        if not 0.5 < self.options["vm_kv"] / self._kv[1] < 2:
            detail = (
                f"vm_kv is far from the {self._kv[1]:g} kV of the receiving end; is it in volts, or the other end's?"
            )
            yield Notice("/options/vm_kv", "suspicious_unit", detail)

    @property
    def result_values(self) -> int:
        return 200

    def _walk(self, v: complex, i: complex) -> _Ladder:
        """Go from the receiving end, with this voltage and current in per unit, to the sending end."""
        star = stars(self.network, Sequence.POSITIVE)[self.options["table"]]
        z = star.z[self._row].tolist()
        y_end = star.y_end[self._row].tolist()
        y_star = complex(star.y_star[self._row])
        ladder = _Ladder(v, i)
        ladder.shunt("shunt_receiving", y_end[1])
        if y_star:
            ladder.series("_receiving", z[1])
            ladder.shunt("magnetizing", y_star)
            ladder.series("_sending", z[0])
        else:
            ladder.series("", z[0] + z[1])
        ladder.shunt("shunt_sending", y_end[0])
        ladder.voltages |= {"u_sending": (ladder.v, 0), "u_loss": (ladder.v - v, v)}
        ladder.currents["i_sending"] = (ladder.i, 0)
        return ladder

    def run(self) -> Result:
        options = self.options
        base_mva = self.network.base_mva
        turns = stars(self.network, Sequence.POSITIVE)[options["table"]].turns[self._row]
        sending_kv, receiving_kv = abs(turns) * self._kv  # the voltages that 1 p.u. inside the turns stands for
        delivered = complex(options["p_mw"], options["q_mvar"]) / base_mva
        v = np.complex128(options["vm_kv"] / receiving_kv)
        ladder = self._walk(v, (delivered / v).conjugate())
        sent = ladder.v * ladder.i.conjugate()
        loss_kv = (ladder.v - v) * sending_kv
        sending_ka = base_mva / (SQRT3 * sending_kv)
        summary = {
            "vm_kv": abs(ladder.v) * sending_kv,
            "va_deg": np.angle(ladder.v * turns[0] / turns[1], deg=True),
            "p_mw": sent.real * base_mva,
            "q_mvar": sent.imag * base_mva,
            "i_ka": abs(ladder.i) * sending_ka,
            "p_loss_mw": (sent - delivered).real * base_mva,
            "q_loss_mvar": (sent - delivered).imag * base_mva,
            "voltage_loss_kv": abs(loss_kv),
            "voltage_loss_deg": np.angle(loss_kv, deg=True),
            "voltage_drop_kv": (abs(ladder.v) - abs(v)) * sending_kv,
            "voltage_drop_percent": 100 * (abs(ladder.v) - abs(v)) * sending_kv / self._kv[0],
        }
        return self.result(summary, {"phasors": _table(ladder, sending_kv, sending_ka)})


DECLARATION = Declaration("phasors", _OPTIONS, _RESULT, Phasors, warm_up=())
