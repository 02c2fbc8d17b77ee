"""Interface limits and scheduled interchange in the files that are read and written."""

import io
import zipfile

import numpy as np
import pytest
from scipy.io import savemat

from gridsolve.service.formats import read_network
from gridsolve.service.formats.exports import write_network
from gridsolve.solver import Network
from tests.harness import ROOT
from tests.solver.calculations.corridor import corridor
from tests.solver.support import run

BUS = [[1, 3, 0, 0, 0, 0, 1, 1, 0, 220, 1, 1.1, 0.9], [2, 1, 90, 0, 0, 0, 2, 1, 0, 220, 1, 1.1, 0.9]]
GEN = [[1, 0, 0, 99, -99, 1, 100, 1, 200, 0]]
BRANCH = [[1, 2, 0, 0.1, 0, 0, 0, 0, 0, 0, 1], [2, 1, 0, 0.2, 0, 0, 0, 0, 0, 0, 1]]
CASE = {"baseMVA": [[100]], "bus": BUS, "gen": GEN, "branch": BRANCH}
INTERFACES = {"map": [[7, 1], [7, -2], [8, 3]], "lims": [[7, -np.inf, 80], [9, 0, 1]]}


def script():
    fields = CASE | {f"if.{name}": rows for name, rows in INTERFACES.items()}
    matrices = {name: "; ".join(" ".join(map(str, row)) for row in rows) for name, rows in fields.items()}
    return "\n".join(["function mpc = two", *(f"mpc.{name} = [{text}];" for name, text in matrices.items())]).encode()


def mat_file():
    file = io.BytesIO()
    savemat(file, {"mpc": {name: np.array(rows, float) for name, rows in CASE.items()} | {"if": INTERFACES}})
    return file.getvalue()


@pytest.mark.parametrize("file", [script, mat_file])
def test_matpowers_interface_limits_are_read(file):
    imported = read_network(file(), "matpower")
    result = run(imported.document, "dc_flow")
    assert result["interfaces"] == [{"id": "7", "p_mw": pytest.approx(90)}]
    assert [(each["id"], each["limit"]) for each in result["violations"]] == [("7", 80)]
    details = " ".join(warning.detail for warning in imported.warnings)
    assert ("interface 8" in details, "interface 9" in details) == (True, True)


def test_an_areas_schedule_goes_through_a_raw_file():
    grid = corridor(0) | {"dc_links": [], "interfaces": [], "areas": [{"id": "S", "p_scheduled_export_mw": -250}]}
    written = write_network(Network.from_document(grid), "psse")
    north, south = run(read_network(written.data, "psse").document)["areas"]
    assert (north["p_scheduled_export_mw"], south["p_scheduled_export_mw"]) == (None, -250)
    assert south["p_export_mw"] == pytest.approx(run(grid)["areas"][1]["p_export_mw"], abs=0.5)


def test_a_cgmes_control_areas_import_is_a_negative_export():
    objects = {
        "EQ": '<cim:ControlArea rdf:ID="_Area"/><cim:TieFlow rdf:ID="_Tie"><cim:TieFlow.ControlArea'
        ' rdf:resource="#_Area"/><cim:TieFlow.Terminal rdf:resource="#_Line-1"/></cim:TieFlow>',
        "SSH": '<cim:ControlArea rdf:about="#_Area"><cim:ControlArea.netInterchange>12.5'
        "</cim:ControlArea.netInterchange></cim:ControlArea>",
    }
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for path in (ROOT / "examples/transmission/cgmes").glob("*.xml"):
            text = path.read_text(encoding="utf-8")
            archive.writestr(path.name, text.replace("</rdf:RDF>", objects.get(path.stem, "") + "</rdf:RDF>"))
    (area,) = run(read_network(file.getvalue(), "cgmes").document)["areas"]
    assert area["p_scheduled_export_mw"] == -12.5


@pytest.mark.parametrize("format", ["psse", "matpower", "pandapower"])
def test_a_writer_warns_that_it_leaves_interfaces_out(format):
    warnings = write_network(Network.from_document(corridor(0)), format).warnings
    assert [warning.code for warning in warnings if "Interface 'gate'" in warning.detail] == ["ignored"]


def test_a_workbook_keeps_interfaces_and_areas():
    network = Network.from_document(corridor(0) | {"areas": [{"id": "S", "p_scheduled_export_mw": -250}]})
    again = Network.from_document(read_network(write_network(network, "xlsx").data).document).to_document()
    assert again["interfaces"][0]["members"] == network.to_document()["interfaces"][0]["members"]
    assert again["areas"] == [{"id": "S", "p_scheduled_export_mw": -250}]
