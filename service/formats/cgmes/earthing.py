"""A transformer's vector group and neutrals."""

from gridsolve.service.formats.cgmes.ends import End
from gridsolve.service.formats.cgmes.model import CimObject
from gridsolve.service.formats.cgmes.model_draft import ModelDraft
from gridsolve.service.formats.draft import Row
from gridsolve.service.formats.windings import is_odd, vector_group

_SHAPES = {"D": "d", "Y": "y", "Yn": "y", "A": "y", "Z": "z", "Zn": "z"}


def earthing_fields(transformer: CimObject, ends: dict[str, End], draft: ModelDraft) -> tuple[Row, list[int]]:
    """Return the vector group and the neutrals' fields, and the clock number of each end after the first."""
    records = [end.record for end in ends.values()]
    kinds = [record.word("connectionKind") for record in records]
    if not set(kinds) <= _SHAPES.keys():
        return {}, [0] * (len(ends) - 1)
    windings = [_winding(record, kind) for record, kind in zip(records, kinds, strict=True)]
    first_clock = records[0].whole("phaseAngleClock", 0)
    clocks = []
    for record, winding in zip(records[1:], windings[1:], strict=True):
        clock = record.whole("phaseAngleClock", 0) - first_clock
        if clock % 2 != is_odd(windings[0], winding):
            reason = "A phaseAngleClock that the connections cannot have is raised by 1, which changes no flow"
            draft.remark(transformer, reason, "assumed")
            clock += 1
        clocks.append(clock % 12)
    if "A" in kinds[:2] and windings[0][0] == windings[1][0] == "y" and not clocks[0]:
        windings[:2] = _auto_windings(windings)
    fields: Row = {"vector_group": vector_group(windings, clocks)}
    for side, record, winding in zip(ends, records, windings, strict=True):
        if winding.endswith("n"):
            fields |= {f"rn_{side}_ohm": record.above_zero("rground"), f"xn_{side}_ohm": record.above_zero("xground")}
    return fields, clocks


def _winding(record: CimObject, kind: str) -> str:
    if kind != "D" and record.flag("grounded", kind.endswith("n")):
        return _SHAPES[kind] + "n"
    return _SHAPES[kind]


def _auto_windings(windings: list[str]) -> list[str]:
    """Return the first two windings of an autotransformer, which share a neutral.

    The solver has none that is unearthed beside an earthed tertiary, so there they stay separate windings.
    """
    if "yn" in windings[:2]:
        return ["yn", "a"]
    return windings[:2] if windings[2:] == ["yn"] else ["y", "a"]
