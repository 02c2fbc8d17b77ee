import datetime
import io
import zipfile

import pytest
import xlsxwriter
from python_calamine import CalamineWorkbook

from gridsolve.service.formats import (
    TooLarge,
    attach_profiles,
    attach_scan,
    read_network,
    write_network_workbook,
    write_result_workbook,
)
from tests.service.formats.support import SMALL_CASE, refusal, solve, warned, zipped

NETWORK = {
    "name": "=Łódź",
    "frequency_hz": 60,
    "meta": "17",
    "buses": [
        {"id": "007", "vn_kv": 20, "name": " <b> &\n_x0041_ ", "meta": {"tags": [1, None]}},
        {"id": 8, "vn_kv": 20, "name": "<r><t>x</r>", "vm_min_pu": 0.1 + 0.2},
    ],
    "sources": [{"id": "http://grid.example", "bus": "007", "behind_impedance": True, "sk_mva": 1.234}],
    "loads": [
        {"id": "D", "bus": 8, "p_mw_abc": [1, 0, 0.5], "connection": "delta"},
        {"id": "E", "bus": 8, "p_mw": 1e-20, "in_service": False},
    ],
    "lines": [
        {
            "id": "L",
            "from_bus": "007",
            "to_bus": 8,
            "r_ohm_abc": [1, 1, 1],
            "x_ohm_abc": [[2, 1, 1], [1, 2, 1], [1, 1, 2]],
            "ratings": [{"max_i_ka": 0.4}],
            "phases": ["a", "b", "c"],
        }
    ],
    "switches": [],
    "types": {"lines": [{"id": "ours", "r_ohm_per_km": 0.1, "x_ohm_per_km": 0.3}]},
}
BUSES = [["id", "vn_kv"], ["A", 20], ["B", 20]]


def workbook(**sheets):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True, "default_date_format": "dd/mm/yy hh:mm"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return file.getvalue()


def edited(data, old, new):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    assert any(old in text for text in parts.values())
    return zipped({name: text.replace(old, new) for name, text in parts.items()})


def sheets_of(data):
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


@pytest.mark.parametrize("document", [NETWORK, read_network(SMALL_CASE.encode()).document])
def test_network_reads_back_the_same(document):
    imported = read_network(write_network_workbook(document))
    assert (imported.document, imported.format, imported.warnings) == (document, "xlsx", [])


def test_phases_have_three_columns_and_text_is_no_formula():
    data = write_network_workbook(NETWORK)
    assert sheets_of(data)["loads"][0][:5] == ["id", "bus", "p_mw_a", "p_mw_b", "p_mw_c"]
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        assert not any(tag in archive.read(name) for name in archive.namelist() for tag in (b"<f>", b"<hyperlink"))


def test_sheets_as_people_keep_them():
    loads = [["Loads, winter"], [], [" ID", "Bus", "P_MW", "Remarks", "in service"], [1, "B", "1,5", "new", "TRUE"], []]
    loads += [[2, "B", 1.234, None, 0], [], ["Checked by Ann"]]
    imported = read_network(workbook(Notes=[["=1/0"]], Buses=BUSES, loads=loads, network=[["Base MVA", "10"]]))
    assert imported.document["base_mva"] == 10
    assert imported.document["loads"] == [
        {"id": 1, "bus": "B", "p_mw": 1.5, "in_service": True},
        {"id": 2, "bus": "B", "p_mw": 1.234, "in_service": False},
    ]
    assert all(words in warned(imported) for words in ("[ignored] The sheet 'Notes'", "'Remarks'", "'Checked by Ann'"))


@pytest.mark.parametrize(
    ("loads", "words"),
    [
        ([["id", "bus", "p_mw"], ["D", "B", "much"]], "Sheet 'loads', cell C2, column 'p_mw': 'much' is not a number"),
        ([["Title"], ["id", "bus", "p_mw"], ["D", "X", 1]], "[unknown_reference] Sheet 'loads', cell B3: Load 'D'"),
        ([["id", "bus", "p_mw", "q_mvr"], ["D", "B", 1, 1]], "[unknown_field] Sheet 'loads', cell D2"),
        ([["id", "p_mw"], ["D", 1]], "[missing_field] Sheet 'loads', row 2"),
        ([["id", "bus", "p_mw_a", "p_mw_b"], ["D", "B", 1, 1]], "cell C1: p_mw_abc takes three columns"),
        (
            [["id", "bus", "p_mw_a", "p_mw_b", "p_mw_c"], ["D", "B", 1, None, 1]],
            "cell D2, column 'p_mw_b': the cell is",
        ),
        ([["id", "bus", None, "p_mw"], ["D", "B", 4, 1]], "cell C2"),
        ([["bus"], ["B"]], "Sheet 'loads' has no column 'id'"),
    ],
    ids=range(8),
)
def test_fault_names_sheet_and_cell(loads, words):
    assert words in refusal(read_network, workbook(buses=BUSES, loads=loads))


def test_formula_counts_by_its_stored_value():
    data = workbook(buses=[["id", "vn_kv", "x"], ["A", 20, "=2*3"]])
    assert "[assumed] Sheet 'buses', cell C2: its formula counts as the stored 0" in warned(read_network(data))
    assert read_network(edited(data, "</f><v>0</v>", "</f><v>6</v>")).document["buses"][0]["x"] == 6
    for nothing in ("", "<v/>"):
        words = "cell C2: its formula has no stored value"
        assert words in refusal(read_network, edited(data, "</f><v>0</v>", f"</f>{nothing}"))
    failed = edited(data, '"C2"><f>2*3</f><v>0</v>', '"C2" t="e"><f>1/0</f><v>#DIV/0!</v>')
    assert "cell C2: it holds the error #DIV/0!" in refusal(read_network, failed)


def test_size_is_bounded_before_the_cells_are_laid_out():
    data = workbook(buses=BUSES)
    assert "[limit_exceeded] The file has at least" in refusal(read_network, edited(data, '"B3"', '"XFD1048576"'))
    assert "cell Z1000000: the sheet reaches this far" in refusal(read_network, edited(data, '"B3"', '"Z1000000"'))
    with pytest.raises(TooLarge):
        read_network(workbook(buses=[["id", "name"], *[[n, "x" * 30_000] for n in range(50)]]), max_bytes=10**6)


def test_profile_and_scan_in_a_workbook():
    start = datetime.datetime(2026, 1, 1)
    rows = [
        ["Loads"],
        [],
        ["time", 7, " D "],
        *([start + datetime.timedelta(minutes=15 * n), 1.234, "0,5"] for n in (0, 1)),
    ]
    assert attach_profiles({}, {"loads.p_mw.xlsx": workbook(empty=[], day=rows)})["options"] == {
        "profiles": [{"table": "loads", "field": "p_mw", "columns": ["7", "D"], "values": [[1.234, 0.5]] * 2}],
        "steps": ["2026-01-01 00:00", "2026-01-01 00:15"],
    }
    rows[-1][1] = "?"
    assert "Sheet 'day', cell B5" in refusal(attach_profiles, {}, {"loads.p_mw": workbook(day=rows)})
    scan = attach_scan({}, workbook(scan=[["id", "value"], [7, 1.5], ["P"]]))
    assert scan["scan"] == [{"id": "7", "value": 1.5}, {"id": "P", "value": None}]


def test_result_has_summary_warnings_and_a_sheet_for_each_table():
    result = solve(SMALL_CASE.encode())
    sheets = sheets_of(write_result_workbook(result))
    assert list(sheets)[:2] == ["summary", "warnings"]
    assert ["p_loss_mw", result["summary"]["p_loss_mw"]] in sheets["summary"]
    assert {name for name, rows in result.items() if isinstance(rows, list)} <= set(sheets)
    header, *rows = sheets["buses"]
    assert [row[header.index("vm_pu")] for row in rows] == [bus["vm_pu"] for bus in result["buses"]]


def test_nested_table_gets_its_own_sheet():
    result = {"details": [{"bus": "A", "ok": True, "lines": [{"id": "L", "i_ka_abc": [1, 2, 3]}]}]}
    sheets = sheets_of(write_result_workbook(result))
    assert sheets["details"] == [["bus", "ok"], ["A", True]]
    assert sheets["details.lines"] == [["details.bus", "id", "i_ka_a", "i_ka_b", "i_ka_c"], ["A", "L", 1, 2, 3]]


def test_text_that_a_cell_cannot_hold_is_refused_not_cut():
    assert "too long for a cell" in refusal(write_network_workbook, {"buses": [{"id": "A", "name": "x" * 40_000}]})
