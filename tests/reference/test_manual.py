"""The manual's examples run, its links lead somewhere, and it names every field."""

import json
import re
import shutil
import subprocess
import sys

import pytest

from gridsolve.solver import CALCULATIONS, NETWORK_FORMAT, Network, calculate
from tests.harness import ROOT
from tests.reference.test_reference_cases import assert_part

PAGES = {path: path.read_text(encoding="utf-8") for path in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]}


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", PAGES[ROOT / page], re.DOTALL)


@pytest.mark.skipif(not shutil.which("curl"), reason="curl is not installed")
def test_the_readmes_request_gets_the_answer_shown(service):
    command = (
        blocks("README.md", "sh")[1].replace("http://127.0.0.1:8080", service.url).replace("curl", "curl --noproxy '*'")
    )
    answer = json.loads(subprocess.run(command, shell=True, check=True, capture_output=True).stdout)
    assert_part(json.loads(blocks("README.md", "json")[0]), answer, dict.fromkeys(("kv", "deg", "mw"), 5e-5))


def test_the_librarys_example_prints_what_is_shown():
    (program,) = blocks("docs/library.md", "python")
    printed = subprocess.run([sys.executable, "-c", program], check=True, capture_output=True, text=True).stdout
    assert printed == blocks("docs/library.md", "text")[0]


def test_the_formats_example_solves():
    assert calculate(Network.from_document(json.loads(blocks("docs/network.md", "json")[0])), "load_flow").summary[
        "converged"
    ]


def test_every_field_and_option_is_in_the_manual():
    words = set(re.findall(r"\w+", "".join(PAGES.values())))
    records = [
        NETWORK_FORMAT,
        *(field.item for field in NETWORK_FORMAT.fields.values() if field.item),
        *CALCULATIONS.values(),
    ]
    # The manual gives these by pattern.
    keys = {
        re.sub(r"_per_km$", "", re.sub(r"(?<=0_)(hv_lv|mv_lv)", "hv_mv", key))
        for record in records
        for key in record.fields
    }
    assert keys - words - {"c_nf", "c0_nf", "r_neutral_ohm", "x_neutral_ohm"} == set()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", PAGES[page]):
        path = (page.parent / target).resolve() if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", PAGES[path], re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_the_example_of_controls_gives_the_figures_shown():
    request = json.loads((ROOT / "examples/controls.json").read_text(encoding="utf-8"))
    assert json.loads(blocks("docs/controls.md", "json")[0]) == request["network"]["controls"]
    for applied in (False, True):
        tables = calculate(Network.from_document(request["network"]), "load_flow", {"apply_controls": applied}).tables
        (tap, bank), vm_pu, q_mvar = (
            tables["controls"]["step"],
            tables["buses"]["vm_pu"],
            tables["generators"]["q_mvar"],
        )
        shown = f"| {json.dumps(applied)} | {tap:g} | {bank:g} | {vm_pu[1]:.3f} | {vm_pu[2]:.3f} | {q_mvar[0]:.2f} |"
        assert shown in PAGES[ROOT / "docs/controls.md"]


def result_of(example):
    request = json.loads((ROOT / f"examples/{example}.json").read_text(encoding="utf-8"))
    network = Network.from_document(request["network"])
    return calculate(network, request["calculation"], request.get("options")).to_document()


def row_of(rows, **wanted):
    (row,) = (row for row in rows if wanted.items() <= row.items())
    return row


def assert_shown(page, text):
    assert text in " ".join(PAGES[ROOT / "docs" / page].split())


def test_the_example_of_the_power_flow_gives_the_figures_shown():
    results = [result_of("load_flow"), result_of("dc_flow")]
    for label, table, element, field, digits in [
        ("Angle at City, degrees", "buses", "City", "va_deg", 2),
        ("Power into the line North-City, MW", "lines", "North-City", "p_from_mw", 1),
        ("Loading of that line, %", "lines", "North-City", "loading_percent", 1),
        ("Loading of the transformer North-T, %", "transformers", "North-T", "loading_percent", 1),
        ("Power from the slack, MW", "sources", "Neighbour", "p_mw", 1),
    ]:
        ac, dc = (row_of(result[table], id=element)[field] for result in results)
        assert_shown("calculations.md", f"| {label} | {ac:.{digits}f} | {dc:.{digits}f} |")


def test_the_example_of_a_time_series_gives_the_figures_shown():
    result = result_of("time_series")
    for label in ("02:00", "12:00", "18:00"):
        row = row_of(result["steps"], id=label)
        assert_shown(
            "batches.md", "| {id} | {vm_min_pu:.3f} | {max_loading_percent:.1f} | {p_loss_mw:.3f} |".format(**row)
        )
    assert_shown(
        "batches.md", "{e_load_mwh:.1f} MWh, and the network loses {e_loss_mwh:.2f}".format(**result["summary"])
    )


def test_the_examples_of_sensitivities_and_loadability_give_the_figures_shown():
    factors = result_of("sensitivities")
    for loss in factors["loss_factors"]:
        flow = row_of(factors["flow_factors"], id="North-City", bus=loss["bus"])
        assert_shown(
            "sensitivities.md", f"| {loss['bus']} | {flow['p_mw_per_mw']:+.3f} | {loss['p_loss_mw_per_mw']:+.3f} |"
        )
    loadability = result_of("loadability")
    for point in [*loadability["limits"], loadability["summary"]]:
        assert_shown("sensitivities.md", f"| {point['growth']:.0f} | The ")


def test_the_example_of_a_feeder_gives_the_figures_shown():
    result = result_of("feeder")
    before = row_of(result["buses"], id="crossing")["vm_pu_abc"]
    after = row_of(result["buses"], id="regulated")["vm_pu_abc"]
    for index, phase in enumerate("abc"):
        tap = row_of(result["controls"], id=f"reg{phase}")["step"]
        assert_shown("feeders.md", f"| {phase} | {before[index]:.3f} | {tap:g} | {after[index]:.3f} |")
