"""A model as it is packed and saved; and what is refused."""

import random
import re
from contextlib import suppress

import orjson
import pytest

from gridsolve.service.formats import read_network
from gridsolve.service.formats.limits import Limits
from gridsolve.solver import InvalidInput, Network
from tests.service.formats.cgmes.writing import tapped, valley
from tests.service.formats.support import refusal, warned, zipped

FILES = valley().change("Homes", name="Łódź & Co").files()
CLEAN = read_network(zipped(FILES))


def each(change):
    return {name: change(text) for name, text in FILES.items()}


def with_eq(old, new):
    assert old in FILES["EQ.xml"]
    return zipped(FILES | {"EQ.xml": FILES["EQ.xml"].replace(old, new, 1)})


SAVED = {
    "names that mislead": dict(zip(("SV.txt", "b/EQ.xml", "a/TP"), FILES.values(), strict=True)),
    "zips in a zip": {f"{name}.zip": zipped({name: text}) for name, text in FILES.items()},
    "stray files": FILES | {"read me.txt": "Winter", "page.html": "<!DOCTYPE html>", "__MACOSX/._EQ.xml": "\0\5"},
    "a file twice": FILES | {"copy/EQ.xml": FILES["EQ.xml"], "copy/SSH.xml": FILES["SSH.xml"]},
    "CRLF and a mark": each(lambda text: text.replace("\n", "\r\n").encode("utf-8-sig")),
    "one line": each(lambda text: text.replace("\n", " ")),
    "blank lines first": each(lambda text: "\n\n" + text),
    "UTF-16": each(lambda text: text.encode("utf-16")),
    "UTF-16 in name only": each(lambda text: text.replace("UTF-8", "utf-16")),
    "a declared code page": each(lambda text: text.replace("UTF-8", "ISO-8859-2").encode("iso8859-2")),
    "other prefixes": each(lambda text: re.sub(r"\b(cim|rdf)(?=[:=])", r"\1x", text)),
    "urns": each(lambda text: text.replace('rdf:ID="_', 'rdf:about="urn:uuid:').replace('"#_', '"urn:uuid:')),
    "comments and CDATA": each(lambda text: text.replace(">180<", "><!-- peak --> <![CDATA[180]]> <")),
    "a vendor's attribute": each(
        lambda text: text.replace("</cim:ACLineSegment>", '<Line.x xmlns="urn:vendor">9</Line.x></cim:ACLineSegment>')
    ),
    "version 3.0": valley(version="3.0").change("Homes", name="Łódź & Co").files(),
    "node-breaker": valley(node_breaker=True).change("Homes", name="Łódź & Co").files(),
}


@pytest.mark.parametrize("files", SAVED.values(), ids=SAVED)
def test_models_as_they_are_saved(files):
    assert read_network(zipped(files)) == CLEAN


def test_a_code_page_that_is_not_declared():
    data = zipped(each(lambda text: text.encode("cp1250")))
    assert read_network(data).document == CLEAN.document
    assert read_network(data, encoding="cp1250") == CLEAN


def test_it_is_detected_and_keeps_its_names():
    assert (CLEAN.format, CLEAN.warnings, CLEAN.document["loads"][0]["name"]) == ("cgmes", [], "Łódź & Co")


@pytest.mark.parametrize(("left_out", "words"), [("SSH", "profile SSH"), ("EQ", "profile EQ"), ("TP", "no TP gives")])
def test_a_missing_profile_is_named(left_out, words):
    assert words in refusal(read_network, zipped({name: text for name, text in FILES.items() if left_out not in name}))


def test_one_file_alone_is_told_what_it_lacks():
    assert "profile SSH" in refusal(read_network, FILES["EQ.xml"].encode())


def test_a_second_ssh_is_refused_unless_it_supersedes_the_first():
    later = FILES["SSH.xml"].replace(">180<", ">90<").replace("model-SSH", "later")
    assert "Homes: p has another value in 'later.xml'" in refusal(read_network, zipped(FILES | {"later.xml": later}))
    later = later.replace("</md:FullModel>", '<md:Model.Supersedes rdf:resource="urn:uuid:model-SSH"/></md:FullModel>')
    imported = read_network(zipped(FILES | {"later.xml": later}))
    assert imported.document["loads"][0]["p_mw"] == 90
    assert "'SSH.xml' is superseded" in warned(imported)


def with_boundary():
    """A tie line's half, with a terminal on the point's ConnectivityNode, and an injection on its TopologicalNode."""
    grid = valley().add("TopologicalNode", "X-top", "BD", BaseVoltage="400kV")
    grid.add("ConnectivityNode", "X", "BD", TopologicalNode="X-top").add("ConnectivityNode", "Unused", "BD")
    grid.equipment("Junction", "Joint", None).equipment("EquivalentInjection", "Abroad", "X-top", p=50, q=0)
    grid.equipment("ACLineSegment", "Tie", "South", None, r=0, x=10)
    return grid.change("Tie-2", ConnectivityNode="X")


def test_a_boundary_points_two_nodes_are_one_bus():
    result = with_boundary().solve()
    assert result["buses"].keys() == {"North", "South", "Town", "X"}
    assert result["lines"]["Tie"]["p_from_mw"] == pytest.approx(50)


def test_a_missing_boundary_is_named():
    files = with_boundary().files()
    del files["BD.xml"]
    faults = refusal(read_network, zipped(files))
    assert all(words in faults for words in ("Terminal Tie-2", "boundary", "model-BD"))


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (with_eq("<rdf:RDF", '<!DOCTYPE a [<!ENTITY b "c">]>\n<rdf:RDF'), "'EQ.xml' has a DOCTYPE"),
        (with_eq("<rdf:RDF", f"<!--{' ' * 9000}--><!DOCTYPE a SYSTEM 'a.dtd'><rdf:RDF"), "has a DOCTYPE"),
        (zipped(FILES | {"x.xml": "<!DOCTYPE a []><a/>".encode("utf-16")}), "'x.xml' has a DOCTYPE"),
        (with_eq(">Plant<", ">&plant;<"), "undefined entity: line"),
        (with_eq("</rdf:RDF>", ""), "'EQ.xml' is not well-formed XML, or is cut short"),
        (zipped(each(lambda text: text.replace("md:FullModel", "md:DifferenceModel"))), "is a difference model"),
        (with_eq(">3.2<", ">3,2<"), "ACLineSegment Line: r is '3,2', and must be a number"),
        (with_eq('rdf:ID="_Homes"', 'rdf:ID="_Houses"'), "Homes: 'SSH.xml' describes it, but no EQ defines it"),
        (zipped(valley().change("Homes", p=None).files()), "EnergyConsumer Homes: p is missing; the SSH"),
        (zipped(valley().change("Homes", LoadResponse="Gone").files()), "its LoadResponse Gone is in none"),
        (zipped(tapped(valley(), end="Gone").files()), "its TransformerEnd Gone is in none"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_faults_name_their_file_or_object(data, words):
    assert words in refusal(read_network, data)


@pytest.mark.parametrize(
    ("addition", "limits", "words"),
    [
        (" " * 200_000, Limits(max_bytes=100_000), "[too_large]"),
        ("<a/>" * 1_000_001, Limits(max_rows=100), "values"),
        (f"<a>{'<b/>' * 300_000}</a>", Limits(), "250000 tags"),
        ("".join(f'<cim:Bay rdf:ID = "_{number}"/>' for number in range(45_000)), Limits(max_rows=100), "values"),
        ("<a>" * 50_000, Limits(), "[too_deep]"),
        (f"<a>{' ' * 17_000_000}</a>", Limits(), "EQ.xml' takes more than 16 MB"),
        (f"<a rdf:ID='a'>{''.join(f'<a{number}/>' for number in range(21_000))}</a>", Limits(), "different tags"),
        ("", Limits(max_rows=5), "nodes and pieces of equipment"),
    ],
    ids=["bytes", "tags", "tags of one object", "objects", "depth", "one object", "names", "rows"],
)
def test_limits_come_before_expansion(addition, limits, words):
    nested = zipped({"model.zip": with_eq("</rdf:RDF>", f"{addition}</rdf:RDF>")})
    assert words in refusal(read_network, nested, limits=limits)


def test_a_range_of_taps_is_bounded_before_it_becomes_a_table():
    grid = tapped(valley(), "PhaseTapChangerSymmetrical", voltageStepIncrement=1, highStep=10**12)
    assert "[limit_exceeded]" in refusal(grid.read)


def everything():
    grid = with_boundary().node("Works", 20).node("Bay", 110).equipment("Breaker", "Q1", "Town", "Bay", open=False)
    winding = {"ratedS": 100, "r": 0.1, "x": 2, "x0": 2, "connectionKind": "Yn", "grounded": True, "phaseAngleClock": 0}
    grid.transformer(
        "T3", *((node, winding | {"ratedU": kv}) for node, kv in (("South", 400), ("Bay", 110), ("Works", 20)))
    )
    tapped(grid, "PhaseTapChangerAsymmetrical", voltageStepIncrement=1, windingConnectionAngle=60, xMin=80, xMax=90)
    tapped(grid, "PhaseTapChangerLinear", id="Second", end="T1-end2", stepPhaseShiftIncrement=1, step=10)
    tapped(grid, id="Table", end="T3-end2", stepVoltageIncrement=1, RatioTapChangerTable="Steps")
    grid.add("RatioTapChangerTable", "Steps").regulate("Table", "Q1-1", 112, "TapChangerControl", targetDeadband=2)
    grid.add("RatioTapChangerTablePoint", "Point", RatioTapChangerTable="Steps", step=9, ratio=1.01, x=3)
    grid.equipment("StaticVarCompensator", "Svc", "Works", q=0, capacitiveRating=10, inductiveRating=-10)
    grid.equipment("NonlinearShuntCompensator", "Filter", "Bay", sections=1).regulate("Svc", "Svc-1", 20)
    grid.add("NonlinearShuntCompensatorPoint", "Section", NonlinearShuntCompensator="Filter", sectionNumber=1, b=1e-3)
    grid.add("LoadResponseCharacteristic", "Law", exponentModel=True, pVoltageExponent=1.2)
    grid.add("SvVoltage", "Voltage", TopologicalNode="Town", v=111, angle=-4).change("Homes", LoadResponse="Law")
    return grid.add("SvPowerFlow", "Flow", Terminal="Abroad-1", p=50, q=0)


ODD_VALUES = [None, "", 0, -1, 2, 0.5, 1e308, -1e308, 1e-320, 1e15, "nan", "x", True, False]


def with_values_changed(rng):
    grid = everything()
    for _ in range(rng.randint(1, 3)):
        values = rng.choice([values for _, _, values in grid.objects.values() if values])
        field = rng.choice(list(values))
        values[field] = rng.choice([None, *grid.objects] if field[0].isupper() else ODD_VALUES)
    return grid.files()


def with_text_changed(rng):
    files = everything().files()
    text = files[name := rng.choice(list(files))].encode()
    at = rng.choice([rng.randrange(60), rng.randrange(len(text)), rng.randrange(len(text))])
    return files | {name: text[:at] + rng.choice([b"", b"<", b"&", b'"', b"\0", b"\xe8", b"7"]) + text[at + 1 :]}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("damage", [with_values_changed, with_text_changed])
def test_a_damaged_model_is_read_or_refused(damage):
    rng, outcomes = random.Random(1), []
    assert everything().solve()["buses"]["Works"]["vm_pu"] == pytest.approx(1)
    for _ in range(300):
        with suppress(InvalidInput):
            document = read_network(zipped(damage(rng)), "cgmes").document
            Network.from_document(document)
            outcomes.append(orjson.dumps(document))
    assert 2 < len(set(outcomes)) <= len(outcomes) < 280


@pytest.mark.parametrize("field", ["name", "Region"])
def test_a_long_text_that_many_buses_would_copy_is_refused_where_it_stands(field):
    grid = valley().add("Substation", "Site", Region="Zone").add("SubGeographicalRegion", "Zone", **{field: "x" * 5000})
    refused = refusal(grid.change("Town-level", Substation="Site").read)
    assert refused.startswith(f"[limit_exceeded] SubGeographicalRegion Zone in 'EQ.xml': its {field} has 500")


def test_a_long_description_is_not_read():
    assert valley().change("Homes", description="x" * 5000).read().document == valley().read().document
