"""PowerTransformers by nameplate, or as rows of `branches` where no nameplate describes them."""

import math
from collections import defaultdict
from itertools import combinations

from gridsolve.service.formats.cgmes.controls import SteppedElement, add_step_control
from gridsolve.service.formats.cgmes.earthing import earthing_fields
from gridsolve.service.formats.cgmes.ends import End, read_ends
from gridsolve.service.formats.cgmes.model import CimObject
from gridsolve.service.formats.cgmes.model_draft import BASE_MVA, ModelDraft
from gridsolve.service.formats.cgmes.ratings import RatedSide, transformer_ratings
from gridsolve.service.formats.cgmes.topology import Terminal
from gridsolve.service.formats.draft import Row
from gridsolve.service.formats.windings import SIDES, magnetizing_fields, pair_fields

# A rated voltage may lie this factor from its bus's.
_RATED_LEVEL = 1.5


def add_transformer(transformer: CimObject, draft: ModelDraft) -> None:
    ends = read_ends(transformer, draft)
    if _has_nameplate(ends, draft):
        _add_by_nameplate(transformer, dict(zip(SIDES if len(ends) == 3 else ("hv", "lv"), ends, strict=True)), draft)
        return
    reason = "Transformers that no nameplate describes became rows of branches, without their short-circuit data"
    draft.remark(transformer, reason, "model_differs")
    if len(ends) == 2:
        one, other = sorted(ends, key=lambda end: (not end.tap, end.record.number("endNumber", 0)))
        _add_branch(transformer, draft.identity(transformer), one, other, draft)
    else:
        _add_star(transformer, ends, draft)


def _has_nameplate(ends: list[End], draft: ModelDraft) -> bool:
    """Tell whether the ends make a nameplate that our format takes."""
    ratios = [end.rated_kv / draft.bus_kv[end.terminal.bus] for end in ends]
    if not all(1 / _RATED_LEVEL < ratio < _RATED_LEVEL for ratio in ratios) or sum(end.y_pu.real for end in ends) < 0:
        return False
    ratings_mva = [end.record.above_zero("ratedS") for end in ends]
    pairs_pu = [one.z_pu + other.z_pu for one, other in combinations(ends, 2)]
    if len(ends) == 2:
        return any(ratings_mva) and bool(pairs_pu[0].imag)
    return all(ratings_mva) and all(z_pu.imag > 0 and z_pu.real >= 0 for z_pu in pairs_pu)


def _add_by_nameplate(transformer: CimObject, ends: dict[str, End], draft: ModelDraft) -> None:
    table = "transformers" if len(ends) == 2 else "transformers3w"
    fields, clocks = earthing_fields(transformer, ends, draft)
    hv, *others = ends.items()
    for (side, end), clock in zip(others, clocks, strict=True):
        # The angles of a solved state leave the vector group out, so the shift cancels it.
        shift_deg = hv[1].advance_deg - end.advance_deg - 30 * clock
        fields["shift_deg" if len(ends) == 2 else f"shift_{side}_deg"] = shift_deg or None
    for side, end in ends.items():
        fields[f"vn_{side}_kv"] = end.rated_kv
        if end.tap:
            fields |= {"tap_side": side, "on_load_taps": end.tap.changer.flag("ltcFlag", False), **end.tap.fields()}
    fields |= _two_winding_fields(ends["hv"], ends["lv"]) if len(ends) == 2 else _three_winding_fields(ends)
    sn_mva = fields.get("sn_mva") or fields["sn_hv_mva"]
    if y_pu := sum(end.y_pu for end in ends.values()) / sn_mva:
        fields |= magnetizing_fields(y_pu, sn_mva)
    if y0_pu := sum(end.y0_pu for end in ends.values()) / sn_mva:
        fields |= {"i0_zero_percent": 100 * abs(y0_pu), "p0_zero_kw": 1e3 * sn_mva * max(y0_pu.real, 0)}
    fields["ratings"] = _ratings(transformer, ends, draft) or None
    terminals = {side: end.terminal for side, end in ends.items()}
    draft.add_branch(table, terminals, **draft.identity(transformer), **fields)
    flow_signs = {ends["hv"].terminal.id: 1}
    if len(ends) == 2:
        flow_signs[ends["lv"].terminal.id] = -1
    for end in ends.values():
        _add_control(end, table, transformer.id, flow_signs, draft)


def _ratings(transformer: CimObject, ends: dict[str, End], draft: ModelDraft) -> list[Row]:
    sides = {side: RatedSide(end.terminal, end.record) for side, end in ends.items() if end.terminal.id}
    return transformer_ratings(transformer, sides, draft)


def _two_winding_fields(hv: End, lv: End) -> Row:
    sn_mva = min(rating for end in (hv, lv) if (rating := end.record.above_zero("ratedS")))
    z_pu = (hv.z_pu + lv.z_pu) * sn_mva
    return {
        "sn_mva": sn_mva,
        "uk_percent": math.copysign(100 * abs(z_pu), z_pu.imag),
        "pk_kw": 1e3 * sn_mva * z_pu.real,
        "magnetizing": "pi",
        **_zero_sequence_fields("", (hv.z0_pu + lv.z0_pu) * sn_mva),
    }


def _three_winding_fields(ends: dict[str, End]) -> Row:
    sn_mva = {side: end.record.positive("ratedS") for side, end in ends.items()}
    fields = pair_fields({side: end.z_pu for side, end in ends.items()}, sn_mva)
    fields["magnetizing_side"] = max(ends, key=lambda side: abs(ends[side].y_pu))
    zero_sequence = [
        _zero_sequence_fields(
            f"{one}_{other}_", (ends[one].z0_pu + ends[other].z0_pu) * min(sn_mva[one], sn_mva[other])
        )
        for one, other in combinations(SIDES, 2)
    ]
    if all(zero_sequence):
        for pair in zero_sequence:
            fields |= pair
    return fields


def _zero_sequence_fields(pair: str, z0_pu: complex) -> Row:
    """Return a pair's zero-sequence fields. Files without such data write zeros, which give no fields."""
    if z0_pu.imag <= 0:
        return {}
    return {f"uk0_{pair}percent": 100 * abs(z0_pu), f"ukr0_{pair}percent": 100 * max(z0_pu.real, 0)}


def _add_star(transformer: CimObject, ends: list[End], draft: ModelDraft) -> None:
    """Add a star bus with the transformer's id, and a branch to it from each end."""
    identity = draft.identity(transformer)
    star_kv = draft.bus_kv[ends[0].terminal.bus]
    draft.bus_kv[transformer.id] = star_kv
    draft.add("buses", **identity, vn_kv=star_kv)
    star_point = Terminal(id="", bus=transformer.id, connected=True)
    star = End(transformer, star_point, star_kv, z_pu=0, z0_pu=0, y_pu=0, y0_pu=0)
    for number, end in enumerate(sorted(ends, key=lambda end: end.record.number("endNumber", 0)), 1):
        arm = identity | {"id": f"{transformer.id}:{number}", "equipment": transformer.id}
        _add_branch(transformer, arm, end, star, draft)


def _add_branch(transformer: CimObject, identity: Row, one: End, other: End, draft: ModelDraft) -> None:
    """Add a branch from the end `one`. That is the end with the tap, so that the impedance lies behind it."""
    from_pu, to_pu = (end.rated_kv / draft.bus_kv[end.terminal.bus] for end in (one, other))
    scale = BASE_MVA * to_pu**2
    z_pu = (one.z_pu + other.z_pu) * scale
    y_pu = (one.y_pu + other.y_pu) / scale
    ratings = _ratings(transformer, {"from": one, "to": other}, draft)
    draft.add_branch(
        "branches",
        {"from": one.terminal, "to": other.terminal},
        **identity,
        r_pu=z_pu.real,
        x_pu=z_pu.imag,
        g_pu=y_pu.real or None,
        b_pu=y_pu.imag or None,
        ratio=from_pu / to_pu,
        shift_deg=one.advance_deg - other.advance_deg or None,
        ratings=ratings or None,
        max_mva=None if ratings else one.record.above_zero("ratedS"),
        **(one.tap.fields() if one.tap else {}),
    )
    _add_control(one, "branches", identity["id"], {one.terminal.id: 1, other.terminal.id: -1}, draft)


def _add_control(end: End, table: str, id: str, flow_signs: dict[str, int], draft: ModelDraft) -> None:
    """If this end has the tap of the row `id`, note its changer and add its control."""
    if tap := end.tap:
        draft.changers[id] = tap.changer
        low = tap.at(tap.low)
        high = tap.at(tap.high)
        element = SteppedElement(
            table, id, low.ratio != high.ratio, flow_signs if low.shift_deg != high.shift_deg else {}
        )
        add_step_control(tap.changer, "TapChangerControl", element, draft)


def pair_units(draft: ModelDraft, node_of: dict[str, int]) -> None:
    """Make a power station unit of each transformer that `isPartOfGeneratorUnit` and the machine on its LV side."""
    objects = draft.model.objects
    machines = defaultdict(list)
    transformers = defaultdict(list)
    for row in draft.rows("generators"):
        if "xdss_pu" in row:
            machines[node_of[row["bus"]]].append(row)
    for row in draft.rows("transformers") + draft.rows("transformers3w"):
        if objects[row["id"]].flag("isPartOfGeneratorUnit", False):
            transformers[node_of[row["lv_bus"]]].append(row)
    for node, rows in transformers.items():
        if len(rows) == len(machines[node]) == 1 and "mv_bus" not in rows[0]:
            machines[node][0]["unit_transformer"] = rows[0]["id"]
        elif machines[node]:
            reason = "A power station unit is one machine and one transformer of two windings, so these are none"
            draft.remark(objects[rows[0]["id"]], reason)
