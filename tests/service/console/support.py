from tests.workloads import ring


def two_buses(p_mw):
    """A source on the left, and a load on the right. The line is `L1`."""
    network = ring(2)
    network["buses"] = [bus | {"x": x, "y": 0} for x, bus in enumerate(network["buses"])]
    return network | {"lines": network["lines"][1:], "loads": [{"id": "D", "bus": "B1", "p_mw": p_mw}]}
