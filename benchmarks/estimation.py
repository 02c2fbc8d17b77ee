"""State estimation from a voltage and an injection at each bus and a flow on each branch, against power-grid-model."""

import tempfile
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import orjson
from power_grid_model import MeasuredTerminalType, PowerGridModel
from power_grid_model.errors import IterationDiverge

from benchmarks.measuring import Finding, agreement, cpu_timed, faster, in_turns, ms, timed, within
from benchmarks.networks import Document, column, feeder, matpower_document, pgm_array
from benchmarks.over_http import post_job
from gridsolve.solver import Network, Result, calculate
from tests.harness import Service
from tests.scans import exact_scan, load_flow, noisy

_FIELDS = {"buses": ("vm_pu", "p_mw", "q_mvar"), "branches": ("p_from_mw", "q_from_mvar")}
_STATE_TABLES = ["buses", "branches"]
_MESHED_BRANCH = 200  # of case1354pegase; it carries a heavy flow, and the grid holds together without it


def measured(document: Document, least_mva: float) -> Document:
    return document | {"measurements": noisy(exact_scan(load_flow(document), _FIELDS, least_mva), 0)}


def measured_feeder(size: int) -> Document:
    document = feeder(size)
    document["sources"][0]["behind_impedance"] = False
    return measured(calculate(Network.from_document(document), "per_unit").network or {}, 0.1 / size)


def _peer_input(document: Document) -> dict[str, np.ndarray]:
    """With 1 kV and 1 MVA as the units, so that the peer's ohms are ours in per unit of 1 MVA."""
    number = {str(bus["id"]): index for index, bus in enumerate(document["buses"])}
    base_mva, size, count = document.get("base_mva", 100), len(number), len(document["branches"])
    ids = iter(np.arange(size, size + 10 * (size + count)))

    def array(component: str, length: int, **columns: object) -> np.ndarray:
        return pgm_array("input", component, length, id=np.fromiter(ids, int, length), **columns)

    def buses(table: str, key: str = "bus") -> list[int]:
        return [number[str(row[key])] for row in document.get(table, ())]

    def values(table: str, key: str, default: float = 0) -> np.ndarray:
        return np.array([row.get(key, default) for row in document.get(table, ())], dtype=float)

    pi = {
        f"{part}1": values("branches", f"{part}_pu") * base_mva**power
        for part, power in (("r", -1), ("x", -1), ("b", 1))
    }
    pi |= {"g1": 0, "k": values("branches", "ratio", 1), "theta": np.radians(values("branches", "shift_deg"))}
    ends = {"from_node": buses("branches", "from_bus"), "to_node": buses("branches", "to_bus")}
    branches = array("generic_branch", count, **pi, **ends, from_status=1, to_status=1, sn=1e6)
    shunts = {"g1": values("shunts", "p_mw"), "b1": -values("shunts", "q_mvar"), "g0": 0, "b0": 0}
    injecting = sorted({*buses("loads"), *buses("generators")})
    slack = [
        *buses("sources"),
        *(number[str(row["bus"])] for row in document.get("generators", ()) if row.get("slack")),
    ]
    value, std_dev = (column(document, "measurements", key) for key in ("value", "std_dev"))
    (u, u_sigma), (s, s_sigma) = zip(
        *((each[: 3 * size : 3], np.delete(each, np.s_[: 3 * size : 3])) for each in (value, std_dev)), strict=True
    )
    powers = {"p_measured": s[::2], "q_measured": s[1::2], "p_sigma": s_sigma[::2], "q_sigma": s_sigma[1::2]}
    return {
        "node": pgm_array("input", "node", size, id=np.arange(size), u_rated=1e3),
        "generic_branch": branches,
        "shunt": array("shunt", len(buses("shunts")), node=buses("shunts"), status=1, **shunts),
        "sym_load": array("sym_load", len(injecting), node=injecting, status=1, type=0, p_specified=0, q_specified=0),
        "source": array("source", 1, node=slack[0], status=1, u_ref=1),
        "sym_voltage_sensor": array(
            "sym_voltage_sensor", size, measured_object=np.arange(size), u_measured=1e3 * u, u_sigma=1e3 * u_sigma
        ),
        "sym_power_sensor": array(
            "sym_power_sensor",
            size + count,
            measured_object=np.append(np.arange(size), branches["id"]),
            measured_terminal_type=np.repeat(
                [MeasuredTerminalType.node, MeasuredTerminalType.branch_from], [size, count]
            ),
            **{key: 1e6 * each for key, each in powers.items()},
        ),
    }


def _peer_estimate(model: PowerGridModel, method: str = "newton_raphson") -> np.ndarray:
    wanted = ["node", "generic_branch"]
    return model.calculate_state_estimation(
        calculation_method=method, max_iterations=200, output_component_types=wanted
    )["node"]


def _beside_iterative_linear(ours: Callable[[], Result], model: PowerGridModel) -> Finding:
    """No target, as that method minimizes something else."""
    measure, peer = "With deviations", partial(_peer_estimate, model, "iterative_linear")
    try:
        apart = abs(ours().tables["buses"]["vm_pu"] - peer()["u_pu"]).max()
    except IterationDiverge:
        return Finding(measure, "", "its `iterative_linear` does not converge", "", "", True)
    ours_s, peer_s = in_turns(timed(ours), timed(peer), rounds=9)
    ratio = f"{peer_s / ours_s:.2f}× as fast"
    return Finding(measure, ms(ours_s), f"its `iterative_linear` {ms(peer_s)}", ratio, "", True, f"{apart:.0e} p.u.")


def _repeated(title: str, document: Document) -> Iterator[Finding]:
    network, inputs = Network.from_document(document), _peer_input(document)
    ours, flows_only = (
        partial(calculate, network, "state_estimation", {"tables": tables}) for tables in (_STATE_TABLES, ["branches"])
    )
    peer = partial(_peer_estimate, PowerGridModel(inputs))
    ours_s, flows_s, peer_s = in_turns(timed(ours), timed(flows_only), timed(peer), rounds=9)
    difference = agreement(ours().tables["buses"]["vm_pu"], peer()["u_pu"], 1e-6)
    measure = f"Estimate with deviations, {title}"
    yield faster(measure, ours_s, "power-grid-model's Newton-Raphson", peer_s, 2, 4, difference=difference)
    yield faster("The same without the buses' table and its deviations", flows_s, "the same", peer_s, 2, 4)
    yield _beside_iterative_linear(ours, PowerGridModel(inputs))


def _over_http(document: Document) -> Iterator[Finding]:
    scan = [{"id": row["id"], "value": row["value"]} for row in document["measurements"]]
    inputs = _peer_input(document)
    with tempfile.TemporaryDirectory() as directory, Service(directory) as service:
        request = {"calculation": "state_estimation", "network_id": service.store(document)}
        bodies = (
            orjson.dumps(
                request | {"updates": {"measurements": scan}, "options": {"remove_bad_data": True, "tables": tables}}
            )
            for tables in (_STATE_TABLES, None)
        )
        jobs = [timed(partial(post_job, service, body)) for body in bodies]
        state_s, whole_s, first_s = in_turns(*jobs, timed(lambda: _peer_estimate(PowerGridModel(inputs))), rounds=7)
    peer = "power-grid-model's first estimate"
    yield within(f"A scan of {len(scan):,} values, POST to last byte", state_s, peer, first_s, 2)
    yield within("The same with every table, and a row for each reading", whole_s, peer, first_s, 2)


def _live_feed() -> Iterator[Finding]:
    """Scans of 10,000 tags over HTTP: plain, with quality and time, and with a tap that has moved since the last."""
    document = measured_feeder(2_001)
    tapped = document["branches"][0]
    tapped |= {"tap_step_percent": 1e-4}  # so small that the readings fit at any position
    plain = [{"id": row["id"], "value": row["value"]} for row in document["measurements"][:9_999]]
    plain.append({"id": "tap", "value": 0})
    document["measurements"].append({"id": "tap", "table": "branches", "element": tapped["id"], "field": "tap_pos"})
    stamped = [row | {"quality": "Good", "time": f"2026-03-04T12:00:0{n % 5}Z"} for n, row in enumerate(plain)]
    rounds = 15
    with tempfile.TemporaryDirectory() as directory, Service(directory) as service:
        options = {"tables": _STATE_TABLES, "max_reading_age_s": 60, "confidence_percent": 99.9999}
        request = {"calculation": "state_estimation", "network_id": service.store(document), "options": options}
        moved = ([*plain[:-1], {"id": "tap", "value": position + 1}] for position in range(rounds + 1))
        moved_bodies = [orjson.dumps(request | {"scan": scan}) for scan in moved]
        plain_s, stamped_s, moved_s = in_turns(
            *(timed(partial(post_job, service, orjson.dumps(request | {"scan": scan}))) for scan in (plain, stamped)),
            timed(lambda: post_job(service, moved_bodies.pop())),
            rounds=rounds,
        )
    yield within(f"A scan of {len(plain):,} tags with quality and time", stamped_s, "a plain one", plain_s, 1.3)
    yield within("A scan that changes a status point", moved_s, "a plain one", plain_s, 3)


def _failed_tests() -> Iterator[Finding]:
    """The cost of trying switches, where one meter is wrong and where a branch has opened in the field."""
    document = matpower_document("case1354pegase")
    network = Network.from_document(measured(document, 1))
    opened = document | {"branches": [*document["branches"]]}
    opened["branches"][_MESHED_BRANCH] = opened["branches"][_MESHED_BRANCH] | {"from_closed": False}
    tripped = [{"id": row["id"], "value": row["value"]} for row in measured(opened, 1)["measurements"]]
    spoiled = [{"id": f"branches/{document['branches'][_MESHED_BRANCH]['id']}/p_from_mw", "value": 0}]
    estimate = partial(calculate, calculation="state_estimation", options={"tables": ["buses", "suspect_switches"]})
    for title, readings, has_suspect in (("a wrong meter", spoiled, False), ("an open branch", tripped, True)):
        failing = network.updated({"measurements": readings})
        result = estimate(failing)
        if not result.summary["bad_data"] or bool(result.tables["suspect_switches"]["id"]) != has_suspect:
            raise SystemExit(f"The estimate did not tell that there is {title}.")
        failed_s, passed_s = in_turns(*(cpu_timed(partial(estimate, each)) for each in (failing, network)), rounds=5)
        yield within(f"A failed test with {title}, case1354pegase", failed_s, "an estimate that passes", passed_s, 21)


def run() -> Iterator[Finding]:
    yield from _repeated("feeder of 1,000 buses", measured_feeder(1_000))
    for case in ("case1354pegase", "case9241pegase"):
        yield from _repeated(case, document := measured(matpower_document(case), 1))
    yield from _over_http(document)
    yield from _live_feed()
    yield from _failed_tests()
