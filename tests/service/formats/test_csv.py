import csv
import io
import json

import pytest

from gridsolve.service.formats import attach_profiles, write_csv
from tests.service.formats.support import refusal

CLEAN = "time,D1,Łódź\n00:00,1.5,1250.25\n01:00,-0.125,2\n"


def options(text, name="loads.p_mw", encoding="utf-8"):
    return attach_profiles({}, {name: text.encode(encoding)})["options"]


def test_columns_become_a_profile_beside_those_of_the_request():
    request = {"calculation": "time_series", "options": {"profiles": [{"table": "sources"}]}}
    attached = attach_profiles(request, {"Loads.p_mw.scale.CSV": CLEAN.encode()})
    profile = {"table": "loads", "field": "p_mw", "columns": ["D1", "Łódź"], "scale": [[1.5, 1250.25], [-0.125, 2]]}
    assert attached["options"] == {"profiles": [{"table": "sources"}, profile], "steps": ["00:00", "01:00"]}
    assert request["options"] == {"profiles": [{"table": "sources"}]}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1250"])
@pytest.mark.parametrize(
    "text",
    [
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " , "),
        CLEAN.replace(",", ";").replace(".", ",").replace("1250", "1.250"),
        "sep=;\n" + CLEAN.replace(",", ";"),
        "Loads; winter,,\nExported:,2024-01-15\n\n" + CLEAN,
        CLEAN.replace("\n", ",\n,,\n"),
        CLEAN.replace("time", ""),
        CLEAN.replace("time", "When"),
        CLEAN.replace("1.5", '"1,5"').replace("1250.25", '"1 250,25"').replace("-0.125", '"-0,125"'),
        "time,D1,Remarks,Łódź\n00:00,1.5,new; see 3,1250.25\n01:00,-0.125,,2\n",
        "time,D1,Łódź,Checked by\n00:00,1.5,1250.25,Ann\n01:00,-0.125,2\n",
        CLEAN + "Exported on 2024-01-15 10:00\n",
        CLEAN.replace(",", ";") + "\nSource: meters, hourly\nRows:;2\n",
        "Unnamed: 0,time,D1,Łódź\n0,00:00,1.5,1250.25\n1,01:00,-0.125,2\n",
        "time;D1;Łódź\n00:00;1,5;1 250,25\n01:00;-0,125;2,0\n",
        "time,D1,Łódź,Notes\n00:00,1.5,1250.25,a; b\n01:00,-0.125,2,c; d\n",
    ],
    ids=range(17),
)
def test_same_profile_as_spreadsheets_save_it(text, encoding):
    assert options(text, encoding=encoding) == options(CLEAN)


def test_numbers_as_ids_and_no_labels():
    profile = {"table": "loads", "field": "p_mw", "columns": ["5", "7"], "values": [[1, 2], [3, 4]]}
    assert options("5,7\n1,2\n3,4\n") == {"profiles": [profile]}


def test_other_numbers_settle_what_a_comma_means():
    assert options("A;B\n1,234;0,5\n")["profiles"][0]["values"] == [[1.234, 0.5]]


def test_date_and_time_columns_make_one_label():
    assert options("Date;Time;A\n01/02/2024;00:15;1\n")["steps"] == ["01/02/2024 00:15"]


def test_calendar_columns_make_one_label():
    profile = {"table": "loads", "field": "p_mw", "columns": ["101"], "values": [[5], [6]]}
    text = "Year,Month,Day,Period,101\n2020,1,31,24,5\n2020,2,1,1,6\n"
    assert options(text) == {"profiles": [profile], "steps": ["2020 1 31 24", "2020 2 1 1"]}
    assert options(text.replace("Period", "Hour"))["steps"] == ["2020-02-01 00:00", "2020-02-01 01:00"]


@pytest.mark.parametrize("title", ["", "Loads in winter\n\n"])
def test_single_column_with_decimal_commas(title):
    assert options(title + "D1\n1,5\n2\n-0,125\n") == options("D1\n1.5\n2\n-0.125\n")


def test_what_is_left_out_or_guessed_is_warned_of():
    warnings, text = [], "time,Łódź,Remarks,Typo\n00:00,1,ok,3\n01:00,2,,4\nEnd of export\n"
    attached = attach_profiles({}, {"loads.p_mw": text.encode("cp1250")}, warnings=warnings)
    assert attached["options"]["profiles"][0]["columns"] == ["Łódź", "Typo"]
    assert [warning.code for warning in warnings] == ["ambiguous_encoding", "ignored", "ignored"]
    assert "'loads.p_mw': The column 'Remarks'" in warnings[1].detail


def test_phases_make_lists_of_three():
    profile = options("D.1.c,D.1.A,D.1.b\n3,1,2\n", "loads.p_mw_abc")["profiles"][0]
    assert (profile["columns"], profile["values"]) == (["D.1"], [[[1, 2, 3]]])
    assert "'D1' needs one column for each phase" in refusal(options, "D1.a,D1.b\n1,2\n", "loads.p_mw_abc")


@pytest.mark.parametrize("steps", [2, 20_000])
@pytest.mark.parametrize("footer", ["Total,7,8\n", "\nSum:,7,8\nMean,1,2\n", "total,,8\n\nMade by the meter office\n"])
def test_totals_below_the_steps_are_skipped_with_a_warning(steps, footer):
    clean, warnings = "step,A,B\n" + "".join(f"{step},1.5,{step % 7}\n" for step in range(steps)), []
    found = attach_profiles({}, {"loads.p_mw": (clean + footer).encode()}, warnings=warnings)
    assert found == attach_profiles({}, {"loads.p_mw": clean.encode()})
    assert repr(footer.strip().split(",")[0]) in " ".join(warning.detail for warning in warnings)


def test_flags_are_true_or_false():
    assert json.dumps(options("L1,L2\nTRUE,0\n", "lines.in_service")["profiles"][0]["values"]) == "[[true, false]]"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("A;B\n1,234;5\n", "Line 2, column 'A': the ',' in '1,234' may mark decimals or thousands"),
        ("A;B\n1.234;0,5\n", "'1.234' may mark decimals or thousands"),
        ("A;B\n1.234;980\n", "'1.234' may mark decimals or thousands"),
        ("time,A,Remarks\n00:00,1,5\n01:00,2,checked\n", "Line 3, column 'Remarks'"),
        ("time,A,B\n00:00,1,2\n01:00\n", "Line 3, column 'A': the cell is empty"),
        ("step,A\nsummer low,1\nwinter peak\n", "Line 3, column 'A': the cell is empty"),
        ("A\n1\n2\n#N/A\n", "Line 4, column 'A'"),
        ("time,A,B\n00:00,1,NaN\n01:00,1,NaN\n", "Line 2, column 'B'"),
        ("time,A\n00:00,1,5\n01:00,2,5\n", "Commas cannot be both"),
        ("A,B\n1 MW,2\n3 MW,4\n", "Line 2, column 'A'"),
        (",B\n1.5,2\n", "Column 1 of the header on line 1 has no name"),
        ("A\n1\n\n2\n", "Line 3 is empty"),
        (CLEAN.replace("1.5", ""), "Line 2, column 'D1': the cell is empty"),
        (CLEAN.replace("1.5", "NaN"), "Line 2, column 'D1'"),
        (CLEAN.replace("Łódź", "D1"), "repeats 'D1'"),
        ("step,A\nlow,1\nhigh,3\nmean,2\n", "Line 4, 'mean'"),
        ("time,A\n00:00,1\nTotal,1\n01:00,3\n", "Line 3, 'Total'"),
        (CLEAN + ",1.375,1252.25\n", "Line 4 has no step label"),
        ("time,A\n", "at least one row"),
    ],
)
def test_refusal_names_the_file_and_the_place(text, words):
    message = refusal(options, text)
    assert "'loads.p_mw'" in message
    assert words in message


def test_files_must_have_the_same_steps():
    files = {"loads.p_mw": CLEAN.encode(), "loads.q_mvar": CLEAN.replace("01:00", "02:00").encode()}
    assert "step 2, counted from 1, is '02:00', and in 'loads.p_mw' it is '01:00'" in refusal(
        attach_profiles, {}, files
    )


def written(result, table):
    return list(csv.reader(io.StringIO(write_csv(result, table).decode("utf-8-sig"), newline="")))


def test_phases_get_columns_and_nested_tables_stay():
    nested = [{"id": "A", "vm_kv_abc": [0, 1, 2]}]
    row = {"bus": "A", "ok": True, "ip_ka": None, "i_ka_abc": [1, 0.1 + 0.2, 3], "vll_kv_abc": None, "buses": nested}
    header, cells = written({"faults": [row]}, "faults")
    assert header == [
        "bus",
        "ok",
        "ip_ka",
        "i_ka_a",
        "i_ka_b",
        "i_ka_c",
        "vll_kv_ab",
        "vll_kv_bc",
        "vll_kv_ca",
        "buses",
    ]
    assert cells[:-1] == ["A", "true", "", "1", "0.30000000000000004", "3", "", "", ""]
    assert json.loads(cells[-1]) == nested


def test_text_never_becomes_a_formula():
    rows = [{"id": id, "p_mw": -1.5} for id in ("=1+1", "@A1", " +x", "-7", 'Łódź, "1"')]
    assert written({"loads": rows}, "loads")[1:] == [
        [id, "-1.5"] for id in ("'=1+1", "'@A1", "' +x", "-7", 'Łódź, "1"')
    ]
    assert write_csv({"loads": rows}, "loads").startswith(b"\xef\xbb\xbf")


def test_summary_is_one_row():
    assert (
        write_csv({"summary": {"converged": True, "iterations": 3}}, "summary") == b"converged,iterations\r\ntrue,3\r\n"
    )
    assert "it has summary" in refusal(write_csv, {"summary": {}}, "buses")


def test_series_has_a_row_per_step():
    series = [
        {"table": "buses", "field": "vm_pu", "id": "A", "values": [1.01, None]},
        {"table": "loads", "field": "p_mw_abc", "id": "D", "values": [[1, 2, 3], None]},
    ]
    assert written({"steps": [{"id": "night"}, {"id": "day"}], "series": series}, "series") == [
        ["step", "buses.vm_pu.A", "loads.p_mw_abc.D.a", "loads.p_mw_abc.D.b", "loads.p_mw_abc.D.c"],
        ["night", "1.01", "1", "2", "3"],
        ["day", "", "", "", ""],
    ]


def test_a_table_without_rows_is_not_an_empty_file():
    assert write_csv({"violations": []}, "violations") == b"id\r\n"
    assert write_csv({"violations": []}, "violations", "dc_flow") == b"table,id,kind,field,value,limit\r\n"
