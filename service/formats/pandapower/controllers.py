"""Converts pandapower's discrete controllers to controls. Their objects are read as data."""

from typing import Any

from gridsolve.service.formats.pandapower.conversion import Conversion
from gridsolve.service.formats.pandapower.tables import unwrapped
from gridsolve.service.formats.records import Record

# Earlier versions' names.
_ELEMENT_FIELDS = ("element_index", "tid")
_TABLES = {"trafo": "trafo", "2w": "trafo", "trafo3w": "trafo3w", "3w": "trafo3w"}


def _class_and_settings(controller: Record) -> tuple[str, Record]:
    wrapper = controller.raw("object") or controller.raw("controller")
    members = unwrapped(wrapper, "controller")
    if not isinstance(wrapper, dict) or not isinstance(members, dict):
        raise controller.error("it has no object")
    settings = {name: unwrapped(member, name) for name, member in members.items()}
    return str(wrapper.get("_class"))[:60], Record(controller.kind, controller.id, settings, set())


def add_controller(controller: Record, conversion: Conversion) -> None:
    name, settings = _class_and_settings(controller)
    levels = _each(controller, "level", controller.raw("level") or 0)
    common = {
        "name": controller.text("name"),
        "in_service": controller.flag("in_service", True),
        "order": min(level.number("level") for level in levels) or None,
    }
    if name == "DiscreteTapControl":
        controls = _tap_controls(settings, conversion)
    elif name == "DiscreteShuntController":
        controls = [_shunt_control(settings, conversion)]
    else:
        raise controller.error(f"a {name} is not modelled; only DiscreteTapControl and DiscreteShuntController are")
    for control in controls:
        id = controller.id if len(controls) == 1 else f"{controller.id}:{control['element']}"
        conversion.draft.add("controls", id=id, **common, **control)


def _each(record: Record, field: str, value: Any) -> list[Record]:
    """Return a record for a single value, or one for each value of a list."""
    values = value if isinstance(value, list) and value else [value]
    return [Record(record.kind, record.id, {field: unwrapped(each, field)}, set()) for each in values]


def _tap_controls(settings: Record, conversion: Conversion) -> list[dict[str, Any]]:
    """Return a control for each transformer. One controller may serve several, with one band or one for each."""
    kind = _TABLES[settings.choice("element" if "element" in settings.values else "trafotype", _TABLES)]
    given = {
        "element": next((settings.raw(field) for field in _ELEMENT_FIELDS if field in settings.values), None),
        **{field: settings.raw(field) for field in ("side", "vm_lower_pu", "vm_upper_pu")},
    }
    columns = [_each(settings, field, value) for field, value in given.items()]
    if any(len(column) not in (1, len(columns[0])) for column in columns):
        raise settings.error("its lists differ in length")
    controls = []
    for index in range(len(columns[0])):
        element, side, low, high = (column[index % len(column)] for column in columns)
        table, row = conversion.row_of(kind, str(element.whole("element")), settings)
        bus = row.get(f"{side.choice('side', ('hv', 'mv', 'lv'))}_bus")
        band = {"vm_min_pu": low.number("vm_lower_pu"), "vm_max_pu": high.number("vm_upper_pu")}
        controls.append({"table": table, "element": row["id"], "bus": bus, **band})
    return controls


def _shunt_control(settings: Record, conversion: Conversion) -> dict[str, Any]:
    index = str(settings.whole("shunt_index"))
    table, row = conversion.row_of("shunt", index, settings)
    vm_pu = settings.number("vm_set_pu")
    tolerance_pu = settings.number("tol")
    control = {"table": table, "element": row["id"], "bus": settings.bus("controlled_bus", conversion.draft)}
    if index not in conversion.shunt_steps:
        raise settings.error(f"shunt {index} has no max_step, or its steps come from a table")
    if settings.number("increment", 1) != 1 or settings.flag("reset_at_init", False):
        conversion.draft.warn(f"{settings}: it moves one step at a time, from the file's step.", "model_differs")
    row |= conversion.shunt_steps[index]
    return control | {"vm_min_pu": vm_pu - tolerance_pu, "vm_max_pu": vm_pu + tolerance_pu}
