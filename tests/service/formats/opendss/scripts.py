"""OpenDSS scripts for the tests: a small feeder, and seeded ones with a little of everything in any spelling."""

import numpy as np

from tests.grids import pick

HEAD = """New Circuit.c basekv=12.47 pu=1.02 mvasc3=200 mvasc1=180
New LineCode.oh nphases=3 units=mi rmatrix=[.46 | .156 .47 | .153 .158 .46] xmatrix=[1.08 | .5 1.05 | .38 .42 1.07]
New Line.main sourcebus m oh 2 units=km
Set VoltageBases=[115 12.47 4.16 .48 .208]
"""
SMALL_FEEDER = (
    HEAD
    + """New WireData.w rac=.19 runits=km gmrac=.74 gmrunits=cm diam=1.83 radunits=cm normamps=500
New LineGeometry.g nconds=2 nphases=1 cond=1 wire=w x=0 h=9 units=m cond=2 wire=w x=.2 h=8 reduce=y
New Transformer.reg phases=1 buses=(m.2 r.2) kvs=(7.2 7.2) kvas=(2000 2000) xhl=(1 10 /)
New RegControl.reg transformer=reg winding=2 vreg=124 band=2 r=2 x=3
New Line.lateral r.2 e.2 geometry=g length=3 units=km
New Transformer.pole phases=1 windings=3 buses=[e.2 x.1.0 x.0.2] kvs=[7.2 .12 .12] kvas=[50 50 50]
~ %rs=[.6 1.2 1.2] xhl=2.04 xht=2.04 xlt=1.36 %imag=.5
New Load.house phases=2 bus1=x.1.2 kv=.208 kw=20 pf=.95
New Load.farm phases=1 bus1=e.2 kv=7.2 kw=400 kvar=150 model=4
New Capacitor.bank bus1=m kvar=300 states=[0]
New CapControl.bank element=Line.main terminal=2 capacitor=bank type=voltage onsetting=123 offsetting=128
BatchEdit Load..* vminpu=.9
"""
)

_CODES = """New WireData.phase rac=.306 runits=mi gmrac=.0244 gmrunits=ft diam=.721 radunits=in
New WireData.neutral rdc=.36 runits=km radius=.7 radunits=cm
New LineGeometry.g3 nconds=4 nphases=3 cond=1 wire=phase x=-4 h=28 units=ft cond=2 wire=phase x=-1.5 h=28
~ cond=3 wire=phase x=3 h=28 cond=4 wire=neutral x=0 h=7.3 units=m reduce=y
New LineGeometry.g2 nconds=3 nphases=2 cond=1 wire=phase x=-1 h=9 units=m cond=2 wire=phase x=1 h=9
~ cond=3 wire=neutral x=0 h=7.5 reduce=y
New LineGeometry.g1 nconds=2 nphases=1 cond=1 wire=phase x=0 h=30 cond=2 wire=neutral x=.5 h=25 reduce=y
New LineCode.c3 nphases=3 r1=.2 x1=.4 r0=.5 x0=1.2 c1=10 c0=5 units=km
New LineCode.c2 nphases=2 rmatrix=(.82 | .13 .86) xmatrix=(.84 | .28 .9) cmatrix=(7.7 | -1.5 7.6) units=km
New LineCode.c1 nphases=1 rmatrix=.25 xmatrix=.26 units=kft
New LineCode.drop nphases=3 units=kft rmatrix=[.2 | .02 .2 | .02 .02 .3] xmatrix=[.29 | .26 .29 | .25 .25 .3]
New XfmrCode.pole phases=1 windings=3 kvs=[7.2 .12 .12] kvas=[50 50 50] %rs=[.6 1.2 1.2] %imag=.5 %noloadloss=.2
~ xhl=2.04 xht=2.04 xlt=1.36"""


class _Writer:
    def __init__(self, seed):
        self.rng, self.lines = np.random.default_rng(seed), []

    def pick(self, *choices):
        return pick(self.rng, *choices)

    def about(self, size):
        value = round(size * self.rng.uniform(0.5, 1.5), 3)
        return self.pick(value, value, f"({2 * value} 2 /)")

    def new(self, label, **properties):
        label, _, first = label.partition(" ")
        text = self.pick("New {}", 'new "{}"', "NEW object={}").format(self.pick(label, label.upper())) + f" {first}"
        for name, value in properties.items():
            value = "[" + self.pick(" ", ", ").join(map(str, value)) + "]" if isinstance(value, list) else value
            text += self.pick(" ", ", ", "\t", " ", "  ! kv=1\n~ ") + name + self.pick("=", " = ") + str(value)
        self.lines.append(text)

    def load(self, bus, phases, kv, kw, conn="wye"):
        power = self.pick(
            {"kw": self.about(kw), "kvar": self.about(kw / 3)},
            {"kw": self.about(kw), "pf": self.pick(0.9, -0.95)},
            {"kva": self.about(kw), "pf": 0.92},
            {"pf": 0.9, "xfkva": self.about(2 * kw), "allocationfactor": 0.4},
        )
        law = self.pick(
            *({"model": model} for model in (1, 2, 5)),
            {"model": 8, "zipv": [0.3, 0.3, 0.4, 0.5, 0.1, 0.4, 0], "vminpu": 0.99},
            {"model": self.pick(3, 4), "cvrwatts": 0.7, "vminpu": 0.7, "vmaxpu": 1.2},
            {"vmaxpu": 1, "status": "fixed"},
        )
        self.new(f"load.l{len(self.lines)}", phases=phases, bus1=bus, kv=kv, conn=conn, **power, **law)

    def service(self, n, nodes):
        kind = self.pick("pole", "load", *["open delta"] * (len(nodes) > 1), *["bank"] * 2 * (len(nodes) == 3))
        if kind == "pole":
            self.new(f"transformer.t{n}", xfmrcode="pole", buses=[f"n{n}.{nodes[0]}", f"x{n}.1.0", f"x{n}.0.2"])
            self.new(f"line.d{n}", bus1=f"x{n}.1.2.0", bus2=f"h{n}.1.2.0", linecode="drop", length=60, units="ft")
            self.load(f"h{n}.{self.pick(1, 2)}", 1, 0.12, 6)
            self.load(f"h{n}.1.2", *self.pick((1, 0.24), (2, 0.208)), 12)
        elif kind == "open delta":
            for node, ends in zip(nodes, ("1.2", "2.3"), strict=False):
                buses = [f"n{n}.{node}", f"x{n}.{ends}"]
                self.new(f"transformer.t{n}_{node}", phases=1, buses=buses, kvs=[7.2, 0.48], kvas=[100, 100], xhl=3)
            self.load(f"x{n}", 3, 0.48, 60, "delta")
        elif kind == "bank":
            conns = [self.pick("wye", "delta"), self.pick("wye", "delta")]
            rated = {"kvs": [12.47, 0.48], "kvas": [500, 500], "taps": [self.pick(1, 0.975), 1], "%imag": 1}
            self.new(
                f"transformer.t{n}", buses=[f"n{n}", f"x{n}"], conns=conns, **rated, leadlag=self.pick("lag", "lead")
            )
            self.load(f"x{n}", 3, 0.48, 150, conns[1])
        else:
            self.load(f"n{n}." + ".".join(map(str, nodes[:2])), 1, 12.47 if len(nodes) > 1 else 7.2, 150)


def random_feeder(seed):
    w = _Writer(seed)
    w.lines += [f"Set DefaultBaseFrequency={w.pick(50, 60)}"]
    w.new("circuit.c", basekv=115, pu=1.02, angle=30, **w.pick({"isc3": 9000, "isc1": 7000}, {"mvasc3": 2500}))
    w.lines += [f"Set EarthModel={w.pick('Carson', 'Deri')}", _CODES]
    w.new("transformer.sub", buses=["sourcebus", "s"], conns=["delta", "wye"], kvs=[115, 12.47], kvas=[9000, 9000])
    for node in (1, 2, 3):
        rated = {"kvs": [7.2, 7.2], "kvas": [3000, 3000], "xhl": 0.1, "%loadloss": 0.01}
        w.new(f"transformer.r{node}", phases=1, buses=[f"s.{node}", f"n0.{node}"], **rated, tap=w.pick(1, 0.9875))
        w.new(f"regcontrol.r{node} transformer=r{node}", winding=2, r=2, x=w.about(3))
        w.lines.append(f"RegControl.r{node}.vreg={w.rng.uniform(120, 125):.2f} band=2 maxtapchange=1")
    has = [[1, 2, 3]]
    for n in range(1, 14):
        parent = int(w.rng.integers(n))
        has.append(w.pick(has[parent], has[parent], has[parent], has[parent][::-1][:2], [w.pick(*has[parent])]))
        nodes, count = "".join(f".{node}" for node in has[n]), len(has[n])
        ohms = w.pick({"linecode": f"c{count}"}, {"geometry": f"g{count}"}, {"phases": count, "r1": 0.3, "x0": 0.9})
        length, units = w.pick((1, "km"), (3, "kft"), (0.5, "mi"))
        w.new(f"line.n{n}", bus1=f"n{parent}{nodes}", bus2=f"n{n}{nodes}", **ohms, length=w.about(length), units=units)
        w.service(n, has[n])
    w.new("capacitor.c", bus1="n0", kv=12.47, kvar=[600], conn=w.pick("wye", "delta"))
    w.new("generator.g", bus1="n0", kv=12.47, kw=w.about(200), pf=w.pick(0.95, -0.9))
    return "\n".join([*w.lines, "Set LoadMult=1.1 VoltageBases=[115 12.47 .48 .208]", "CalcV"])
