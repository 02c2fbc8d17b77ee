"""Operational limits: the permanent (PATL) and temporary (TATL) ratings of terminals, and their voltage limits."""

from typing import NamedTuple

from gridsolve.service.formats.cgmes.model import CimObject
from gridsolve.service.formats.cgmes.model_draft import ModelDraft, Rating, TerminalRatings
from gridsolve.service.formats.cgmes.topology import Terminal
from gridsolve.service.formats.draft import Row
from gridsolve.service.formats.records import convert_each

_VOLTAGE_FIELDS = {"lowVoltage": "vm_min_pu", "highVoltage": "vm_max_pu"}
_FLOW_FIELDS = {"CurrentLimit": "max_i_ka", "ApparentPowerLimit": "max_mva", "ActivePowerLimit": "max_mva"}


class RatedSide(NamedTuple):
    """One terminal of a transformer. `end` is its PowerTransformerEnd, on which some files put the limits."""

    terminal: Terminal
    end: CimObject


def read_limits(draft: ModelDraft) -> None:
    """Put the voltage limits on the buses, and keep the limits of flows in `draft.ratings`."""
    model = draft.model
    kinds = {limit_type: _kind_of(limit_type) for limit_type in model.of_class("OperationalLimitType")}

    def read(limit: CimObject) -> None:
        limit_type = model.find(limit, "OperationalLimitType")
        limit_set = model.find(limit, "OperationalLimitSet")
        if not limit_type or not limit_set:
            return
        kind = kinds.get(limit_type, "")
        is_used = kind in _VOLTAGE_FIELDS if limit.kind == "VoltageLimit" else kind in ("patl", "tatl")
        if not is_used or not (value := limit.above_zero("value") or limit.above_zero("normalValue")):
            return
        owner = limit_set.reference("Terminal") or limit_set.reference("Equipment") or ""
        if limit.kind == "VoltageLimit":
            _set_voltage_limit(limit, owner, _VOLTAGE_FIELDS[kind], value, draft)
        elif kind == "patl":
            _keep_rating(limit, owner, None, value, draft)
        elif duration_s := limit_type.above_zero("acceptableDuration"):
            _keep_rating(limit, owner, duration_s, value, draft)
        else:
            draft.remark(limit, "Temporary limits without an acceptableDuration are left out")

    convert_each(model.of_class("VoltageLimit", *_FLOW_FIELDS), read, draft)


def _kind_of(limit_type: CimObject) -> str:
    """Return a word such as "patl". A type that states no kind may have it as its name."""
    name = (limit_type.text("name") or "").lower()
    return limit_type.word("limitType") or limit_type.word("kind") or (name if name in ("patl", "tatl") else "")


def _set_voltage_limit(limit: CimObject, owner: str, field: str, value_kv: float, draft: ModelDraft) -> None:
    terminal = draft.topology.terminals.get(owner)
    if terminal:
        bus = draft.buses[terminal.bus]
        limits = {name: bus.get(name) for name in _VOLTAGE_FIELDS.values()} | {field: value_kv / bus["vn_kv"]}
        bus.update({name: vm_pu for name, vm_pu in draft.ordered_limits(limit, **limits).items() if vm_pu})


def _keep_rating(limit: CimObject, owner: str, duration_s: float | None, value: float, draft: ModelDraft) -> None:
    if limit.kind == "ActivePowerLimit":
        draft.remark(limit, "Limits in MW count as limits in MVA", "model_differs")
    if limit.kind == "CurrentLimit":
        value /= 1000
    ratings = draft.ratings.setdefault(owner, {})
    rating = Rating(duration_s, _FLOW_FIELDS[limit.kind])
    ratings[rating] = min(value, ratings.get(rating, value))


def line_ratings(equipment: CimObject, terminals: list[Terminal], own_field: str, draft: ModelDraft) -> Row:
    """Return the rating fields of a line or switch. `own_field` is the one for its table's plain normal rating."""
    at_from, at_to = (_usable(equipment, _lowest((equipment.id, each.id), draft), draft) for each in terminals)
    if at_from and at_to and at_from != at_to:
        return {"ratings": _entries(at_from, "from") + _entries(at_to, "to")}
    # Limits that only one terminal has hold at both.
    ratings = at_from or at_to
    fields: Row = {}
    if [rating.field for rating in ratings if rating.is_permanent] == [own_field]:
        fields[own_field] = ratings.pop(Rating(None, own_field))
    if ratings:
        fields["ratings"] = _entries(ratings, None)
    return fields


def transformer_ratings(transformer: CimObject, sides: dict[str, RatedSide], draft: ModelDraft) -> list[Row]:
    """Return the `ratings` of these sides of a transformer."""
    whole = draft.ratings.get(transformer.id, {})
    if any(rating.field == "max_i_ka" for rating in whole):
        draft.remark(transformer, "A transformer's current limits that name no terminal are left out")
        draft.ratings[transformer.id] = {rating: value for rating, value in whole.items() if rating.field == "max_mva"}
    entries = []
    for side, (terminal, end) in sides.items():
        ratings = _lowest((transformer.id, end.id, terminal.id), draft)
        entries += _entries(_usable(transformer, ratings, draft), side)
    return entries


def _lowest(owners: tuple[str, ...], draft: ModelDraft) -> TerminalRatings:
    """Return the lowest value of each rating that any of these objects has."""
    lowest: TerminalRatings = {}
    for owner in owners:
        for rating, value in draft.ratings.get(owner, {}).items():
            lowest[rating] = min(value, lowest.get(rating, value))
    return lowest


def _usable(equipment: CimObject, ratings: TerminalRatings, draft: ModelDraft) -> TerminalRatings:
    """Leave out the temporary limits that have no permanent one beside them, or lie below it."""
    if ratings and not any(rating.is_permanent for rating in ratings):
        draft.remark(equipment, "A terminal without a permanent limit gets no temporary one")
        return {}
    usable = {rating: value for rating, value in ratings.items() if value >= ratings.get(Rating(None, rating.field), 0)}
    if len(usable) < len(ratings):
        draft.remark(equipment, "Temporary limits below the permanent one are left out")
    return usable


def _entries(ratings: TerminalRatings, side: str | None) -> list[Row]:
    entries = []
    for rating, value in ratings.items():
        entry: Row = {"name": "normal", rating.field: value}
        if not rating.is_permanent:
            entry |= {"name": f"tatl_{rating.duration_s:.15g}", "duration_s": rating.duration_s}
        if side:
            entry["side"] = side
        entries.append(entry)
    return entries
