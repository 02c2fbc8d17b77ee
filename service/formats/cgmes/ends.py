"""A transformer's ends, each in per unit of its own voltage on the taps, on 1 MVA."""

from dataclasses import dataclass

from gridsolve.service.formats.cgmes.controls import add_step_control
from gridsolve.service.formats.cgmes.model import CimObject
from gridsolve.service.formats.cgmes.model_draft import ModelDraft
from gridsolve.service.formats.cgmes.taps import CHANGERS, TapChanger
from gridsolve.service.formats.cgmes.topology import Terminal


@dataclass(eq=False)
class End:
    """One winding. Its `rated_kv`, `advance_deg` and `z_pu` include the effect of the changers that are fixed."""

    record: CimObject
    terminal: Terminal
    rated_kv: float
    z_pu: complex
    z0_pu: complex
    y_pu: complex
    y0_pu: complex
    advance_deg: float = 0
    tap: TapChanger | None = None


def read_ends(transformer: CimObject, draft: ModelDraft) -> list[End]:
    """Return a transformer's ends, from the highest rated voltage down. At most one has a `tap`."""
    records = draft.model.referring("PowerTransformerEnd", "PowerTransformer", transformer)
    if len(records) not in (2, 3):
        raise transformer.error(f"it has {len(records)} ends; two or three are modelled", "not_modelled")
    ends = [_read_end(record, draft) for record in sorted(records, key=lambda record: record.number("endNumber", 0))]
    changers = [(end, changer) for end in ends for changer in _changers(end.record, draft)]
    for end, changer in changers:
        if not _whole_x_pu(end, ends) and (least_ohm := changer.above_zero("xMin")):
            end.z_pu += 1j * least_ohm / end.rated_kv**2
    taps = [(end, TapChanger(changer, _whole_x_pu(end, ends) * end.rated_kv**2, draft)) for end, changer in changers]
    for _, tap in taps:
        if tap.scales_magnetizing and any(end.y_pu for end in ends):
            draft.remark(tap.changer, "The g and b of a tap table's points are not used")
    ends.sort(key=lambda end: -end.rated_kv)
    if taps:
        (tapped, tap), *others = sorted(taps, key=lambda pair: not pair[1].regulates)
        tapped.tap = tap
        for end, other in others:
            _fix(other, end, ends, draft)
    return ends


def _read_end(record: CimObject, draft: ModelDraft) -> End:
    if not (terminal := draft.topology.terminals.get(draft.model.required(record, "Terminal").id)):
        raise record.error("its Terminal is not one of the transformer's")
    rated_kv = record.positive("ratedU")
    base_ohm = rated_kv**2
    z_ohm, z0_ohm = (complex(record.number(r, 0), record.number(x, 0)) for r, x in (("r", "x"), ("r0", "x0")))
    # Tools disagree about the sign of b, and a core is inductive.
    y_s, y0_s = (complex(record.number(g, 0), -abs(record.number(b, 0))) for g, b in (("g", "b"), ("g0", "b0")))
    return End(record, terminal, rated_kv, z_ohm / base_ohm, z0_ohm / base_ohm, y_s * base_ohm, y0_s * base_ohm)


def _changers(end: CimObject, draft: ModelDraft) -> list[CimObject]:
    return [changer for kind in CHANGERS for changer in draft.model.referring(kind, "TransformerEnd", end)]


def _acted_on(end: End, ends: list[End]) -> list[End]:
    """Return the ends whose impedance a changer on `end` scales: both of two windings, or its own of three."""
    return ends if len(ends) == 2 else [end]


def _whole_x_pu(end: End, ends: list[End]) -> float:
    return sum(part.z_pu.imag for part in _acted_on(end, ends))


def _fix(tap: TapChanger, end: End, ends: list[End], draft: ModelDraft) -> None:
    """Multiply a further changer's present position into its end."""
    reason = "A transformer has one tap, so its further changers are fixed where they are"
    draft.remark(tap.changer, reason, "fixed_tap")
    effect = tap.at(tap.position)
    if effect.ratio <= 0:
        raise tap.changer.error("its step leaves the winding no voltage")
    end.rated_kv *= effect.ratio
    end.advance_deg += effect.shift_deg
    for part in _acted_on(end, ends):
        part.z_pu = complex(part.z_pu.real * effect.r_factor, part.z_pu.imag * effect.x_factor)
    add_step_control(tap.changer, "TapChangerControl", None, draft)
