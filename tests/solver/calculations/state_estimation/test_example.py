import re

from tests.service.test_example_clients import run_example


def test_the_scada_loop_finds_each_meter_that_it_spoiled(service):
    outcome = run_example(service, "scada.py", "--scans", 12, "--interval-s", 0, "--seed", 1)
    assert outcome.returncode == 0, outcome.stderr
    found = [
        (re.findall(r"removed ([^;(]+) ", line), re.findall(r"spoiled (.+)\)", line))
        for line in outcome.stdout.splitlines()
    ]
    assert [len(spoiled) for _, spoiled in found] == [0, 0, 1] * 4
    assert all(removed == spoiled for removed, spoiled in found)
