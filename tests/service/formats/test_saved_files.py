"""Workbooks, profiles and scans as people save them: with units, percentages, merged cells and long tables."""

import datetime
import io

import pytest
import xlsxwriter

from gridsolve.service.formats import attach_profiles, attach_scan, read_network
from gridsolve.service.schemas import load_network
from tests.service.formats.support import refusal, warned, zipped
from tests.service.formats.test_workbooks import BUSES, edited, workbook

LOADS = [["id", "bus", "p_mw", "q_mvar"], ["D", "B", 3.2, 1], ["E", "B", 0.8, 0.5]]
TIMES = ["2026-03-04 23:30", "2026-03-04 23:45"]


def styled(change, **sheets):
    """A workbook of these sheets, whose last one `change` may merge and format."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True, "default_date_format": "dd/mm/yy hh:mm"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
        change(sheet, lambda code: book.add_format({"num_format": code}))
    return file.getvalue()


def merged(cells, value, **sheets):
    return styled(lambda sheet, style: sheet.merge_range(cells, value, style("General")), **sheets)


def loads_of(data):
    return read_network(data).document["loads"]


CLEAN_LOADS = loads_of(workbook(buses=BUSES, loads=LOADS))


def profile(content, name="loads.p_mw", **request):
    warnings = []
    data = content.encode() if isinstance(content, str) else content
    options = attach_profiles(request, {name: data}, warnings=warnings).get("options", {"profiles": [{}]})
    entries = options["profiles"][0]
    found = entries.get("columns"), entries.get("values", entries.get("scale")), options.get("steps")
    return *found, [warning.code for warning in warnings]


def test_a_merged_text_holds_for_each_row_and_a_merged_title_does_no_harm():
    assert loads_of(merged("B2:B3", "B", buses=BUSES, loads=LOADS)) == CLEAN_LOADS
    assert loads_of(merged("A1:D1", 2026, buses=BUSES, loads=[[], *LOADS])) == CLEAN_LOADS


@pytest.mark.parametrize("cells", ["C2:C3", "C2:D2"])
def test_a_merged_number_is_refused_by_its_range(cells):
    assert f"the cells {cells} are merged" in refusal(read_network, merged(cells, 4, buses=BUSES, loads=LOADS))


@pytest.mark.parametrize(
    ("stored", "code", "percent"),
    [
        (0.07, "0%", 7),
        (0.025, "0.0%", 2.5),
        (1, "[Red]0.00 %", 100),
        (7, '0"%"', 7),
        (7, "0\\%", 7),
        ("2,5 %", "@", 2.5),
    ],
)
def test_a_percent_cell_counts_as_it_is_shown(stored, code, percent):
    rows = [[*LOADS[0], "const_z_percent"], LOADS[1]]
    data = styled(lambda sheet, style: sheet.write("E2", stored, style(code)), buses=BUSES, loads=rows)
    assert loads_of(data)[0]["const_z_percent"] == percent


def test_a_percent_cell_is_a_fraction_in_per_unit_and_as_a_factor_but_no_power():
    def with_percent(**sheets):
        return styled(lambda sheet, style: sheet.write("B2", 0.95, style("0%")), **sheets)

    assert read_network(with_percent(buses=[["id", "vm_min_pu"], ["A"]])).document["buses"][0]["vm_min_pu"] == 0.95
    day = with_percent(day=[["step", "D"], [1]])
    assert profile(day, "loads.p_mw.scale")[1] == profile("D\n95%\n", "loads.p_mw.scale")[1] == [[0.95]]
    assert profile(day, "loads.const_z_percent")[1] == [[95]]
    assert "cell B2, column 'D': the unit '%' does not fit p_mw" in refusal(profile, day)


@pytest.mark.parametrize(
    "head",
    [
        [["id", "bus", "P [kW]", "q_mvar (kvar)"]],
        [["ID", "Bus (name)", "p in kW", "Q / kVAr"]],
        [LOADS[0], [None, "-", "kW", "[kvar]"]],
        [LOADS[0], ["Unit", "text", "kW", "kvar"]],
    ],
)
def test_a_networks_units_are_converted(head):
    assert loads_of(workbook(buses=BUSES, loads=[*head, ["D", "B", 3200, 1000], ["E", "B", 800, 500]])) == CLEAN_LOADS


@pytest.mark.parametrize(
    "head", [[["id", "bus", "p_mw [kV]"]], [["id", "bus", "p_mw", "q_mvar"], ["", "", "hp", "var"]]]
)
def test_a_unit_that_does_not_fit_is_refused(head):
    assert "does not fit p_mw" in refusal(read_network, workbook(buses=BUSES, loads=[*head, ["D", "B", 1]]))


def test_settings_that_stand_further_right():
    imported = read_network(
        workbook(buses=BUSES, network=[[None, "frequency_hz", None, 60], [None, "name", None, "?"]])
    )
    assert (imported.document["frequency_hz"], "name" in imported.document) == (60, False)
    assert "cell D2 is ignored" in warned(imported)


def test_a_sheet_whose_name_is_nearly_a_tables():
    assert "did you mean 'loads'?" in refusal(read_network, workbook(buses=BUSES, Load=LOADS))
    assert "did you mean 'loads'?" in warned(read_network(workbook(buses=BUSES, Laods=LOADS)))
    assert loads_of(workbook(buses=BUSES, loads=LOADS, Load=LOADS)) == CLEAN_LOADS


def test_a_status_point_in_a_sheet_may_be_a_word():
    points = [["id", "table", "element", "field", "value"], ["CB", "loads", "D", "in_service", "off"]]
    document = read_network(workbook(buses=BUSES, loads=LOADS, measurements=points)).document
    assert load_network(document)[0]["measurements"][0]["value"] == 0


DAY, LATE, LATER = datetime.date(2026, 3, 4), datetime.time(23, 30), datetime.time(23, 45)
WIDE = [["time", "D", "E"], [TIMES[0], 3.2, 0.8], [TIMES[1], 3, 1]]


def two_columns(sheet, style):
    sheet.merge_range("A2:A3", "", style("dd/mm/yy"))
    sheet.write("A2", DAY, style("dd/mm/yy"))
    sheet.write_column("B2", [LATE, LATER], style("hh:mm"))


@pytest.mark.parametrize(
    "content",
    [
        "time,D (kW),E [W]\n{0},3200,800000\n{1},3000,1000000\n",
        "time;D;E\n;kW;MW\n{0};3200;0,8\n{1};3000;1\n",
        "time,id,value\n{0},D,3.2\n{0},E,0.8\n{1},D,3\n{1},E,1\n",
        "Load,Timestamp,p_mw [kW]\nD,{0},3200\nD,{1},3000\nE,{0},800\nE,{1},1000\n",
        "time,tag,value,unit\n{0},D,3200,kW\n{0},E,0.8,MW\n{1},D,3,\n{1},E,1,MW\n",
        ",time,D,E\n,{0},3.2,0.8\n,{1},3,1\n",
        workbook(day=[[], *([None, *row] for row in WIDE)]),
        styled(two_columns, day=[["Date", "Time", "D", "E"], *([None, None, *row[1:]] for row in WIDE[1:])]),
    ],
    ids=range(8),
)
def test_one_profile_in_many_layouts(content):
    content = content.format(*TIMES) if isinstance(content, str) else content
    assert profile(content) == (["D", "E"], [[3.2, 0.8], [3, 1]], TIMES, [])


def test_a_large_profile_has_its_units_converted_too():
    text = "step,D [kW],E\n,,W\n" + "".join(f"{step},3200.0,800000\n" for step in range(8000))
    assert profile(text)[1] == [[3.2, 0.8]] * 8000


def test_a_hidden_sheet_is_passed_over():
    data = edited(workbook(old=[["D"], [9]], new=[["D"], [1]]), 'name="old"', 'name="old" state="hidden"')
    assert profile(data)[1] == [[1]]


def test_brackets_that_hold_no_unit_are_part_of_the_id():
    assert profile("Mill (A),Farm [north]\n1,2\n")[0] == ["Mill (A)", "Farm [north]"]


@pytest.mark.parametrize(("title", "codes"), [("Load in kW", ["assumed"]), ("kWh", ["assumed"]), ("Load in MW", [])])
def test_a_title_with_another_unit_is_warned_of(title, codes):
    assert profile(f"{title}\ntime,D\n{TIMES[0]},3\n")[1::2] == ([[3]], codes)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("time,D [kWh]\n{0},1\n", "divide an energy by its step's hours"),
        ("time,id,value\n{0},D,1\n{0},E,1\n{1},D,1\n", f"'E' has no value at '{TIMES[1]}'"),
        ("time,id,value\n{0},D,1\n{0},D,2\n", "Line 3: 'D' has a value at"),
        ("id,value\nD,1\n", "needs a column named time"),
    ],
)
def test_a_profile_that_is_unclear_is_refused(text, words):
    assert words in refusal(profile, text.format(*TIMES))


def test_an_east_asian_code_page_is_suggested():
    assert "工場,農場" in refusal(profile, "time,工場,農場\n00:00,1,2\n".encode("shift_jis"))


def test_a_profile_with_a_calculation_that_takes_none_is_ignored():
    assert profile("D\n1\n", calculation="load_flow") == (None, None, None, ["ignored"])


def test_in_a_series_of_scans_one_bad_cell_costs_one_reading():
    wide = "time,U,CB\n{0},I/O Timeout,closed\n{1},20.1,Open\n"
    assert profile(wide.format(*TIMES), "measurements.value")[1::2] == ([[None, 1], [20.1, 0]], ["not_a_number"])
    long = "time,tag,value,quality\n{0},U,19,Bad\n{0},CB,closed,Good\n{1},U,20.1,192\n"
    assert profile(long.format(*TIMES), "measurements.value")[1::2] == ([[None, 1], [20.1, None]], ["bad_quality"])


def scan(content):
    warnings = []
    data = content.encode() if isinstance(content, str) else content
    return attach_scan({}, data, warnings=warnings)["scan"], [warning.detail for warning in warnings]


@pytest.mark.parametrize("key", ["ID", "Tag", "point", "Tag Name", "name"])
def test_a_scans_headers_are_forgiven(key):
    text = (
        f"Scan 17\n{key};Value;Std Dev;In-Service;Quality;Date;Time;Unit\n007;1,02;0,5;TRUE;Good;4.3.2026;10:00;kV\nP\n"
    )
    first = {
        "id": "007",
        "value": 1.02,
        "std_dev": 0.5,
        "in_service": True,
        "quality": "Good",
        "time": "4.3.2026 10:00",
    }
    assert scan(text) == ([first, {"id": "P", "value": None}], ["The scan: The column 'Unit' is ignored."])


def test_in_a_scans_file_one_bad_row_costs_one_reading():
    rows, warnings = scan('id,value\nA,1.5\nB,I/O Timeout\nC,Error, no answer\nD,"1,234"\n,7\nE,open\n')
    assert [isinstance(row["value"], float) for row in rows] == [True, False, False, False, False]
    assert "Line 6 has no tag" in warnings[0]
    failed = edited(workbook(scan=[["id", "value"], ["A", "=1/0"]]), '"B2"><f>1/0</f><v>0', '"B2" t="e"><v>#DIV/0!')
    assert scan(failed)[0] == [{"id": "A", "value": "#DIV/0!"}]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("id,value\n", "no rows"),
        ("A,1\nB,2\n", "has no column 'id'"),
        ("id,value\nA,1,5\nB,2,5\n", "Commas cannot be both"),
        ("id;value\nA;1,234\n", "may mark decimals or thousands"),
    ],
)
def test_a_scan_that_is_wrong_as_a_whole_is_refused(text, words):
    assert words in refusal(scan, text)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b'<?xml version="1.0"?>\n<iidm:network xmlns:iidm="http://www.powsybl.org/schema/iidm/1_10">', "XIIDM"),
        (b'{"version": "1.11", "id": "n", "caseDate": "2026", "forecastDistance": 0}', "XIIDM"),
        (b"##C 2007.05.01\r\nA comment\r\n##N\r\n##ZBE\r\n", "UCTE-DEF"),
        (b"* Export\n$$General;ID(a:40);Descr(a:40);Val(a:40)\n1;Version;5.0\n", "PowerFactory"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\xff\xfe", "a picture"),
        (zipped({"grid.xiidm": "<network xmlns='http://www.powsybl.org/schema/iidm/1_0'/>"}), "XIIDM"),
        (zipped({"mimetype": "", "content.xml": "<a/>"}), "Save it as .xlsx"),
        (b"time,D\n00:00,1\n", "such as a profile"),
        (b"\x00\x9f\x81\x90 and so on", "none of the formats"),
    ],
    ids=range(9),
)
def test_a_foreign_file_is_told_by_name(content, words):
    message = refusal(read_network, content)
    assert words in message
    assert "CGMES, MATPOWER, OpenDSS" in message
