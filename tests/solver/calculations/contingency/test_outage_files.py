"""Outage lists from MATPOWER contabs and PSS/E .con files."""

import pytest

from gridsolve.solver import InvalidInput, Network
from gridsolve.solver.study.outages import listed_outages


def branch(id, from_bus, to_bus, **more):
    return {"id": id, "from_bus": from_bus, "to_bus": to_bus, "x_pu": 0.1, **more}


# With the ids that a RAW file's import gives.
RAW = Network.from_document(
    {
        "buses": [{"id": each} for each in ("1", "2", "3", "1-2-3:T")],
        "generators": [{"id": "1:1", "bus": "1", "slack": True}, {"id": "1:G2", "bus": "1", "p_mw": 5}],
        "loads": [{"id": each, "bus": "2", "p_mw": 1} for each in ("2:1", "2:1:z", "2:2")],
        "shunts": [{"id": each, "bus": "3", "q_mvar": 1} for each in ("3:1", "3:switched:1")],
        "branches": [
            branch("1-2:1", "1", "2"),
            branch("1-2:B", "1", "2", in_service=False),
            *(branch(f"1-2-3:T:{bus}", bus, "1-2-3:T") for bus in "123"),
        ],
    }
)
MATPOWER = Network.from_document(
    {
        "buses": [{"id": 1}, {"id": 2}],
        "generators": [{"id": 1, "bus": 1, "slack": True}],
        "branches": [branch(1, 1, 2), branch(2, 1, 2)],
    }
)


def read(network, text):
    """Each outage's error, or else the ids that it takes out."""
    return {
        outage.id: outage.error or [network[name].ids[row] for name, rows in outage.rows.items() for row in rows]
        for outage in listed_outages(network, {"outage_list": text})
    }


@pytest.mark.parametrize(
    ("statement", "ids"),
    [
        ("OPEN BRANCH FROM BUS 1 TO BUS 2", ["1-2:1"]),
        ("trip line from bus   2 to bus 1 ckt 'b ' /* it's turned round", ["1-2:B"]),
        ("DISCONNECT BRANCH FROM BUS 3 TO BUS 1 TO BUS 2 CIRCUIT T", ["1-2-3:T:1", "1-2-3:T:2", "1-2-3:T:3"]),
        ("REMOVE UNIT g2 FROM BUS 1", ["1:G2"]),
        ("REMOVE MACHINE FROM BUS 1", ["1:1", "1:G2"]),
        ("REMOVE LOAD '1 ' FROM BUS 2", ["2:1", "2:1:z"]),
        ("REMOVE SHUNT FROM BUS 3", ["3:1"]),
        ("REMOVE SWSHUNT FROM BUS 3", ["3:switched:1"]),
        ("\tDISCONNECT BUS 3", ["3"]),
        ("COM nothing", []),
    ],
)
def test_a_con_statement_names_its_elements(statement, ids):
    assert read(RAW, f"\ufeff/PSS(R)E 35\r\nCONTINGENCY c\r\n{statement}\r\nEND\r\nEND\r\n") == {"c": ids}


def test_con_names_may_be_quoted_and_repeat():
    names = ["'O'Neil 1/2' / it's a comment", "A", '"A"', "A#2", "A / again"]
    text = "".join(f"CONTINGENCY {name}\nEND\n" for name in names)
    assert list(read(RAW, text)) == ["O'Neil 1/2", "A", "A#3", "A#2", "A#4"]


def test_close_puts_a_branch_in_service():
    (outage,) = listed_outages(RAW, {"outage_list": "CONTINGENCY c\nCLOSE LINE FROM BUS 1 TO BUS 2 CKT B\nEND"})
    assert outage.case.applied_to(RAW)["branches"]["in_service"].all()


@pytest.mark.parametrize(
    ("rest", "words"),
    [
        ("OPEN LINE FROM BUS 1 TO BUS 3\nEND", "line 3"),
        ("INCREASE BUS 2 LOAD BY 5 MW\nEND", "line 3"),
        ("CLOSE BUS 2\nEND", "line 3"),
        ("", "no END"),
    ],
)
def test_a_con_block_that_cannot_be_followed_is_not_run_in_part(rest, words):
    found = read(RAW, f"CONTINGENCY bad\nOPEN BUS 3\n{rest}\nCONTINGENCY good\nOPEN BUS 2\nEND")
    assert words in found["bad"] and found["good"] == ["2"]


def test_a_contab_joins_the_rows_of_one_label():
    text = """function chgtab = mine
    define_constants;
    %{
    3 0 CT_TBRCH 1 BR_STATUS CT_REP 0;
    %}
    chgtab = [7, 0, CT_TBRCH, 2, BR_STATUS, CT_REP, 0; 4 0.1 2 1 8 1 0  % as numbers
        7.0 0 CT_TBRCH 1 ...
            BR_STATUS CT_REP 0
        5 0 CT_TBRCH 3 BR_STATUS CT_REP 0;
        6 0 CT_TBRCH 1 RATE_A CT_REL 0.5];
    """
    found = read(MATPOWER, text)
    assert (list(found), found["7"], found["4"]) == (["7", "4", "5", "6"], ["1", "2"], ["1"])
    assert "line 9" in found["5"] and "line 10" in found["6"]


@pytest.mark.parametrize(
    ("text", "code", "words"),
    [
        ("SINGLE BRANCH IN SUBSYSTEM 'ALL'\nEND", "not_modelled", "single_outages"),
        ("CONTINGENCY a\nEND\nEND\nOPEN BUS 1", "not_modelled", "line 3"),
        ("CONTINGENCY\nEND", "out_of_range", "name"),
        ("chgtab = [1 0 3 1 11 1 0];\nchgtab(:, 4) = 2;", "not_modelled", "line 2"),
        ("COM empty\n", "out_of_range", "no outage"),
    ],
)
def test_text_that_belongs_to_no_outage_is_refused(text, code, words):
    with pytest.raises(InvalidInput) as refusal:
        read(MATPOWER, text)
    (error,) = refusal.value.faults
    assert (error.pointer, error.code) == ("/options/outage_list", code) and words in error.detail
