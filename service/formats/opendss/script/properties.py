"""The properties of OpenDSS's classes, with its defaults.

They are in OpenDSS's order, which decides what a shortened name or a value without a name means. Each entry has one
of these forms, and `classes.py` has the types:

    name                 It has no bearing on a power flow, and is skipped.
    name:type=default    It is read.
    name:@class          It names another object.
    name:type!value      Only this value is modelled. With no value after the "!", it must be left out.
"""

_ELEMENT = " basefreq:p enabled:yes=y like:@"
_FAILURES = " faultrate pctperm repair"
_SEQUENCES = " r1:f=.058 x1:f=.1206 r0:f=.1784 x0:f=.4047 c1:f=3.4 c0:f=1.6"
_MATRICES = " rmatrix:matrix xmatrix:matrix cmatrix:matrix"
_EARTH = " rg:f=.01805 xg:f=.155081 rho:p=100"
_WIRE = (
    " rdc:f rac:f runits:unit gmrac:p gmrunits:unit radius:p radunits:unit normamps:f emergamps:f diam:p seasons"
    " ratings capradius:p like:@"
)
_INSULATION = " epsr:p=2.3 inslayer:p diains:p diacable:p"
_WINDING = " conn:delta kv:p kva:p tap:p %r:f rneut:f xneut:f"
_WINDINGS = (
    " conns:delta[] kvs:p[] kvas:p[] taps:p[] xhl:f=7 xht:f=35 xlt:f=30 xscarray:f[] thermal n m flrise hsrise"
    " %loadloss:f %noloadloss:f=0 normhkva emerghkva"
)
_SHAPES = " yearly:@loadshape daily:@loadshape duty:@loadshape"
_VOLTAGE_MODEL = " model:n=1 vminpu:f=.9 vmaxpu:f=1.1"
_PRIORITIES = " wattpriority:yes=n pfpriority:yes=n %pminnovars:f=0 %pminkvarmax:f=0"
_DYNAMICS = (
    " kvdc kp pitol safevoltage safemode dynamiceq:text dynout controlmode:text!gfl amplimit amplimitgain spectrum"
)

_BRANCHES = {
    "line": f"bus1:bus bus2:bus linecode:@linecode length:f=1 phases:n=3 {_SEQUENCES} {_MATRICES} switch:yes {_EARTH}"
    " geometry:@linegeometry units:unit spacing:@linespacing wires:@wiredata[] earthmodel:earth cncables:@cndata[]"
    f" tscables:@tsdata[] b1:f b0:f seasons ratings linetype normamps:f=400 emergamps:f {_FAILURES} {_ELEMENT}",
    "linecode": f"nphases:n=3 {_SEQUENCES} units:unit {_MATRICES} basefreq:p normamps:f=400 emergamps:f {_FAILURES}"
    f" kron:yes {_EARTH} neutral:n b1:f b0:f seasons ratings linetype like:@",
    "linegeometry": "nconds:n=3 nphases:n=3 cond:n=1 wire:@wiredata x:f h:f units:unit=ft normamps:f emergamps:f"
    " reduce:yes=n spacing:@linespacing wires:@wiredata[] cncable:@cndata tscable:@tsdata cncables:@cndata[]"
    " tscables:@tsdata[] seasons ratings linetype like:@",
    "linespacing": "nconds:n=3 nphases:n=3 x:f[] h:f[] units:unit=ft like:@",
    "wiredata": _WIRE,
    "cndata": f"k:f=2 diastrand:p gmrstrand:p rstrand:p {_INSULATION} {_WIRE}",
    "tsdata": f"diashield:p tapelayer:p tapelap:f=20 {_INSULATION} {_WIRE}",
    "transformer": f"phases:n=3 windings:n=2 wdg:n=1 bus:bus {_WINDING} buses:bus[] {_WINDINGS} sub maxtap:f mintap:f"
    " numtaps:f subname %imag:f=0 ppm_antifloat %rs:f[] bank xfmrcode:@xfmrcode xrconst x12:f x13:f x23:f"
    f" leadlag:leads=lag wdgcurrents core rdcohms seasons ratings normamps emergamps {_FAILURES} {_ELEMENT}",
    "xfmrcode": f"phases:n=3 windings:n=2 wdg:n=1 {_WINDING} {_WINDINGS} maxtap:f mintap:f numtaps:f %imag:f=0"
    " ppm_antifloat %rs:f[] x12:f x13:f x23:f rdcohms seasons ratings like:@",
    "capacitor": "bus1:bus bus2:bus phases:n=3 kvar:f[]=1200 kv:p=12.47 conn:delta=wye cmatrix:text! cuf:f[]"
    f" r:f[]=0 xl:f[]=0 harm:f[]!0 numsteps:n=1 states:f[]=1 normamps emergamps {_FAILURES} {_ELEMENT}",
    "reactor": "bus1:bus bus2:bus phases:n=3 kvar:f=100 kv:p=12.47 conn:delta=wye rmatrix:matrix xmatrix:matrix"
    " parallel:yes=n r:f=0 x:f rp:f=0 z1:z z2:z z0:z z:z rcurve:text! lcurve:text! lmh:f normamps:f emergamps"
    f" {_FAILURES} {_ELEMENT}",
    "fault": "bus1:bus bus2:bus phases:n=1 r:f=.0001 %stddev gmatrix:text! ontime:f=0 temporary minamps normamps"
    f" emergamps {_FAILURES} {_ELEMENT}",
}
_INJECTIONS = {
    "vsource": "bus1:bus=sourcebus basekv:p=115 pu:p=1 angle:f=0 frequency:p phases:n=3 mvasc3:p=2000 mvasc1:p=2100"
    " x1r1:p=4 x0r0:p=3 isc3:p isc1:p r1:f x1:f r0:f x0:f scantype sequence:text!positive bus2:bus z1:z z0:z z2:z"
    f" puz1:z puz0:z puz2:z! basemva:p=100 {_SHAPES} model:text=thevenin puzideal:z=(1e-6,1e-3) spectrum"
    f" {_ELEMENT}",
    "load": f"phases:n=3 bus1:bus kv:p=12.47 kw:f=10 pf:pf=.88 model:n=1 {_SHAPES} growth conn:delta=wye kvar:f"
    " rneut:f=-1 xneut status:status=variable class vminpu:f=.95 vmaxpu:p=1.05 vminnorm vminemerg xfkva:f=0"
    " allocationfactor:f=.5 kva:f %mean %stddev cvrwatts:f=1 cvrvars:f=2 kwh:f=0 kwhdays:p=30 cfactor:f=4"
    f" cvrcurve:text numcust zipv:f[] %seriesrl relweight vlowpu:f=.5 puxharm xrharm spectrum {_ELEMENT}",
    "generator": f"phases:n=3 bus1:bus kv:p=12.47 kw:f=1000 pf:pf=.88 kvar:f=60 {_VOLTAGE_MODEL} {_SHAPES} dispmode"
    " dispvalue:f!0 conn:delta=wye status:status=variable class vpu:p=1 maxkvar:f=120 minkvar:f=-120 pvfactor forceon"
    " kva mva xd xdp xdpp h d usermodel userdata shaftmodel shaftdata dutystart:f debugtrace balanced:yes=n"
    f" xrdp usefuel fuelkwh %fuel %reserve refuel dynamiceq:text dynout spectrum {_ELEMENT}",
    "pvsystem": "phases:n=3 bus1:bus kv:p=12.47 irradiance:f=1 pmpp:f=500 %pmpp:f=100 temperature:f=25 pf:pf=1"
    " conn:delta=wye kvar:f kva:p=500 %cutin:f=20 %cutout:f=20 effcurve:@xycurve p-tcurve:@xycurve %r %x"
    f" {_VOLTAGE_MODEL} balanced:yes!n limitcurrent:yes=n {_SHAPES} tyearly:@tshape tdaily:@tshape tduty:@tshape class"
    f" usermodel userdata debugtrace varfollowinverter:yes=n dutystart:f {_PRIORITIES} kvarmax:f kvarmaxabs:f"
    f" {_DYNAMICS} {_ELEMENT}",
    "storage": "phases:n=3 bus1:bus kv:p=12.47 conn:delta=wye kw:f kvar:f pf:pf=1 kva:p %cutin:f=0 %cutout:f=0"
    f" effcurve:@xycurve varfollowinverter:yes=n kvarmax:f kvarmaxabs:f {_PRIORITIES} kwrated:p=25 %kwrated:f=100"
    " kwhrated:f=50 kwhstored:f %stored:f=100 %reserve:f state:state=idling %discharge:f=100 %charge:f=100"
    f" %effcharge:f=90 %effdischarge:f=90 %idlingkw:f=1 %idlingkvar %r %x {_VOLTAGE_MODEL} balanced:yes!n"
    f" limitcurrent:yes=n {_SHAPES} dispmode:dispatch=default dischargetrigger:f=0 chargetrigger:f=0 timechargetrig"
    f" class dynadll dynadata usermodel userdata debugtrace {_DYNAMICS} {_ELEMENT}",
}
_CONTROLS = {
    "regcontrol": "transformer:@transformer winding:n=1 vreg:f=120 band:f=3 ptratio:p=60 ctprim:p=300 r:f=0 x:f=0"
    " bus:bus delay:f=15 reversible:yes=n revvreg revband revr revx tapdelay debugtrace maxtapchange:f=16 inversetime"
    " tapwinding:n=1 vlimit:f!0 ptphase:text=1 revthreshold revdelay revneutral eventlog remoteptratio:p=60 tapnum:f"
    f" reset ldc_z:f!0 rev_z cogen:yes=n {_ELEMENT}",
    "capcontrol": "element:@any terminal:n=1 capacitor:@capacitor type:watch=current ptratio:p=60 ctratio"
    " onsetting:f=300 offsetting:f=200 delay:f=15 voltoverride:yes=n vmax:f=126 vmin:f=115 delayoff deadtime ctphase"
    f" ptphase:text=1 vbus:text! eventlog usermodel:text! userdata pctminkvar reset controlsignal {_ELEMENT}",
    "invcontrol": "derlist:text[] mode:text combimode:text vvc_curve1:@xycurve hysteresis_offset:f!0"
    " voltage_curvex_ref:text!rated avgwindowlen voltwatt_curve:@xycurve dbvmin dbvmax argralowv argrahiv"
    " dynreacavgwindowlen deltaq_factor voltagechangetolerance varchangetolerance voltwattyaxis:watts=pmpppu"
    " rateofchangemode:text!inactive lpftau risefalllimit deltap_factor eventlog refreactivepower:vars=varaval"
    " activepchangetolerance monvoltagecalc:text=avg monbus:text! monbusesvbase voltwattch_curve wattpf_curve:@xycurve"
    f" wattvar_curve vv_refreactivepower:vars pvsystemlist:text[] vsetpoint controlmodel {_ELEMENT}",
}
# These classes list all of their properties, so any other name is a mistake.
COMPLETE = _BRANCHES | _INJECTIONS | _CONTROLS

_SWITCHED = "switchedobj:text switchedterm:n=1"
_MONITORED = f"monitoredobj:text monitoredterm:n=1 {_SWITCHED}"
_DATA_FILES = "csvfile:text sngfile:text dblfile:text"
# Versions of OpenDSS differ in the properties of these classes, so a name that is not listed is skipped.
INCOMPLETE = {
    "loadshape": f"npts:f interval:f=1 mult:text hour:text mean stddev {_DATA_FILES} action:text qmult:text"
    " useactual:yes=n pmax:f qmax:f sinterval:f minterval:f pbase:f=0 qbase:f=0 pmult:text pqcsvfile:text"
    " memorymapping interpolation:text=avg like:@",
    "tshape": f"npts:f interval:f=1 temp:text hour:text mean stddev {_DATA_FILES} sinterval:f minterval:f action"
    " like:@",
    "xycurve": f"npts:f points:text yarray:text xarray:text {_DATA_FILES} x y xshift yshift xscale yscale like:@",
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

# These classes have no bearing on a power flow.
UNUSED = ("priceshape", "growthshape", "tcc_curve", "spectrum", "dynamicexp", "monitor", "energymeter", "sensor")
# These would change a power flow. Of their properties only `enabled` is read.
CONTROLS_NOT_MODELLED = ("gendispatcher", "storagecontroller", "upfccontrol", "espvlcontrol", "expcontrol", "fmonitor")
ELEMENTS_NOT_MODELLED = (
    *("isource", "vccs", "upfc", "indmach012", "gicsource", "autotrans", "gicline", "gictransformer", "vsconverter"),
    *("windgen", "generic5"),
)
