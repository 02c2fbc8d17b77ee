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
