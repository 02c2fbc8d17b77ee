"""One case in every version and spelling; and what is refused."""

import json
import random
import re
from contextlib import suppress

import orjson
import pytest

from gridsolve.service.formats import read_network
from gridsolve.service.formats.limits import Limits
from gridsolve.service.formats.psse.cells import split_cells
from gridsolve.solver import InvalidInput, Network
from tests.service.formats.psse.writing import raw, read, rows
from tests.service.formats.support import refusal, warned, zipped


def everything(version):
    """The same network with every kind of record, as this version writes it."""
    ratings, node, name = "250" + ",0" * (11 if version >= 34 else 2), "0," * (version == 35), "''," * (version >= 34)
    shunt = "0,0," * (version == 30)
    switched = {30: "3,1,", 31: "3,1,", 35: "3,'1',1,0,1,"}.get(version, "3,1,0,1,") + f"1.05,0.99,2,{node}100,'',"
    return raw(
        version,
        base={},
        bus=f"1,'North',400,3,{shunt}2,5,{'1,' * (version > 30)}1.02,3\n2,'South',400,1\n3,'Town',110,1\n4,'W',400,2",
        load="3,'A',1,1,1,80,20,5,1,4,-2",
        generator=f"1,'1',0,0,500,-500,1.02\n4,'G',50,0,40,-30,1.01,2,{node}90,0,1,0,0,1,1,100,70,10,{node}"
        + "1,1,0,1,0,1,0,1,2,0.8",
        branch=f"1,-2,'1',0.002,0.02,0.1,{name}{ratings},0.01,0.02,0.03,0.04,1\n2,4,'1',0.001,0.01",
        transformer=f"2,3,0,'T',1,1,1,0,0,2,'T1',1\n0.001,0.05\n1.02,0,0,{ratings},1,3,{node}1.1,0.9,1.04,1,11,1\n1,0",
        two_terminal=f"'Pole',1,5,100,400\n1,2,20,10,0,5,400,0.4,1,1.5,0.5,0.01,0,{node}0,0,'1',0\n4,2,20,15,0,5,400,0.4",
        vsc="'Cable',1,2\n2,1,2,300,1,500,1\n3,2,1,40,1.01,500,1,0,0,0,1,30,-20",
        correction="1,0.9,1.2,0,1.1,0.8,0,0,0,0" if version >= 34 else "1,0.9,1.2,1.1,0.8",
        facts="'Statcom',2,0,0,0,0,1.01,25",
        switched=switched + ("10,1,2,10" if version == 35 else "10,2,10"),
    )


CLEAN = everything(33)


def test_every_kind_of_record_is_read():
    imported = read(CLEAN)
    ids = {name: [row["id"] for row in table] for name, table in imported.document.items() if isinstance(table, list)}
    assert imported.format == "psse"
    assert ids == {
        "buses": ["1", "2", "3", "4"],
        "loads": ["3:A", "3:A:i", "3:A:z"],
        "generators": ["1:1", "4:G", "Statcom"],
        "branches": ["1-2:1", "2-4:1", "2-3:T"],
        "controls": ["2-3:T", "3:switched:1"],
        "dc_links": ["Pole", "Cable"],
        "shunts": ["3:switched:1"],
    }
    north = {"id": "1", "name": "North", "vn_kv": 400, "vm_pu": 1.02, "va_deg": 3, "area": "2", "zone": "5"}
    assert imported.document["buses"][0] == north
    assert imported.document["branches"][0] == {
        **{"id": "1-2:1", "from_bus": "1", "to_bus": "2", "r_pu": 0.002, "x_pu": 0.02, "b_pu": 0.1, "max_mva": 250},
        **{"g_from_pu": 0.01, "b_from_pu": 0.02, "g_to_pu": 0.03, "b_to_pu": 0.04},
    }


@pytest.mark.parametrize("version", [30, 31, 32, 34, 35])
def test_each_version_gives_the_same_network(version):
    assert read(everything(version)).document == read(CLEAN).document


SAVED = {
    "CRLF": lambda data: data.replace(b"\n", b"\r\n"),
    "CR": lambda data: data.replace(b"\n", b"\r"),
    "blanks": lambda data: data.replace(b",", b"  "),
    "tabs": lambda data: data.replace(b",", b"\t"),
    "double quotes": lambda data: data.replace(b"'", b'"'),
    "comments": lambda data: re.sub(rb"(?m)^([1-4],.*)$", rb"@! I,'ID\n\1 / it's a remark", data),
    "legend first": lambda data: b"@!IC,SBASE,REV\n" + data,
    "IC 1": lambda data: b"1" + data[1:],
    "bare zeros": lambda data: re.sub(rb"0 / END.*", b"0", data),
    "empty lines": lambda data: data.replace(b"DATA\n", b"DATA\n\n"),
    "no Q": lambda data: data.removesuffix(b"Q\n") + b"\x1a",
    "Fortran exponents": lambda data: data.replace(b"0.002,", b"2.0D-3,"),
    "byte-order mark": lambda data: data.decode().encode("utf-8-sig"),
    "UTF-16": lambda data: data.decode().encode("utf-16"),
    "zipped": lambda data: zipped({"cases/winter.raw": data, "readme.txt": "Winter peak"}),
}


@pytest.mark.parametrize("save", SAVED.values(), ids=SAVED)
def test_files_as_they_are_saved(save):
    assert read(save(CLEAN)) == read(CLEAN)


def test_names_in_a_code_page():
    assert rows(raw(bus="5,'Łódź',110").decode().encode("cp1250"), "buses")["5"]["name"] == "Łódź"
    in_doubt = raw(bus="5,'Čakovec',110").decode().encode("cp1250")
    assert "[ambiguous_encoding]" in warned(read(in_doubt))
    assert read_network(in_doubt, encoding="cp1250").document["buses"][-1]["name"] == "Čakovec"


@pytest.mark.parametrize(
    ("line", "cells"),
    [
        ("1,,3 , ,5", ["1", None, "3", None, "5"]),
        (",'a', ,'b'", [None, "a", None, "b"]),
        ("1 'a, b/c' 2/ 'open", ["1", "a, b/c", "2"]),
        ("1,'L'Isle d'Or',''", ["1", "L'Isle d'Or", ""]),
        ("""1,"it's",2""", ["1", "it's", "2"]),
    ],
)
def test_cells(line, cells):
    assert split_cells(line, 1) == cells


def rawx(**changes):
    def table(fields, *data):
        return {"fields": fields.split(), "data": list(data)}

    winding = "windv1 wdg1rate1 cod1 cont1 rma1 rmi1 vma1 vmi1 ntp1 tab1"
    converter = "ibus{0} type{0} mode{0} dcset{0} acset{0} aloss{0} bloss{0} maxq{0} minq{0}"
    network = {
        "caseid": {"fields": ["ic", "sbase", "rev", "basfrq", "title1"], "data": [0, 100, 35, 50, "Title"]},
        "bus": table(
            "ibus name baskv ide area zone vm va",
            *([1, "North", 400, 3, 2, 5, 1.02, 3], [2, "South", 400, 1], [3, "Town", 110, None], [4, "W", 400, 2]),
        ),
        "load": table("ibus loadid pl ql ip iq yp yq", [3, "A ", 80, 20, 5, 1, 4, -2]),
        "generator": table(
            "ibus machid pg qt qb vs ireg mbase pt pb wmod wpf",
            *([1, "1", 0, 500, -500, 1.02], [4, "G", 50, 40, -30, 1.01, 2, 90, 70, 10, 2, 0.8]),
        ),
        "acline": table(
            "ibus jbus ckt rpu xpu bpu rate1 gi bi gj bj",
            *([1, 2, "1", 0.002, 0.02, 0.1, 250, 0.01, 0.02, 0.03, 0.04], [2, 4, "1", 0.001, 0.01]),
        ),
        "transformer": table(
            f"ibus jbus kbus ckt name r1_2 x1_2 {winding}",
            [2, 3, 0, "T", "T1", 0.001, 0.05, 1.02, 250, 1, 3, 1.1, 0.9, 1.04, 1, 11, 1],
        ),
        "twotermdc": table(
            "name mdc rdc setvl vschd ipr nbr anmnr xcr ebasr trr ipi nbi anmni xci ebasi tri",
            ["Pole", 1, 5, 100, 400, 1, 2, 10, 5, 400, 0.4, 4, 2, 15, 5, 400, 0.4],
        ),
        "vscdc": table(
            f"name mdc rdc {converter.format(1)} {converter.format(2)}",
            ["Cable", 1, 2, 2, 1, 2, 300, 1, 500, 1, None, None, 3, 2, 1, 40, 1.01, 500, 1, 30, -20],
        ),
        "impcor": table("itable tap refact imfact", [1, 0.9, 1.2, 0], [1, 1.1, 0.8, 0]),
        "facts": table("name ibus jbus mode vset shmx", ["Statcom", 2, 0, 0, 1.01, 25]),
        "swshunt": table(
            "ibus shntid modsw vswhi vswlo swreg binit s1 n1 b1", [3, "1", 1, 1.05, 0.99, 2, 10, 1, 2, 10]
        ),
    }
    return json.dumps({"network": network | changes}).encode()


def test_rawx_gives_the_same_network():
    assert read(rawx()) == read(CLEAN)


def test_rawx_names_what_it_cannot_use():
    assert "'harmonics' is not known" in warned(read(rawx(harmonics={"fields": ["name"], "data": [["A"]]})))
    assert "row 1 of 'load': I is 9" in refusal(read, rawx(load={"fields": ["ibus"], "data": [[9]]}))
    assert "at most 1 values" in refusal(read, rawx(load={"fields": ["ibus"], "data": [[3, 80]]}))


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (raw().replace(b" 33,", b" 29,"), "[unsupported_version] By line 1 the file is of version 29"),
        (raw().replace(b" 33, 0, 0, 50.0", b""), "names no version"),
        (raw(load="200,'1',1,1,1,5"), "[unknown_reference] The load record in line 10: I is 200"),
        (raw(load="2,'2',1,1,1,5O"), "line 10: PL is '5O', and must be a number"),
        (raw(load="2,'2',1,1,1,inf"), "line 10: PL must be finite"),
        (raw(branch="1,2,'2',0.01"), "line 16: X is missing"),
        (raw(bus="5,'Open,110"), "line 8: a quote is not closed"),
        (raw(bus="5,'B',110,7"), "line 8: IDE is 7"),
        (raw().partition(b"2,4,'1'")[0], "ends in line 14, within the branch data"),
        (raw().partition(b"0 / END OF LOAD")[0], "ends in line 9, within the load data"),
        (CLEAN.partition(b"1.02,0,0")[0], "within a record of the transformer data"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_faults_name_their_line(data, words):
    assert words in refusal(read_network, data)


def test_a_file_may_stop_early_but_without_a_q_that_is_said():
    start = CLEAN.partition(b"'Pole'")[0]
    assert "ends" not in warned(read(start + b"Q"))
    assert "within the two-terminal DC data, without a Q" in warned(read(start))


def test_a_file_that_is_wrong_throughout_is_not_read_to_its_end():
    assert refusal(read, raw(load="\n".join(["9,'1'"] * 5000))).count("[unknown_reference]") == 1000


def test_all_that_is_not_modelled_is_refused_at_once():
    def case(status):
        return raw(
            multi_terminal=f"'Ring',1,1,1,{status}\n1,4\n1,1\n1,1",
            facts=f"'Upfc',1,2,{status}",
            gne=f"'Model','M',2,1,2,11,1,0\n{status},1,1\n0,1,2,3,4,5,6,7,8,9\n0\n0",
            induction=f"2,'M1',{status}",
        )

    faults = refusal(read, case(1))
    assert faults.count("[not_modelled]") == 4
    assert all(word in faults for word in ("multi-terminal", "'Ring'", "FACTS", "'Upfc'", "GNE", "'2:M1'"))
    assert read(case(0)).document == read(raw()).document
    assert "out of service, and left out" in warned(read(case(0)))


def test_substations_give_positions_and_a_warning():
    station = "1,'S',59.3,18.1,0.1\n1,'N1',2,1\n2,'N2',3,1\n0 / nodes\n1,2,'1','Q1',2,1\n0\n2,1,'L','1'\n0"
    imported = read(raw(35, substation=station))
    assert [(bus.get("x"), bus.get("y")) for bus in imported.document["buses"]][:3] == [
        (None, None),
        *[(18.1, 59.3)] * 2,
    ]
    assert "switches within substations" in warned(imported)


@pytest.mark.parametrize(
    "data",
    [
        raw() + b"\r" * 100_001,
        raw(load="\n".join(["2,'1'"] * 101)),
        raw(switched="2,1,0,1,1,1,0,100,'',0,1e15,1"),
        raw(transformer="\n".join(["2,3,0\n0,0.1\n1,0,0,0,0,0,0,0,1.1,0.9,1,1,9999,1\n1"] * 11), correction="1,1,1"),
        rawx(load={"fields": ["ibus"], "data": [[3]] * 101}),
    ],
    ids=["lines", "records", "shunt steps", "taps", "rawx"],
)
def test_limits_come_before_expansion(data):
    assert "[limit_exceeded]" in refusal(read_network, data, limits=Limits(max_rows=100))


ODD_CELLS = [
    "",
    "0",
    "-1",
    "2",
    "3",
    "4",
    "0.5",
    "1e308",
    "-1e308",
    "1e-320",
    "nan",
    "x",
    "'",
    "/",
    "Q",
    "\n",
    "9" * 400,
]
ODD_VALUES = [None, True, 0, -1, 3, 1e308, 1e-320, 10**19, "", "x", [], {}, [[1]]]


def with_cells_changed(data, rng):
    cells = re.split(r"([,\n])", data.decode())
    for _ in range(rng.randint(1, 3)):
        cells[rng.randrange(len(cells))] = rng.choice(ODD_CELLS)
    return "".join(cells).encode()[: rng.choice([None] * 9 + [rng.randrange(len(data))])]


def with_value_changed(data, rng):
    content = owner = json.loads(data)
    while True:
        key = rng.choice(list(owner) if isinstance(owner, dict) else range(len(owner)))
        if not isinstance(owner[key], dict | list) or rng.random() < 0.05:
            owner[key] = rng.choice(ODD_VALUES)
            return json.dumps(content).encode()
        owner = owner[key]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("data", "damage"),
    [(everything(30), with_cells_changed), (everything(35), with_cells_changed), (rawx(), with_value_changed)],
    ids=["30", "35", "rawx"],
)
def test_a_damaged_file_is_read_or_refused(data, damage):
    rng, outcomes = random.Random(1), []
    for _ in range(400):
        with suppress(InvalidInput):
            document = read_network(damage(data, rng), "psse").document
            Network.from_document(document)
            outcomes.append(orjson.dumps(document))
    assert 20 < len(set(outcomes)) <= len(outcomes) < 380


def test_a_small_case_cannot_ask_for_huge_tap_tables():
    transformer = "2,3,0\n0,0.1\n1,0,0,0,0,0,0,0,1.1,0.9,1,1,9999,1\n1"
    assert "a network of this size" in refusal(read, raw(transformer="\n".join([transformer] * 11), correction="1,1,1"))
