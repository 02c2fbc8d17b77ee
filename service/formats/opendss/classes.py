"""OpenDSS's classes, with their properties in its order and with its defaults.

name:type=default   is read           name            does not bear on a snapshot
name:@class         names an object   name:type!value is not modelled unless it has this value, or is left out
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from typing import Any, NamedTuple

from gridsolve.service.formats.errors import quote
from gridsolve.service.formats.opendss import syntax
from gridsolve.service.formats.opendss.syntax import Place, Terminal, first_beginning, unquoted

Values = dict[str, Any]

METRES = {"none": None, "mi": 1609.344, "kft": 304.8, "km": 1e3, "m": 1.0, "ft": 0.3048, "in": 0.0254, "cm": 0.01}
METRES |= {"mm": 0.001, "miles": 1609.344, "meters": 1.0, "feet": 0.3048, "inches": 0.0254}
_CONNECTIONS = {"wye": False, "y": False, "ln": False, "delta": True, "ll": True}
MOST_CONDUCTORS = 32


@dataclass(slots=True)
class Record:
    """An object of the script, in its present state."""

    kind: str
    name: str
    place: Place
    values: Values
    lacking: dict[str, Place] = field(default_factory=dict)  # what it has that is not modelled
    opened: set[tuple[int, int]] = field(default_factory=set)  # terminals and their conductors
    windings: list[Terminal] | None = None  # their terminals, once the script has ended

    @property
    def label(self) -> str:
        return f"{self.kind}.{self.name[:80]}"


def one_of(choices: dict[str, Any]) -> Callable[[str], Any]:
    names = tuple(choices)

    def chosen(value: str) -> Any:
        if (name := first_beginning(unquoted(value), names)) is None:
            raise ValueError(f"{quote(value)} is not one of {', '.join(names)}")
        return choices[name]

    return chosen


def _named(*names: str) -> Callable[[str], str]:
    return one_of({name: name for name in names})


def _positive(value: str) -> float:
    if (found := syntax.number(value)) <= 0:
        raise ValueError(f"{quote(value)} is not above 0")
    return found


def _count(value: str) -> int:
    if not 1 <= (found := round(syntax.number(value))) <= MOST_CONDUCTORS:
        raise ValueError(f"{quote(value)} is not between 1 and {MOST_CONDUCTORS}")
    return found


def _power_factor(value: str) -> float:
    if abs(found := syntax.number(value)) > 1:
        raise ValueError(f"{quote(value)} is not between -1 and 1")
    return found


def _complex(value: str) -> complex:
    if len(parts := syntax.numbers(value)) != 2:
        raise ValueError(f"{quote(value)} is not a pair of numbers")
    return complex(*parts)


def _each(parse: Callable[[str], Any]) -> Callable[[str], tuple[Any, ...]]:
    return lambda value: tuple(map(parse, syntax.entries(value)))


earth_model = _named("carson", "fullcarson", "deri")
_TYPES: dict[str, Callable[[str], Any]] = {
    "f": syntax.number,
    "p": _positive,
    "n": _count,
    "pf": _power_factor,
    "z": _complex,
    "yes": syntax.flag,
    "text": unquoted,
    "bus": syntax.terminal,
    "matrix": syntax.matrix,
    "unit": one_of(METRES),
    "delta": one_of(_CONNECTIONS),
    "earth": earth_model,
    "leads": one_of({"lag": False, "ansi": False, "lead": True, "euro": True}),
    "status": _named("variable", "fixed", "exempt"),
    "state": _named("idling", "charging", "discharging"),
    "open": one_of({"closed": False, "open": True, "opened": True, "trip": True, "tripped": True}),
    "watch": _named("current", "voltage", "kvar", "pf", "powerfactor", "time", "follow"),
}
_TYPES |= {f"{name}[]": _each(parse) for name, parse in _TYPES.items()}

_ELEMENT = " basefreq:p enabled:yes=y like:@"
_FAILURES = " emergamps faultrate pctperm repair"
_SEQUENCES = " r1:f=.058 x1:f=.1206 r0:f=.1784 x0:f=.4047 c1:f=3.4 c0:f=1.6"
_MATRICES = " rmatrix:matrix xmatrix:matrix cmatrix:matrix"
_EARTH = " rg:f=.01805 xg:f=.155081 rho:p=100"
_SHAPES = " yearly:@shape daily:@shape duty:@shape"
_WINDING = " conn:delta kv:p kva:p tap:p %r:f rneut:f xneut:f"
_WINDINGS = (
    " conns:delta[] kvs:p[] kvas:p[] taps:p[] xhl:f=7 xht:f=35 xlt:f=30 xscarray:f[] thermal n m flrise hsrise"
    " %loadloss:f %noloadloss:f=0 normhkva emerghkva"
)
_INVERTER = " kvdc kp pitol safevoltage safemode dynamiceq dynout controlmode:text!gfl amplimit amplimitgain spectrum"
_PRIORITIES = " wattpriority:yes=n pfpriority:yes=n %pminnovars:f!0 %pminkvarmax:f!0"

_PROPERTIES = {
    "vsource": "bus1:bus=sourcebus basekv:p=115 pu:p=1 angle:f=0 frequency:p phases:n!3 mvasc3:p=2000 mvasc1:p=2100"
    " x1r1:p=4 x0r0:p=3 isc3:p isc1:p r1:f x1:f r0:f x0:f scantype sequence:text!positive bus2:bus z1:z z0:z z2:z"
    " puz1:z puz0:z puz2:z! basemva:p=100 yearly daily duty model:text!thevenin puzideal spectrum" + _ELEMENT,
    "line": f"bus1:bus bus2:bus linecode:@linecode length:f=1 phases:n=3 {_SEQUENCES} {_MATRICES} switch:yes {_EARTH}"
    " geometry:@linegeometry units:unit spacing:text! wires:text! earthmodel:earth cncables:text! tscables:text!"
    f" b1:f b0:f seasons ratings linetype normamps:f=400 {_FAILURES} {_ELEMENT}",
    "linecode": f"nphases:n=3 {_SEQUENCES} units:unit {_MATRICES} basefreq:p normamps:f=400 {_FAILURES} kron:yes"
    f" {_EARTH} neutral:n b1:f b0:f seasons ratings linetype like:@",
    "linegeometry": "nconds:n=3 nphases:n=3 cond:n=1 wire:@wiredata x:f h:f units:unit=ft normamps:f emergamps"
    " reduce:yes=n spacing:text! wires:@wiredata[] cncable:text! tscable:text! cncables:text! tscables:text!"
    " seasons ratings linetype like:@",
    "wiredata": "rdc:f rac:f runits:unit gmrac:p gmrunits:unit radius:p radunits:unit normamps:f emergamps diam:p"
    " seasons ratings capradius:p like:@",
    "transformer": f"phases:n=3 windings:n=2 wdg:n=1 bus:bus {_WINDING} buses:bus[] {_WINDINGS} sub maxtap:p mintap:f"
    " numtaps:p subname %imag:f=0 ppm_antifloat %rs:f[] bank xfmrcode:@xfmrcode xrconst x12:f x13:f x23:f"
    f" leadlag:leads=lag wdgcurrents core rdcohms seasons ratings normamps {_FAILURES} {_ELEMENT}",
    "xfmrcode": f"phases:n=3 windings:n=2 wdg:n=1 {_WINDING} {_WINDINGS} maxtap:p mintap:f numtaps:p %imag:f=0"
    " ppm_antifloat %rs:f[] x12:f x13:f x23:f rdcohms seasons ratings like:@",
    "load": f"phases:n=3 bus1:bus kv:p=12.47 kw:f=10 pf:pf=.88 model:n=1 {_SHAPES} growth conn:delta=wye kvar:f rneut"
    " xneut status:status=variable class vminpu:f=.95 vmaxpu:p=1.05 vminnorm vminemerg xfkva:f=0 allocationfactor:f=.5"
    " kva:f %mean %stddev cvrwatts:f=1 cvrvars:f=2 kwh:f=0 kwhdays:p=30 cfactor:f=4 cvrcurve numcust zipv:f[]"
    " %seriesrl relweight vlowpu:f!.5 puxharm xrharm spectrum" + _ELEMENT,
    "capacitor": "bus1:bus bus2:bus phases:n=3 kvar:f[]=1200 kv:p=12.47 conn:delta=wye cmatrix:text! cuf:text!"
    f" r:f[]!0 xl:f[]!0 harm:f[]!0 numsteps:n!1 states:f[]=1 normamps {_FAILURES} {_ELEMENT}",
    "reactor": "bus1:bus bus2:bus phases:n=3 kvar:f=100 kv:p=12.47 conn:delta=wye rmatrix:text! xmatrix:text!"
    " parallel r:f=0 x:f rp:f!0 z1:text! z2:text! z0:text! z:z rcurve:text! lcurve:text! lmh:f normamps:f"
    + _FAILURES
    + _ELEMENT,
    "generator": "phases:n=3 bus1:bus kv kw:f=1000 pf:pf=.88 kvar:f=60 model:n!1 vminpu:f=.9 vmaxpu:f=1.1"
    f"{_SHAPES} dispmode dispvalue:f!0 conn:delta=wye status class vpu maxkvar minkvar pvfactor forceon kva mva xd"
    " xdp xdpp h d usermodel userdata shaftmodel shaftdata dutystart debugtrace balanced:yes!n xrdp usefuel fuelkwh"
    " %fuel %reserve refuel dynamiceq dynout spectrum" + _ELEMENT,
    "pvsystem": "phases:n=3 bus1:bus kv irradiance:f=1 pmpp:f=500 %pmpp:f=100 temperature pf:pf=1 conn:delta=wye kvar:f"
    " kva:p=500 %cutin:f=20 %cutout:f=20 effcurve:text! p-tcurve:text! %r %x model:n!1 vminpu:f=.9 vmaxpu:f=1.1"
    " balanced:yes!n limitcurrent:yes!n yearly daily duty tyearly tdaily tduty class usermodel userdata debugtrace"
    f" varfollowinverter:yes=n dutystart {_PRIORITIES} kvarmax:f kvarmaxabs:f {_INVERTER} {_ELEMENT}",
    "storage": "phases:n=3 bus1:bus kv conn:delta=wye kw:f kvar:f pf:pf=1 kva:p %cutin:f!0 %cutout:f!0 effcurve:text!"
    f" varfollowinverter:yes!n kvarmax:f kvarmaxabs:f {_PRIORITIES} kwrated:p=25 %kwrated:f=100 kwhrated:p=50"
    " kwhstored:f %stored:f=100 %reserve:f state:state=idling %discharge:f=100 %charge:f=100 %effcharge"
    " %effdischarge %idlingkw:f=1 %idlingkvar %r %x model:n!1 vminpu:f=.9 vmaxpu:f=1.1 balanced:yes!n"
    " limitcurrent:yes!n yearly daily duty dispmode dischargetrigger:f!0 chargetrigger:f!0 timechargetrig class"
    f" dynadll dynadata usermodel userdata debugtrace {_INVERTER} {_ELEMENT}",
    "regcontrol": "transformer:@transformer winding:n=1 vreg:f=120 band:f=3 ptratio:p=60 ctprim:p=300 r:f=0 x:f=0"
    " bus:bus delay:f=15 reversible:yes=n revvreg revband revr revx tapdelay debugtrace maxtapchange:f=16 inversetime"
    " tapwinding:n=1 vlimit:f!0 ptphase:text=1 revthreshold revdelay revneutral eventlog remoteptratio:p=60 tapnum:f"
    " reset ldc_z:f!0 rev_z cogen:yes=n" + _ELEMENT,
    "capcontrol": "element:@any terminal:n=1 capacitor:@capacitor type:watch=current ptratio:p=60 ctratio"
    " onsetting:f=300 offsetting:f=200 delay:f=15 voltoverride:yes=n vmax:f=126 vmin:f=115 delayoff deadtime ctphase"
    " ptphase:text=1 vbus:text! eventlog usermodel:text! userdata pctminkvar reset controlsignal" + _ELEMENT,
}

# Classes whose properties are not checked, but for those that are read. Versions of OpenDSS differ in the others.
_SWITCHED = "switchedobj:text switchedterm:n=1"
_MONITORED = f"monitoredobj:text monitoredterm:n=1 {_SWITCHED}"
_ORDERED = {
    "loadshape": "npts interval mult hour mean stddev csvfile sngfile dblfile action qmult useactual:yes=n pmax qmax"
    " sinterval minterval pbase qbase pmult pqcsvfile memorymapping interpolation like:@",
    "swtcontrol": f"{_SWITCHED} action:open lock:yes=n delay normal:open state:open reset:yes {_ELEMENT}",
    "fuse": f"{_MONITORED} fusecurve ratedcurrent delay action:open normal state:open[] {_ELEMENT}",
    "recloser": f"{_MONITORED} numfast phasefast phasedelayed groundfast grounddelayed phasetrip groundtrip phaseinst"
    " groundinst reset shots recloseintervals delay action:open tdphfast tdgrfast tdphdelayed tdgrdelayed normal"
    f" state:open {_ELEMENT}",
    "relay": f"{_MONITORED} type phasecurve groundcurve phasetrip groundtrip tdphase tdground phaseinst groundinst"
    " reset shots recloseintervals delay overvoltcurve undervoltcurve kvbase 47%pickup 46baseamps 46%pickup 46isqt"
    " variable overtrip undertrip breakertime action:open z1mag z1ang z0mag z0ang mphase mground eventlog debugtrace"
    f" distreverse normal state:open {_ELEMENT}",
}
_OUTLINED = {
    **_ORDERED,
    **dict.fromkeys(("tshape", "priceshape", "xycurve", "growthshape", "tcc_curve", "spectrum", "dynamicexp"), ""),
    **dict.fromkeys(("cndata", "tsdata", "linespacing", "monitor", "energymeter", "sensor"), ""),
}
NOT_MODELLED = (
    *("isource", "vccs", "fault", "gendispatcher", "storagecontroller", "upfc", "upfccontrol", "espvlcontrol"),
    *("indmach012", "gicsource", "autotrans", "invcontrol", "expcontrol", "gicline", "gictransformer", "vsconverter"),
    *("windgen", "generic5", "fmonitor"),
)
_OUTLINED |= dict.fromkeys(NOT_MODELLED, "enabled:yes=y")
KINDS = (*_PROPERTIES, *_OUTLINED)


class Property(NamedTuple):
    name: str
    position: int
    parse: Callable[[str], Any] | None  # None if it is skipped or names objects
    refers_to: str
    only: tuple[Any] | None  # the one value that is modelled


@dataclass(frozen=True)
class Class:
    properties: tuple[Property, ...]
    by_name: dict[str, Property]  # by every beginning of a name, too
    defaults: Values
    is_whole: bool  # whether it lists all of its properties
    is_ordered: bool  # whether a value without a name can be placed


@cache
def class_of(kind: str) -> Class:
    properties, defaults = [], {}
    for position, entry in enumerate((_PROPERTIES | _OUTLINED)[kind].split()):
        name, _, rest = entry.partition(":")
        type_name, mark, text = rest.partition("!" if "!" in rest else "=")
        parse = _TYPES[type_name] if type_name and type_name[0] != "@" else None
        value = parse(text) if parse and text else None
        refers_to = type_name[1:] or kind if type_name.startswith("@") else ""
        properties.append(Property(name, position, parse, refers_to, (value,) if mark == "!" else None))
        if type_name:
            defaults[name] = value
    by_name = {each.name[:length]: each for each in properties[::-1] for length in range(1, len(each.name))}
    by_name |= {each.name: each for each in properties}
    return Class(tuple(properties), by_name, defaults, kind in _PROPERTIES, kind in _PROPERTIES or kind in _ORDERED)
