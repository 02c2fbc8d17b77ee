"""What the reader of OpenDSS scripts takes, refuses and leaves alone. Its numbers are checked in tests/peers."""

import contextlib
import json
import random
import re

import pytest

from gridsolve.service.formats import Limits, read_network, read_opendss_file
from gridsolve.solver import CalculationFailed, InvalidInput, Network, calculate
from tests.harness import ROOT
from tests.service.formats.opendss.scripts import HEAD, SMALL_FEEDER, random_feeder
from tests.service.formats.support import refusal, warned, zipped

LOAD = "New Load.d bus1=m kw=5"


def document(script, **more):
    return read_network(script.encode() if isinstance(script, str) else script, **more).document


def test_ids_levels_and_controls():
    imported = read_network(SMALL_FEEDER.encode())
    found = imported.document
    assert (imported.format, imported.warnings, found["name"], found["frequency_hz"]) == ("opendss", [], "c", 60)
    levels = {bus["id"]: bus["vn_kv"] for bus in found["buses"]}
    assert levels == dict.fromkeys(("sourcebus", "m", "r", "e"), 12.47) | {"x": 0.208}
    regulator, pole = found["transformers1p"]
    assert [regulator[f"tap_{key}"] for key in ("side", "pos", "min", "max", "step_percent")] == [
        "lv",
        0,
        -16,
        16,
        0.625,
    ]
    assert (pole["mv_phases"], pole["lv_phases"], pole["magnetizing"]) == (["a", "n"], ["n", "b"], "mv")
    assert [(each["id"], each["phase"]) for each in found["controls"]] == [("reg", "b"), ("capcontrol:bank", "a")]
    assert [each["max_i_ka"] for each in found["lines"]] == [0.4, 0.5]


@pytest.mark.parametrize(
    "respelt",
    [
        lambda text: text.upper().encode(),
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: ("\ufeff" + text.replace("\n", "\r") + "\x1a").encode(),
        lambda text: text.replace("\n", " // Länge\n/* New Load.x\n*/\n\n").encode("cp1252"),
        lambda text: text.replace("~ ", "more\t").replace("=", " = ").replace("[", "{").replace("]", "}").encode(),
        lambda text: f"New Circuit.old\nNew Isource.i\nClear\n{text}CalcV\nsolve mode=snap\nShow V (LN\nplot".encode(),
        lambda text: zipped({"F/Run.dss": "Compile (Model\\MASTER)", "F/model/master.dss": text, "x.csv": "1,2"}),
    ],
)
def test_spelling_does_not_matter(respelt):
    imported = read_network(respelt(SMALL_FEEDER))
    assert (imported.document, imported.warnings) == (document(SMALL_FEEDER), [])


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("Frobnicate", "invalid_opendss frobnicate"),
        ("New Lode.d", "invalid_opendss lode.d"),
        ("Edit Load.nobody kw=1", "invalid_opendss load.nobody"),
        ("New Load.d kw=five", "invalid_opendss load.d kw five"),
        ("New Load.d kw=nan", "invalid_opendss load.d kw"),
        ("New Load.d kw=(1 0 /)", "invalid_opendss load.d kw"),
        ("New Load.d bus1=m kw=(5 kvar=2", "invalid_opendss load.d kw"),
        ("New Load.d bus1=m.x", "invalid_opendss bus1"),
        ("New Load.d bus1=m model=8", "invalid_opendss zipv"),
        ("New LineCode.c rmatrix=[1 | 2]", "invalid_opendss linecode.c triangle"),
        ("New LineCode.c nphases=1e9", "invalid_opendss nphases"),
        ("New Transformer.t wdg=3 kv=1", "invalid_opendss transformer.t"),
        ("Set Colour=red", "invalid_opendss colour"),
        ("New Circuit.again", "invalid_opendss Clear"),
        ("BatchEdit Line.(a{999}){999} length=2", "invalid_opendss pattern"),
        ("Redirect /etc/hostname", "missing_file /etc/hostname"),
        ("AllocateLoads", "not_modelled allocateloads"),
        ("Set LoadModel=Admittance", "not_modelled loadmodel"),
        ("Set Frequency=180", "not_modelled frequency"),
        ("New Fault.f bus1=m gmatrix=[1]", "not_modelled fault.f gmatrix"),
        ("New StorageController.s", "not_modelled storagecontroller.s"),
        ("Set DefaultBaseFrequency=50", "not_modelled DefaultBaseFrequency before"),
        ("New Generator.g bus1=m model=6", "not_modelled generator.g model=6"),
        ("New Generator.g bus1=m.1 phases=1 model=3", "not_modelled generator.g model=3"),
        ("New Storage.s bus1=m controlmode=gfm", "not_modelled storage.s controlmode"),
        ("New Reactor.r m z1=[1 2] z2=[2 2]", "not_modelled reactor.r z2"),
        (f"New Load.{'x' * 1001}", "invalid_opendss 1001 characters"),
        (f"New Load.d bus1={'x' * 1001}", "invalid_opendss 1001 characters"),
        ("New SwtControl.s SwitchedObj=Line.none state=open", "invalid_opendss swtcontrol.s"),
        ("New SwtControl.s Line.none 1 open", "invalid_opendss swtcontrol.s"),
        ("New Relay.r Line.main 3 action=trip", "invalid_opendss line.main terminal"),
        ("New Load.d bus1=m model=7", "not_modelled load.d model=7"),
        ("New Load.d bus1=m vlowpu=.8", "not_modelled load.d vlowpu"),
        ("New Generator.g bus1=m phases=2 conn=delta", "not_modelled generator.g"),
        ("New Capacitor.c m r=1 conn=delta", "not_modelled capacitor.c"),
        ("New PVSystem.p bus1=m effcurve=eff", "invalid_opendss pvsystem.p xycurve.eff"),
        ("New Line.l m e spacing=s", "invalid_opendss line.l linespacing.s"),
        ("New Line.l m.1 e.4 phases=1", "not_modelled line.l"),
        ("New Line.l m.4.5 e.4.5 phases=2", "not_modelled line.l protective"),
        ("New Line.l m.1.2 e.1.1 phases=2", "not_modelled line.l"),
        ("New Load.d bus1=m.1.4 phases=1", "not_modelled load.d m.4"),
        ("New Transformer.t buses=[m e] windings=4", "not_modelled transformer.t"),
        ("New Vsource.v bus1=m phases=2", "not_modelled vsource.v phase"),
    ],
)
def test_a_refusal_names_its_cause_file_and_line(line, words):
    said = refusal(read_network, zipped({"m.dss": "Redirect a/b.txt", "a/b.txt": HEAD + line}))
    assert [word for word in (*words.split(), "'a/b.txt', line 5") if word not in said] == []


@pytest.mark.parametrize(
    ("line", "code", "words"),
    [
        ("Set Mode=daily", "ignored", "daily"),
        ("New SwtControl.s Line.main 1 open lock=y", "ignored", "locked"),
        ("New SwtControl.s Line.main state=closed normal=open", "assumed", "against"),
        ("Open Line.main 1\nNew Fuse.f Line.main", "assumed", "closes line.main again"),
        ("Edit Vsource.source mvasc1=2100", "model_differs", "zero-sequence"),
        ("New PVSystem.p bus1=m irradiance=.15 %cutin=10", "model_differs", "%cutin"),
        ("New Capacitor.c sourcebus\nNew CapControl.c Line.main 1 c kvar", "model_differs", "look towards"),
        ("New Capacitor.c m\nNew CapControl.c Line.main 2 c kvar", "model_differs", "look towards"),
        ("New Transformer.t buses=[x m]\nNew RegControl.r t 2", "model_differs", "side of the source"),
    ],
)
def test_what_may_differ_from_opendss_or_from_the_intention_is_said(line, code, words):
    imported = read_network((HEAD + LOAD + "\n" + line).encode())
    assert [each.code for each in imported.warnings if words in each.detail] == [code]
    assert calculate(Network.from_document(imported.document), "unbalanced_load_flow").summary["converged"]


def test_a_kvar_control_that_looks_towards_its_capacitor_draws_no_warning():
    script = (
        HEAD + "New Line.l m e oh\nNew Capacitor.c e\nNew CapControl.c Line.main 1 c kvar\nSet Mode=daily mode=snap"
    )
    assert read_network(script.encode()).warnings == []


@pytest.mark.parametrize(
    ("fuse", "command"),
    [("action=open", "Open Line.main 1"), ("state=[closed open closed]", "Open Line.main 1 2"), ("state=[c c c]", "")],
)
def test_a_blown_fuse_opens_its_conductors(fuse, command):
    assert document(f"{HEAD}New Fuse.f MonitoredObj=Line.main {fuse}") == document(HEAD + command)


def test_a_missing_shape_in_actual_values_is_refused_only_where_it_sets_a_power():
    shape = HEAD + "New LoadShape.s npts=2 mult=(file=day.csv) useactual=yes\n"
    for user in (LOAD + " yearly=s", "New Generator.g bus1=m daily=s", f"New LoadShape.t like=s\n{LOAD} duty=t"):
        assert "'day.csv' is missing" in refusal(document, shape + user)
    assert document(shape + LOAD) == document(shape + "BatchEdit LoadShape..* useactual=no\n" + LOAD + " yearly=s")


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ("New Isource.i bus1=m enabled=no", "[ignored] isource.i"),
        ("New Load.x bus1=m.1.4 phases=1\nDisable Load.*", "[ignored] load.x"),
        ("New Capacitor.c m\nNew CapControl.c Line.main 1 c type=time", "[ignored] capcontrol.c time"),
        (
            "New Capacitor.c m\nNew CapControl.c Line.main 1 c voltage onsetting=9 offsetting=1",
            "[ignored] capcontrol:c",
        ),
        ("BusCoords xy.csv", "[missing_file] xy.csv"),
        ("New Generator.g bus1=m model=3", "[model_differs] generator.g enforce_q_limits"),
        ("New Load.d bus1=m phases=2 conn=delta", "[assumed] load.d earth"),
        ("New Transformer.t buses=[m.2.1.3 e]\nNew RegControl.r t 2", "[added_element] [ignored] regcontrol.r"),
        ("New Transformer.t buses=[m e] kvs=[7.2 7.2]", "[assumed] transformer.t 7.2 12.47"),
        ("New Fault.f bus1=m r=20", "[assumed] fault.f"),
        ("New Transformer.t buses=[m x] xhl=0", "[assumed] transformer.t xhl=0 7"),
        ("New Storage.s bus1=m kw=5 dispmode=follow", "[assumed] storage.s kWrated"),
        ("New Storage.s bus1=m %effcharge=0", "[ignored] storage.s"),
        ("New Load.d bus1=m enabled=1", "[assumed] load.d enabled"),
        ("New Transformer.t buses=[m x kvs=(12 4)", "[assumed] transformer.t bracket"),
        ("New Line.l m e switch=y linecode=oh", "[ignored] line.l matrices"),
        ("New Vsource.v bus1=m basekv=12.47 r1=1 x1=9 x0=1e99", "[model_differs] vsource.v rounding"),
        ("New Line.main length=3", "[duplicate_id] line.main"),
        ("New Line.l m e r1=1 rmatrix=[1|0 1|0 0 1]", "[ignored] line.l matrices"),
        ("Open Line.main 2 1", "[model_differs] line.main"),
    ],
)
def test_what_does_not_stop_a_flow_draws_a_warning(lines, words):
    imported = read_network((HEAD + lines).encode())
    assert [word for word in words.split() if word not in warned(imported)] == []
    assert calculate(Network.from_document(imported.document), "unbalanced_load_flow").summary["converged"]


def test_controls_are_out_of_service_once_their_mode_is_off():
    assert {each["in_service"] for each in document(SMALL_FEEDER + "Set ControlMode=OFF")["controls"]} == {False}


def test_controls_that_acted_before_they_were_turned_off_stay_and_say_so():
    frozen = SMALL_FEEDER + "Solve\nSet ControlMode=OFF\n"
    imported = read_network(frozen.encode())
    assert imported.document == document(SMALL_FEEDER)
    assert [each.code for each in imported.warnings if "apply_controls" in each.detail] == ["model_differs"] * 2
    set_by_hand = read_network((frozen + "Transformer.reg.taps=[1 1.05]\nCapacitor.bank.states=[1]\nSolve").encode())
    assert ({each["in_service"] for each in set_by_hand.document["controls"]}, set_by_hand.warnings) == ({False}, [])


def test_emergamps_is_a_rating_only_where_the_script_gives_it():
    script = HEAD + (
        "New LineCode.c normamps=200 emergamps=260\nNew WireData.w rac=.2 runits=km radius=.01 emergamps=310\n"
        "New LineGeometry.g nconds=1 nphases=1 wire=w x=0 h=30\n"
        "New Line.coded m a c\nNew Line.own m b c emergamps=280\nNew Line.hung m.1 c.1 geometry=g"
    )
    ratings = [line.get("ratings") for line in document(script)["lines"]]
    assert ratings == [None, *([{"name": "emergency", "max_i_ka": ka}] for ka in (0.26, 0.28, 0.31))]


PV = "New PVSystem.p bus1=m\nNew XYCurve.c npts=2 xarray=[.9 1.1] yarray=[1 -1]\n"


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ("New InvControl.i mode=dynamicreaccurr", "dynamicreaccurr"),
        ("New InvControl.i mode=voltvar vvc_curve1=c hysteresis_offset=-.01", "hysteresis_offset"),
        ("New InvControl.i mode=voltvar vvc_curve1=c voltage_curvex_ref=avg", "voltage_curvex_ref"),
        ("New InvControl.i mode=voltvar vvc_curve1=c monvoltagecalc=max", "monvoltagecalc"),
        ("New InvControl.i mode=wattpf wattpf_curve=c", "both signs"),
        ("XYCurve.c.yarray=[-1 1]\nNew InvControl.i mode=voltvar vvc_curve1=c", "rises"),
        ("New Storage.s bus1=m\nNew InvControl.i mode=voltvar vvc_curve1=c", "storage.s"),
        ("Edit PVSystem.p phases=1 bus1=m.1.2\nNew InvControl.i mode=voltvar vvc_curve1=c", "between two phases"),
        ("New InvControl.i mode=voltvar vvc_curve1=c\nNew InvControl.j like=i", "another InvControl"),
        ("Edit PVSystem.p pf=.5 kvarmax=99\nNew InvControl.i mode=voltwatt voltwatt_curve=c", "kvarmax"),
    ],
)
def test_an_inverter_control_that_we_lack_is_refused_unless_controls_are_off(lines, words):
    said = refusal(document, HEAD + PV + lines)
    assert "not_modelled" in said and "invcontrol." in said and words in said
    assert "s_max_mva" not in document(HEAD + PV + lines + "\nSet ControlMode=off")["generators"][0]


def test_other_controls_that_acted_before_they_were_turned_off_are_not_forgotten():
    frozen = "\nSolve\nSet ControlMode=off"
    imported = read_network((HEAD + PV + "New InvControl.i mode=voltvar vvc_curve1=c" + frozen).encode())
    assert "q_curve" in imported.document["generators"][0] and "turned off" in warned(imported)
    assert "storagecontroller.s" in refusal(document, HEAD + "New StorageController.s" + frozen)


def test_storage_keeps_its_energy_data_and_its_phase():
    script = "New Storage.s phases=1 bus1=m.2 kv=7.2 kwrated=40 kwhrated=100 %stored=70 %effcharge=95 %idlingkw=0"
    (row,) = document(HEAD + script)["generators"]
    expected = {"phases": ["b"], "p_mw": 0, "e_max_mwh": 0.1, "soc_percent": 70, "soc_min_percent": 20}
    expected |= {"charge_max_mw": 0.04, "charge_efficiency_percent": 95, "discharge_efficiency_percent": 90}
    assert {key: row[key] for key in expected} == expected


def test_a_jumper_without_impedance_carries_only_its_own_phase():
    found = document(HEAD + "New Line.j m.2 e.2 phases=1 r1=0 x1=0 c1=0")
    end = calculate(Network.from_document(found), "unbalanced_load_flow").to_document()["buses"][-1]
    assert end["energized_abc"] == [False, True, False]


def test_the_master_is_found_or_named():
    files = {"base.dss": HEAD, "one.dss": "Redirect base.dss", "d/two.dss": f"Redirect ../BASE.dss\n{LOAD}"}
    said = refusal(read_network, zipped(files))
    assert "master_unclear" in said and "'d/two.dss', 'one.dss'" in said and "base.dss" not in said
    assert "loads" in document(zipped(files), master="Two.dss")
    assert "missing_file" in refusal(read_network, zipped(files), master="three.dss")
    files["Master.DSS"] = "Redirect base.dss\nBusCoords xy.csv"
    assert document(zipped(files | {"xy.csv": "bus x y\nM, 3, 4"}))["buses"][1] == {
        "id": "m",
        "vn_kv": 12.47,
        "x": 3,
        "y": 4,
    }


def test_on_disk_only_the_root_is_read(tmp_path):
    (feeder := tmp_path / "all" / "feeder").mkdir(parents=True)
    (tmp_path / "all" / "Codes.dss").write_text(HEAD)
    (feeder / "link.dss").symlink_to(tmp_path / "all" / "Codes.dss")
    for path in ("..\\codes.DSS", "link.dss", f'"{tmp_path}/all/Codes.dss"'):
        (master := feeder / "master.dss").write_text(f"Redirect {path}")
        assert "missing_file" in refusal(read_opendss_file, master)
        assert read_opendss_file(master, tmp_path / "all").document == document(HEAD)
    assert "too_large" in refusal(read_opendss_file, master, tmp_path, limits=Limits(max_bytes=100))


@pytest.mark.parametrize(
    ("files", "words"),
    [
        ({"m.dss": HEAD + "Redirect a.dss", "a.dss": "Redirect m.dss"}, "within itself"),
        ({"m.dss": HEAD + "Redirect 0"} | {f"{n}.dss": f"Redirect {n + 1}" for n in range(50)}, "nested"),
        (
            {"m.dss": HEAD + "Redirect 0", "20.dss": ""} | {f"{n}.dss": f"Redirect {n + 1}\n" * 9 for n in range(20)},
            "times over",
        ),
        (
            {"m.dss": HEAD + "".join(f"New Load.{n}\n" for n in range(900)) + "BatchEdit Load.x kw=1\n" * 900},
            "times over",
        ),
        ({"m.dss": HEAD + f"BatchEdit Line.{'a' * 600} length=2"}, "pattern"),
    ],
)
def test_a_script_cannot_run_for_long(files, words):
    assert words in refusal(read_network, zipped(files), master="m.dss")


def many(command, count):
    return "".join(command.format(n=n) + "\n" for n in range(count))


WIDE_GEOMETRY = "New WireData.w rac=1 radius=.001\nNew LineGeometry.g nconds=32 nphases=3 reduce=y " + " ".join(
    f"cond={n + 1} wire=w x={n} h=9" for n in range(32)
)
LONG_CURVE = f"New XYCurve.c xarray={[0.5 + n / 999 for n in range(999)]} yarray={[1 - n / 500 for n in range(999)]}"


@pytest.mark.parametrize(
    "script",
    [
        f"New Transformer.t buses=[m {'b' * 1000}]\n" + many("New RegControl.{n} t 2", 400),
        WIDE_GEOMETRY + "\n" + many("New Line.{n} geometry=g", 200),
        "New LineCode.c nphases=32\n" + many("New LineCode.{n} like=c r1={n}", 200),
        "New Reactor.r phases=32\n" + many("New Reactor.{n} like=r", 200),
        LONG_CURVE + "\n" + many("New PVSystem.{n} bus1=m", 200) + "New InvControl.i mode=voltvar vvc_curve1=c",
        f"Var @a={'x' * 999}\n" + many("Var @a=@a.@a.@a.@a", 30),
    ],
    ids=["names", "geometries", "matrices", "reactors", "curves", "variables"],
)
def test_a_small_script_cannot_stand_for_a_huge_network(script):
    limits = Limits(max_bytes=300_000, max_rows=2000)
    assert "limit_exceeded" in refusal(read_network, (HEAD + script).encode(), limits=limits)


@pytest.mark.parametrize(
    ("shapes", "words"),
    [
        ("New LoadShape.s mult=(file=gone.csv)", "'gone.csv' is missing"),
        ("New LoadShape.s mult=[1 two]", "not a number"),
        ("New LoadShape.s interval=0 mult=[1 2]", "a rising hour"),
        ("New LoadShape.s mult=[1 2] sinterval=1\nEdit LoadShape.default interval=999", "max_batch_size"),
        (
            "New LoadShape.s mult=[1 .7] sinterval=1\n" + many("New PVSystem.{n} bus1=m pf=.9{n}7 daily=s", 40),
            "too many values",
        ),
    ],
)
def test_shapes_that_cannot_be_read_do_not_stop_a_snapshot(shapes, words):
    imported = read_network(f"{HEAD}{shapes}\n{LOAD} daily=s\nNew Load.e bus1=m daily=default".encode())
    assert "time_series" not in imported.document
    assert words in warned(imported) and "daily shapes are left out" in warned(imported)


def test_a_pattern_that_would_backtrack_does_not():
    found = document(f"{HEAD}New Load.{'a' * 70}b bus1=m kw=3\nBatchEdit Load.^(a+)+$ kw=9")
    assert sum(found["loads"][0]["p_mw_abc"]) == pytest.approx(0.003)


def test_objects_are_counted_as_they_are_made():
    assert "limit_exceeded" in refusal(read_network, SMALL_FEEDER.encode(), limits=Limits(max_rows=5))


ODD_WORDS = (
    "",
    "0",
    "-1",
    "1e30",
    "1e-300",
    "2",
    "4",
    "=",
    "(",
    "[]",
    "|",
    "~",
    "\n",
    ".",
    "x.0.0",
    "é",
    "²",
    "yes",
    "like",
)


@pytest.mark.parametrize("seed", range(6))
def test_a_mangled_script_is_solved_or_refused_but_never_crashes(seed):
    rng, outcomes = random.Random(seed), set()
    words = re.split(r"([\s=\[\]]+)", SMALL_FEEDER if seed % 3 else random_feeder(seed))
    for _ in range(60 if seed % 3 else 25):
        mangled = words.copy()
        for at in rng.sample(range(0, len(words), 2), rng.choice((1, 1, 2))):
            mangled[at] = rng.choice(rng.choice((ODD_WORDS, words[::2])))
        outcome = "refused"
        with contextlib.suppress(InvalidInput, CalculationFailed):
            network = Network.from_document(document("".join(mangled), format="opendss"))
            result = calculate(network, "unbalanced_load_flow", {"apply_controls": True})
            outcome = json.dumps(result.to_document(), allow_nan=False) and "solved"
        outcomes.add(outcome)
    assert outcomes == {"refused", "solved"}


def test_the_example_script_is_the_example_request():
    request = json.loads((ROOT / "examples" / "feeder.json").read_text(encoding="utf-8"))
    networks = request["network"], read_opendss_file(ROOT / "examples" / "opendss" / "master.dss").document
    given, read = (
        calculate(Network.from_document(each), request["calculation"], request["options"]) for each in networks
    )
    assert given.tables["buses"]["vm_pu_abc"] == pytest.approx(read.tables["buses"]["vm_pu_abc"], abs=1e-4)
    assert set(given.tables["controls"]["status"]) == {"in_band"}
