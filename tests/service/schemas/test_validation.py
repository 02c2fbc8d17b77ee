"""What people type is forgiven where it is clear, and marshmallow agrees with the check by column."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gridsolve.service.schemas import load_job_request, load_network, parse_number
from gridsolve.service.schemas.derive import tidy
from gridsolve.service.schemas.network import ELEMENTS
from gridsolve.solver import InvalidInput, Network
from gridsolve.solver.model.reading import RowReader
from tests.solver.support import feeder, varied_grid

SHAPE_CODES = {"wrong_type", "out_of_range", "wrong_length", "unknown_choice", "unknown_field"}
# No text that reads as a number, a flag or a choice, since marshmallow alone forgives those.
SCALARS = (
    st.none()
    | st.booleans()
    | st.integers(-2, 200)
    | st.floats().filter(lambda x: not x.is_integer())
    | st.sampled_from(["", "x", "wye", "a"])
)


def errors_of(load, document):
    with pytest.raises(InvalidInput) as raised:
        load(document)
    return {fault.pointer: fault for fault in raised.value.faults}


@settings(derandomize=True, max_examples=600, deadline=None)
@given(st.data(), st.recursive(SCALARS, lambda inner: st.lists(inner, max_size=4), max_leaves=9))
def test_marshmallow_and_the_check_by_column_agree(data, value):
    document = varied_grid(0)
    table = data.draw(st.sampled_from(sorted(document)))
    key = data.draw(
        st.sampled_from(
            [key for key, field in ELEMENTS[table].fields.items() if field.kind != "text" and "phases" not in key]
            + ["x_"]
        )
    )
    rows = [*document[table], document[table][0] | {"id": "new", key: value}]
    network = Network.from_document(document)
    reader = RowReader(table, rows, {name: network[name] for name in ELEMENTS})
    reader.ids(), reader.columns()
    by_column = {error.pointer.split("/")[3] for error in reader.errors if error.code in SHAPE_CODES}
    by_marshmallow = {
        fault.pointer.split("/")[1] for fault in tidy(ELEMENTS[table], rows[-1], table)[1] if fault.code in SHAPE_CODES
    }
    assert by_column == by_marshmallow


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ("1.5", 1.5),
        (" 1,5 ", 1.5),
        ("0,125", 0.125),
        ("−2e3", -2000),
        ("1.234", 1.234),
        ("1,234.5", 1234.5),
        ("1.234,5", 1234.5),
        ("1 234", 1234),
    ],
)
def test_quoted_numbers(text, number):
    assert parse_number(text) == number


@pytest.mark.parametrize("text", ["1,234", "1_0", "nan", "inf", "", "1.2.3", "5 MW", "0x10", "١٢"])
def test_text_that_is_no_number_or_could_be_two(text):
    with pytest.raises(ValueError, match=r"could be|is not a number"):
        parse_number(text)


def test_a_network_as_people_type_it_is_the_clean_one():
    clean = feeder()
    clean["loads"][0] |= {"connection": "delta", "in_service": True}
    typed = {" Buses": clean["buses"], "SOURCES": clean["sources"], "lines": clean["lines"]}
    typed["Loads"] = [
        {"ID": "DB", "Bus": " B", "P_MW": "2", "q_mvar ": "0,5", "connection": "Delta ", "in_service": "TRUE"},
        clean["loads"][1],
    ]
    assert load_network(typed)[0] == clean


def test_what_is_in_doubt_is_refused_with_the_element_and_the_reason():
    loads = [{"id": "D", "bus": "B", "p_mw": "1,234", "q_mvar": 1, "Q_MVAR": 2, "in_service": "yes"}]
    faults = errors_of(load_network, feeder(loads=loads))
    assert faults.keys() == {"/loads/0/p_mw", "/loads/0/Q_MVAR", "/loads/0/in_service"}
    assert faults["/loads/0/p_mw"].detail.startswith(
        "Load 'D': p_mw must be a number, but '1,234' could be 1.234 or 1234"
    )


def test_a_request_lists_the_faults_of_all_its_parts_at_once():
    request = {"calculation": "load_flow", "network": feeder(sources=[{"id": "S", "bus": "Z"}]), "option": {}}
    request |= {"options": {"metod": "x", "max_iterations": 1.9}, "updates": {"loads": [{"id": "DB", "p_mw": []}]}}
    faults = errors_of(load_job_request, request)
    assert faults.keys() == {
        "/option",
        "/network/sources/0/bus",
        "/options/metod",
        "/options/max_iterations",
        "/updates/loads/0/p_mw",
    }
    assert "'method'" in faults["/options/metod"].detail
    assert "'DB'" in faults["/updates/loads/0/p_mw"].detail


def test_options_and_updates_are_forgiven_too_and_keep_their_nulls():
    request = {
        "Calculation": "Load Flow",
        "network_id": "n",
        "options": {"Method": "Gauss-Seidel", "acceleration": "1,6", "tables": "Buses"},
    }
    loaded = load_job_request(request | {"updates": {"Loads": [{"id": "D", "P_MW": "3", "q_mvar": None}]}})
    assert (loaded.calculation, loaded.options) == (
        "load_flow",
        {"method": "gauss_seidel", "acceleration": 1.6, "tables": ["buses"]},
    )
    assert loaded.updates == {"loads": [{"id": "D", "p_mw": 3, "q_mvar": None}]}
