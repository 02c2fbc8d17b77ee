"""A network document as an OpenDSS circuit. Every conductor is a numbered node of one OpenDSS bus."""

from collections import defaultdict
from itertools import count

import numpy as np
import opendssdirect as dss
from scipy.optimize import root

from tests.peers.dss_windings import add_transformer
from tests.peers.support import SIDES, column, gap, phasors

EVEN = np.exp(-2j * np.pi / 3 * np.arange(3))
# Impedances that stand for none and for an open circuit, in per unit of 1 MVA.
_BOLTED, _INSULATED = 1e-10, 1e9


def _contact_ohm(kv):
    """Any less, and OpenDSS loses the capacitance of an isolated section in rounding."""
    return min(1e-7, 1e-8 * kv**2)


def _text(value):
    if isinstance(value, complex):
        value = [value.real, value.imag]
    return f"[{' '.join(map(_text, value))}]" if isinstance(value, list) else str(value)


def _symmetrical(positive, zero):
    return positive * np.eye(3) + (zero - positive) / 3


def _line_matrices(row):
    """Ohms and microsiemens."""
    if "x_ohm_abc" in row:
        r, x, b = (np.array(row.get(key, [0, 0, 0])) for key in ("r_ohm_abc", "x_ohm_abc", "b_us_abc"))
        return tuple(np.diag(m) if m.ndim == 1 else m for m in (r, x, b))
    return tuple(
        _symmetrical(*(row.get(f"{name}{zero}_{unit}_per_km", 0) * row["length_km"] for zero in ("", "0")))
        for name, unit in (("r", "ohm"), ("x", "ohm"), ("b", "us"))
    )


class Circuit:
    """`c` is the voltage factor in the impedance of a source given by its fault level."""

    def __init__(self, document, c=1.0):
        self.document, self._numbers, self._c = document, count(1), c
        self.kv = {bus["id"]: bus["vn_kv"] for bus in document["buses"]}
        for command in ("clear", "set defaultbasefrequency=50", "new circuit.peer", "vsource.source.enabled=no"):
            dss.Text.Command(command)
        self.nodes = {bus: self.three_nodes(kv) for bus, kv in self.kv.items()}
        self.parts, self._legs, self._held = defaultdict(list), [], []
        for table, add in (
            ("sources", self._source),
            ("generators", self._generator),
            ("lines", self._line),
            ("switches", self._switch),
            ("transformers", lambda row: add_transformer(self, "transformers", row)),
            ("transformers3w", lambda row: add_transformer(self, "transformers3w", row)),
            ("shunts", lambda row: self._load(row | {"const_z_percent": 100})),
            ("loads", self._load),
        ):
            for row in document.get(table, []):
                for _ in range(row.get("parallel", 1) * row.get("in_service", True)):
                    self.parts[table, row["id"]] += add(row)
        dss.Text.Command("set tolerance=1e-10 maxiterations=60 controlmode=off")

    def node(self):
        return next(self._numbers)

    def three_nodes(self, kv):
        nodes = [self.node() for _ in range(3)]
        for node in nodes:
            self.impedance(node, 0, _INSULATED * kv**2)
        return nodes

    @staticmethod
    def at(nodes):
        return "n." + ".".join(map(str, nodes))

    def add(self, kind, **properties):
        name = f"{kind}.e{next(self._numbers)}"
        dss.Text.Command(f"new {name} " + " ".join(f"{key}={_text(value)}" for key, value in properties.items()))
        return name

    def impedance(self, one, other, z_ohm):
        return self.add("reactor", phases=1, bus1=self.at([one]), bus2=self.at([other]), z=complex(z_ohm))

    def _coupled(self, one, other, r, x, b):
        matrices = {"rmatrix": r, "xmatrix": x, "cmatrix": b * 1e3 / (100 * np.pi)}
        lower = {
            key: "[" + "|".join(" ".join(map(str, row[: i + 1])) for i, row in enumerate(matrix)) + "]"
            for key, matrix in matrices.items()
        }
        return self.add("line", phases=len(one), bus1=self.at(one), bus2=self.at(other), length=1, **lower)

    def _line(self, row):
        present = ["abc".index(phase) for phase in row.get("phases", "abc")]
        ends = []
        for side in SIDES["lines"]:
            opened = "abc" if not row.get(f"{side}_closed", True) else row.get("open_phases", "") * (side == "from")
            bus = row[f"{side}_bus"]
            loose = self.three_nodes(self.kv[bus]) if opened else None
            ends.append([(loose if "abc"[i] in opened else self.nodes[bus])[i] for i in present])
        return [self._coupled(*ends, *(matrix[np.ix_(present, present)] for matrix in _line_matrices(row)))]

    def _switch(self, row):
        ends = zip(self.nodes[row["from_bus"]], self.nodes[row["to_bus"]], strict=True)
        z_ohm = 1j * _contact_ohm(self.kv[row["to_bus"]])
        return [self.impedance(*pair, z_ohm) for pair in ends if row.get("closed", True)]

    def _load(self, row, sign=1):
        nodes, delta, names = self.nodes[row["bus"]], row.get("connection") == "delta", []
        p_mw, q_mvar = (row.get(f"{key}_abc", [row.get(key, 0) / 3] * 3) for key in ("p_mw", "q_mvar"))
        z, i = row.get("const_z_percent", 0) / 100, row.get("const_i_percent", 0) / 100
        for leg in range(3):
            ends = [nodes[leg], nodes[(leg + 1) % 3] if delta else 0]
            for model, share in ((1, 1 - z - i), (2, z), (5, i)):
                if power := sign * 1000 * share * complex(p_mw[leg], q_mvar[leg]):
                    kv = self.kv[row["bus"]] / (1 if delta else np.sqrt(3))
                    fields = {"kv": kv, "kw": power.real, "kvar": power.imag, "vminpu": 0, "vlowpu": 0, "vmaxpu": 9}
                    names.append(self.add("load", phases=1, bus1=self.at(ends), model=model, **fields))
                    self._legs.append((names[-1], ends))
        return names

    def _machine(self, row, z1, z2, z0):
        at = self.at(self.nodes[row["bus"]])
        voltage = {"basekv": self.kv[row["bus"]], "pu": row.get("vm_pu", 1), "angle": row.get("va_deg", 0)}
        return self.add("vsource", phases=3, bus1=at, **voltage, z1=complex(z1), z2=complex(z2), z0=complex(z0))

    def _source(self, row):
        kv = self.kv[row["bus"]]
        z1 = z0 = 1j * _BOLTED * kv**2
        if "x_ohm" in row:
            z1, z0 = complex(row["r_ohm"], row["x_ohm"]), complex(row["r0_ohm"], row["x0_ohm"])
        elif "sk_mva" in row:
            x = self._c * kv**2 / row["sk_mva"] / np.hypot(1, row["rx"])
            z1, z0 = x * complex(row["rx"], 1), x * row["x0_x"] * complex(row["r0_x0"], 1)
        if "vm_kv_abc" not in row:
            name = self._machine(row, z1, z1, z0)
            if not row.get("behind_impedance") and row.keys() & {"x_ohm", "sk_mva"}:
                self._held.append((name, row))
            return [name]
        inner = self.three_nodes(kv)
        for node, size, angle in zip(inner, row["vm_kv_abc"], row["va_deg_abc"], strict=True):
            self.add("vsource", phases=1, bus1=self.at([node]), basekv=size, angle=angle, r1=0, x1=_BOLTED * kv**2)
        z = _symmetrical(z1, z0)
        return [self._coupled(inner, self.nodes[row["bus"]], z.real, z.imag, np.zeros((3, 3)))]

    def _generator(self, row):
        if "xdss_pu" not in row:
            return self._load(row, sign=-1)
        base, r = row["vn_kv"] ** 2 / row["sn_mva"], row["r_ohm"]
        z0 = 1e7 * base
        if "x0_pu" in row:
            z0 = complex(r + 3 * row.get("rn_ohm", 0), row["x0_pu"] * base + 3 * row.get("xn_ohm", 0))
        z1, z2 = (complex(r, x * base) for x in (row["xdss_pu"], row.get("x2_pu", row["xdss_pu"])))
        self._held.append((self._machine(row, z1, z2, z0), row))
        return [self._held[-1][0]]

    def add_fault(self, bus, phases, earth, r_ohm=0.0, x_ohm=0.0):
        nodes = [self.nodes[bus]["abc".index(phase)] for phase in phases]
        z_ohm = complex(r_ohm, x_ohm) or _contact_ohm(self.kv[bus])
        if len(nodes) == 2 and not earth:
            self.parts["fault"] = [self.impedance(*nodes, z_ohm)]
        else:
            star = 0 if earth else self.node()
            self.parts["fault"] = [self.impedance(node, star, z_ohm) for node in nodes]

    def solve(self):
        """With the inner voltages as they stand. Floating nodes jitter, so OpenDSS may never call it converged."""
        for _ in range(2):
            dss.Solution.Solve()
        names, volts = dss.Circuit.YNodeOrder(), np.array(dss.Circuit.YNodeVArray()).view(complex)
        self._kv_at = {0: 0} | {int(name[2:]): v / 1000 for name, v in zip(names, volts, strict=True) if name[0] == "N"}
        return self

    def _set_inner_voltages(self, voltages):
        for (name, _), e in zip(self._held, voltages, strict=True):
            dss.Text.Command(f"edit {name} pu={abs(e)} angle={np.angle(e, deg=True)}")

    def unloaded(self):
        """Gives each generator the voltage that its bus has without it, so that it carries nothing."""
        generators = [name for name, row in self._held if "xdss_pu" in row]
        for name in generators:
            dss.Text.Command(f"{name}.enabled=no")
        self.solve()
        self._set_inner_voltages([self.positive_pu(row["bus"]) for _, row in self._held])
        for name in generators:
            dss.Text.Command(f"{name}.enabled=yes")
        return self.solve()

    def regulated(self):
        """Finds the inner voltages at which the machines meet their set points at their terminals."""

        def errors(parts):
            self._set_inner_voltages(parts.view(complex))
            self.solve()
            found = []
            for name, row in self._held:
                v = self.positive_pu(row["bus"])
                power = -self.voltage_kv(row["bus"]) @ self.current_ka([name], row["bus"]).conj()
                other = (power.real - row["p_mw"]) / row["sn_mva"] if "p_mw" in row else np.angle(v)
                found += [abs(v) - row["vm_pu"], other - np.radians(row.get("va_deg", 0))]
            return found

        if not self.unloaded()._held:
            return self
        start = np.array([self.positive_pu(row["bus"]) for _, row in self._held]).view(float)
        assert max(map(abs, errors(root(errors, start, tol=1e-10, options={"eps": 1e-10}).x))) < 1e-8
        return self

    def freeze_loads(self):
        """Each load becomes the impedance that draws its present current."""
        for name, (one, other) in self._legs:
            dss.Circuit.SetActiveElement(name)
            i_ka = complex(*dss.CktElement.Currents()[:2]) / 1000
            kv = self._kv_at[one] - self._kv_at[other]
            kva = 1000 * kv * i_ka.conjugate()
            dss.Text.Command(f"edit {name} model=2 kv={abs(kv)} kw={kva.real} kvar={kva.imag}")

    def voltage_kv(self, bus):
        return np.array([self._kv_at[node] for node in self.nodes[bus]])

    def voltage_pu(self, bus):
        return self.voltage_kv(bus) * np.sqrt(3) / self.kv[bus]

    def positive_pu(self, bus):
        return self.voltage_pu(bus) @ EVEN.conj() / 3

    def current_ka(self, names, bus):
        """From a bus into some elements."""
        into = defaultdict(complex)
        for name in names:
            dss.Circuit.SetActiveElement(name)
            currents = np.array(dss.CktElement.Currents()).view(complex)
            for node, current in zip(dss.CktElement.NodeOrder(), currents, strict=True):
                into[node] += current / 1000
        return np.array([into[node] for node in self.nodes[bus]])

    def gaps(self, tables, scale=1.0, to_earth=True):
        """Against result tables; voltages in per unit, currents and powers in per unit of 1 MVA a phase."""
        ours = phasors(column(tables["buses"], "vm_pu_abc"), column(tables["buses"], "va_deg_abc"))
        theirs = np.array([self.voltage_pu(bus) for bus in self.kv]) * scale
        theirs *= [row.get("energized_abc", [True] * 3) for row in tables["buses"]]
        if not to_earth:
            ours, theirs = (v - v.mean(axis=1, keepdims=True) for v in (ours, theirs))
        found = {"voltage": gap(ours, theirs)}
        ends = {table: [f"{side}_" for side in sides] for table, sides in SIDES.items()}
        for table, sides in (ends | {"sources": [""], "generators": [""], "loads": [""]}).items():
            for given, row in zip(self.document.get(table, []), tables.get(table, []), strict=table in tables):
                for side in sides:
                    bus, label = given[f"{side}bus"], f"{table} {row['id']} {side}"
                    current = self.current_ka(self.parts[table, row["id"]], bus) * scale
                    if f"i_{side}ka_abc" in row:
                        found[label + "current"] = gap(row[f"i_{side}ka_abc"], abs(current), 3**0.5 / self.kv[bus])
                    if f"p_{side}mw_abc" in row and to_earth:
                        power = np.array(row[f"p_{side}mw_abc"]) + 1j * np.array(row[f"q_{side}mvar_abc"])
                        sign = -1 if table in ("sources", "generators") else 1
                        found[label + "power"] = gap(power, sign * self.voltage_kv(bus) * current.conj())
        return found
