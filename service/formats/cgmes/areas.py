"""The scheduled interchange of CGMES control areas. A bus's area is its GeographicalRegion, so the two are matched."""

from collections import Counter

from gridsolve.service.formats.cgmes.model import CimObject
from gridsolve.service.formats.cgmes.model_draft import ModelDraft
from gridsolve.solver import InvalidInput


def _region_of(control_area: CimObject, draft: ModelDraft) -> str | None:
    """Return the one area of buses that all its ties touch. Without ties, that is the model's only area."""
    regions = {bus.get("area") for bus in draft.buses.values()} - {None}
    for tie in draft.model.referring("TieFlow", "ControlArea", control_area):
        equipment = draft.model.find(draft.model.find(tie, "Terminal"), "ConductingEquipment")
        terminals = draft.topology.of_equipment.get(equipment, []) if equipment else []
        touched = {draft.buses.get(terminal.bus, {}).get("area") for terminal in terminals} - {None}
        if touched:
            regions &= touched
    return regions.pop() if len(regions) == 1 else None


def add_areas(draft: ModelDraft) -> None:
    """Add each control area's `netInterchange`, which counts into the area, as a scheduled export."""
    scheduled = [area for area in draft.model.of_class("ControlArea") if area.values.get("netInterchange")]
    regions = [_region_of(area, draft) for area in scheduled]
    counts = Counter(regions)
    for area, region in zip(scheduled, regions, strict=True):
        try:
            export_mw = 0.0 - area.number("netInterchange")
        except InvalidInput:
            draft.remark(area, "A netInterchange that is no number is left out")
            continue
        if region is None or counts[region] > 1:
            draft.remark(area, "The interchange of control areas that are not one GeographicalRegion is left out")
        else:
            draft.add("areas", id=region, name=area.text("name"), p_scheduled_export_mw=export_mw)
            draft.remark(area, "Area interchange is not held")
