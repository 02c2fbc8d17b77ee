"""A large profile is read in one pass, to the very numbers that it gives cell by cell."""

import numpy as np
import pytest

from gridsolve.service.formats import Limits, attach_profiles
from gridsolve.service.formats.csv_text import read_page
from gridsolve.service.formats.profiles.bulk import read_bulk
from gridsolve.service.formats.profiles.cells import read_cells
from gridsolve.service.formats.profiles.target import Target
from tests.service.formats.support import refusal

RNG = np.random.default_rng(3)
VALUES = RNG.normal(size=(4000, 4)) * 10.0 ** RNG.integers(-12, 12, (4000, 4))


def profile(spelling="{!r}"):
    rows = (f"dzień {step}," + ",".join(map(spelling.format, row)) for step, row in enumerate(VALUES.tolist()))
    return "time,A,B,C,D\n" + "\n".join(rows) + "\n"


PLAIN = {
    "shortest": profile(),
    "four decimals": profile("{:.4f}"),
    "nineteen digits": profile("{:.18E}"),
    "spaces, no last line end": profile(" {:.7g}").rstrip(),
    "Windows": profile().replace("\n", "\r\n"),
    "decimal commas": profile("{:.5f}").replace(",", ";").replace(".", ","),
    "title and footer": "Loads\n\n" + profile().replace(",", "\t") + "\nExported by the meter database\n",
    "no labels": "\n".join(line.partition(",")[2] for line in profile().splitlines()),
}


@pytest.mark.parametrize("name", PLAIN)
def test_one_pass_equals_cell_by_cell(name):
    bulk, cells = (
        read_bulk(PLAIN[name].encode(), Target("loads", "p_mw"), Limits()),
        read_cells(read_page(PLAIN[name]), Target("loads", "p_mw"), Limits()),
    )
    assert bulk.values.tobytes() == cells.values.tobytes()
    assert (bulk.labels, bulk.names, bulk.warnings) == (
        cells.labels,
        cells.names,
        cells.warnings,
    )


def with_line(line):
    lines = PLAIN["shortest"].splitlines()
    return "\n".join([*lines[:2000], line, *lines[2001:]]).encode()


@pytest.mark.parametrize(
    "cells", ["1,2,3", "1,2,3,4,5", "1,,3,4", "1,-,3,4", "1,2e,3,4", "1,.,3,4", "1,1e999,3,4", "1,2.3.4,3,4"]
)
def test_a_fault_in_the_middle_is_named(cells):
    assert "Line 2001" in refusal(attach_profiles, {}, {"loads.p_mw": with_line(f"noon,{cells}")})


@pytest.mark.parametrize("line", ['"noon",1,2,3,4', "noon,+1,2,3,4", "\nnoon,1,2,3,4", "noon,1,2,3,4,"])
def test_an_oddity_in_the_middle_is_forgiven(line):
    options = attach_profiles({}, {"loads.p_mw": with_line(line)}, as_arrays=True)["options"]
    values = options["profiles"][0]["values"]
    assert (options["steps"][1999], values[1999].tolist(), values.shape) == ("noon", [1, 2, 3, 4], VALUES.shape)


def test_only_a_reading_may_be_lost():
    data = with_line("noon,1,,3,")
    assert np.isnan(read_bulk(data, Target("measurements", "value"), Limits()).values[1999]).tolist() == [
        False,
        True,
        False,
        True,
    ]
    assert attach_profiles({}, {"measurements.value": b"P,Q\n1,\nNaN,2\n"})["options"]["profiles"][0]["values"] == [
        [1, None],
        [None, 2],
    ]
    assert (
        read_bulk(data, Target("loads", "p_mw"), Limits())
        is read_bulk(profile().encode(), Target("lines", "in_service"), Limits())
        is None
    )


def test_steps_are_counted_exactly():
    files = {"loads.p_mw": PLAIN["title and footer"].encode()}
    assert attach_profiles({}, files, limits=Limits(max_steps=4000))
    assert "at least 4000 steps: the limit is 3999" in refusal(
        attach_profiles, {}, files, limits=Limits(max_steps=3999)
    )
