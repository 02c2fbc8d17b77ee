"""Job requests of a chosen size, and their answers as the library gives them without a service."""

from gridsolve.solver import Network, Study

_TIMINGS = ("solve_time_s",)


def ring(buses=6, load_mw=3.0):
    """A 20 kV ring with one source, whose size changes the work but hardly the voltages."""
    names = [f"B{index}" for index in range(buses)]
    line = {"r_ohm": 3 / buses, "x_ohm": 4 / buses, "max_i_ka": 0.4}
    return {
        "name": f"Ring of {buses}",
        "buses": [{"id": name, "vn_kv": 20} for name in names],
        "sources": [{"id": "Grid", "bus": "B0", "sk_mva": 500}],
        "loads": [{"id": f"D{index}", "bus": names[index], "p_mw": load_mw / buses} for index in range(1, buses)],
        "lines": [
            {"id": f"L{index}", "from_bus": names[index - 1], "to_bus": names[index], **line} for index in range(buses)
        ],
    }


def load_flow(network=None, **more):
    """`network` is a document or a stored network's id."""
    where = {"network_id": network} if isinstance(network, str) else {"network": network or ring()}
    return {"calculation": "load_flow", **where, **more}


def slow_job(iterations=10_000):
    """One task of about a second."""
    return load_flow(ring(1_000), options={"fixed_iterations": iterations, "tables": ["buses"]})


def endless_job():
    return slow_job(1_000_000)


def time_series(steps, network=None):
    scale = [0.5 + step * 37 % 101 / 100 for step in range(steps)]
    options = {"profiles": [{"table": "loads", "field": "p_mw", "scale": scale}]}
    return load_flow(network or ring(1_000), calculation="time_series", options=options)


def study_of(request):
    network = Network.from_document(request["network"]).updated(request.get("updates", {}))
    return Study(network, request["calculation"], request.get("options", {}))


def expected(request):
    return untimed(study_of(request).run().to_document())


def expected_after(first, request):
    """The answer of a request with `from_job`, where that job has the request `first`."""
    return expected(request | {"network": study_of(first).run().solved_network().to_document()})


def untimed(result):
    return result | {"summary": {key: value for key, value in result["summary"].items() if key not in _TIMINGS}}
