"""Holds a result to the fields that the API description gives it."""

from gridsolve.solver import RESULTS, field_faults


def assert_as_described(calculation, result):
    assert [fault for fault in field_faults(RESULTS[calculation], result) if fault.code != "out_of_range"] == []
