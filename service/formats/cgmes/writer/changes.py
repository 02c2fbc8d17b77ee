"""Puts the state of a network into the objects of the model that it was read from, as the attributes of the SSH."""

from gridsolve.service.formats.cgmes.controls import regulated_bus
from gridsolve.service.formats.cgmes.dc_links import SIDES as LINK_SIDES
from gridsolve.service.formats.cgmes.model import CimObject
from gridsolve.service.formats.cgmes.model_draft import ModelDraft
from gridsolve.service.formats.cgmes.topology import SWITCHES
from gridsolve.service.formats.cgmes.writer.comparison import Comparison
from gridsolve.service.formats.cgmes.writer.rdf_text import is_version_3, literal
from gridsolve.service.formats.cgmes.writer.sv import Flows
from gridsolve.service.formats.draft import Row

_BRANCH_TABLES = ("switches", "lines", "branches", "transformers", "transformers3w")


def apply_state(draft: ModelDraft, comparison: Comparison, flows: Flows) -> None:
    """Change the model's objects. `flows` has the solved powers, if there are any. Errors are raised together."""
    editor = _Editor(draft, comparison, flows)
    for table in _BRANCH_TABLES:
        for row, changed in comparison.known_rows(table):
            editor.set_branch(table, row, changed)
    for row, changed in comparison.known_rows("loads"):
        editor.set_load(row, changed)
    for row, changed in comparison.known_rows("shunts"):
        editor.set_shunt(row, changed)
    # Slacks come first, so that the machines which share a control with one have the last word on its target.
    for row, changed in sorted(comparison.known_rows("generators"), key=lambda pair: not pair[0].get("slack")):
        editor.set_generator(row, changed)
    for row, changed in comparison.known_rows("dc_links"):
        editor.set_link(row, changed)
    for row, changed in comparison.known_rows("controls"):
        editor.set_control(row, changed)
    editor.disconnect_buses_out_of_service()
    comparison.report.stop_at_errors()


def _set(target: CimObject, **values: str | float | bool) -> None:
    target.values.update({name: literal(value) for name, value in values.items()})  # type: ignore[attr-defined]


class _Editor:
    """Each `set_` method takes a row of the network, and the fields in which it differs from the model."""

    def __init__(self, draft: ModelDraft, comparison: Comparison, flows: Flows) -> None:
        self._draft = draft
        self._objects = draft.model.objects
        self._comparison = comparison
        self._report = comparison.report
        self._flows = flows

    def _set_in_service(self, equipment: CimObject, in_service: bool) -> None:
        """Version 2.4.15 has no `inService`, and other tools heed it only for some classes, so terminals follow it."""
        if is_version_3(equipment.home) or "inService" in equipment.values:
            _set(equipment, inService=in_service)
        for terminal in self._draft.topology.of_equipment[equipment]:
            _set(self._objects[terminal.id], connected=in_service)

    def _equipment(self, row: Row, changed: set[str]) -> CimObject:
        """Return the object of a row on one bus, in or out of service as the row is."""
        equipment = self._objects[row["id"]]
        if "in_service" in changed:
            self._set_in_service(equipment, row.get("in_service", True))
        return equipment

    def set_branch(self, table: str, row: Row, changed: set[str]) -> None:
        if "tap_pos" in changed and (changer := self._draft.changers.get(row["id"])):
            _set(changer, step=changer.whole("neutralStep") + row.get("tap_pos", 0))
        elif "tap_pos" in changed:
            self._comparison.refuse(table, row["id"], "it has no tap changer")
        if not changed - {"tap_pos"}:
            return
        in_service = row.get("in_service", True)
        terminals = self._draft.sides[table, row["id"]]
        equipment = self._draft.model.required(self._objects[next(iter(terminals.values())).id], "ConductingEquipment")
        closed = {side: in_service and row.get(f"{side}_closed", True) for side in terminals}
        if equipment.kind in SWITCHES:
            is_closed = all(closed.values()) and row.get("closed", True)
            _set(equipment, open=not is_closed)
            if is_closed:
                self._set_in_service(equipment, True)
            return
        is_one_arm = equipment.id != row["id"]
        if "in_service" in changed and not is_one_arm:
            self._set_in_service(equipment, in_service)
        elif "in_service" in changed and in_service and "inService" in equipment.values:
            _set(equipment, inService=True)
        for side, terminal in terminals.items():
            _set(self._objects[terminal.id], connected=closed[side])

    def disconnect_buses_out_of_service(self) -> None:
        """CGMES has no node that is out of service, so all on such a bus is disconnected.

        As in a flow, a line or a three-winding transformer only opens that end, and other branches go out whole.
        """
        off = {row["id"] for row, _ in self._comparison.known_rows("buses") if not row.get("in_service", True)}
        for table in _BRANCH_TABLES:
            for row, _ in self._comparison.known_rows(table):
                sides = [field[:-4] for field, bus in row.items() if field.endswith("_bus") and bus in off]
                opened = {f"{side}_closed": False for side in sides if row.get(f"{side}_closed", True)}
                if opened and table in ("lines", "transformers3w"):
                    self.set_branch(table, row | opened, set(opened))
                elif opened:
                    self.set_branch(table, row | {"in_service": False}, {"in_service"})
        for terminal in self._draft.topology.terminals.values():
            if terminal.bus in off:
                _set(self._objects[terminal.id], connected=False)

    def set_load(self, row: Row, changed: set[str]) -> None:
        load = self._equipment(row, changed)
        p_mw = row.get("p_mw", 0)
        q_mvar = row.get("q_mvar", 0)
        if changed and load.kind == "EnergySource":
            _set(load, activePower=p_mw, reactivePower=q_mvar)
        elif changed:
            _set(load, p=p_mw, q=q_mvar)

    def set_shunt(self, row: Row, changed: set[str]) -> None:
        shunt = self._equipment(row, changed)
        if "step" not in changed:
            return
        if "q_mvar_steps" in row or "step_max" in row:
            _set(shunt, sections=row.get("step", 1))
        else:
            self._comparison.refuse("shunts", row["id"], "it has no sections to switch")

    def _set_point_kv(self, row: Row) -> float | None:
        bus = row.get("regulated_bus") or row["bus"]
        if "vm_pu" in row or (row.get("slack") and "vm_kv" not in row):
            return row.get("vm_pu", 1) * self._draft.bus_kv[bus]
        return row.get("vm_kv")

    def set_generator(self, row: Row, changed: set[str]) -> None:
        machine = self._equipment(row, changed)
        target_kv = self._set_point_kv(row)
        solved = self._flows.get(("generators", row["id"]))
        if target_kv is None:
            _set(machine, q=-row.get("q_mvar", 0))
        elif solved and solved["q_mvar"] is not None:
            _set(machine, q=-solved["q_mvar"])
        if machine.kind == "VsConverter":
            self._set_converter_q(machine, target_kv, -row.get("q_mvar", 0))
            return
        _set(machine, p=-row.get("p_mw", 0), referencePriority=int(row.get("slack", False)))
        was_regulating = "q_mvar" not in self._comparison.before["generators"][row["id"]]
        if machine.kind == "EquivalentInjection":
            _set(machine, regulationStatus=target_kv is not None, regulationTarget=target_kv or 0)
        elif target_kv is not None:
            self._set_voltage_control(machine, row, target_kv, changed)
        elif was_regulating:
            _set(machine, controlEnabled=False)

    def _set_voltage_control(self, machine: CimObject, row: Row, target_kv: float, changed: set[str]) -> None:
        control = self._draft.model.find(machine, "RegulatingControl")
        bus = row.get("regulated_bus") or row["bus"]
        controlled = None
        if control and control.word("mode") == "voltage":
            controlled = regulated_bus(control, self._draft) or row["bus"]
        if control and controlled and self._comparison.are_joined(controlled, bus):
            _set(machine, controlEnabled=True)
            _set(control, enabled=True, targetValue=round(target_kv, 10))
            if control.values.get("targetValueUnitMultiplier"):
                _set(control, targetValueUnitMultiplier=f"{control.home.namespace}UnitMultiplier.k")
        elif not self._flows and changed.isdisjoint({"vm_pu", "vm_kv", "regulated_bus"}):
            pass  # the model is read as this very row
        elif not self._flows:
            self._comparison.refuse("generators", row["id"], f"it has no control for the voltage of bus {bus!r}")
        elif row.get("slack") and control and controlled:
            # It gives its own bus the solved voltage if it gives the control's bus the solved voltage.
            _set(machine, controlEnabled=True)
            _set(control, enabled=True, targetValue=self._flows["buses", controlled]["vm_kv"] or target_kv)
        else:
            _set(machine, controlEnabled=False)
            reason = "Machines whose EQ has no control for the bus that they hold are written with their solved Q"
            self._report.remark(machine, reason, "model_differs")

    def _set_converter_q(self, converter: CimObject, target_kv: float | None, drawn_mvar: float) -> None:
        modes = f"{converter.home.namespace}VsQpccControlKind"
        if converter.kind == "CsConverter" and target_kv is not None:
            self._comparison.refuse("dc_links", converter.id, "a line-commutated converter holds no voltage")
        elif converter.kind == "CsConverter":
            _set(converter, q=drawn_mvar)
        elif target_kv is None:
            _set(converter, q=drawn_mvar, targetQpcc=drawn_mvar, qPccControl=f"{modes}.reactivePcc")
        else:
            pcc = self._draft.topology.terminals.get(converter.reference("PccTerminal") or "")
            solved = self._flows.get(("buses", pcc.bus)) if pcc else None
            _set(converter, targetUpcc=(solved and solved["vm_kv"]) or target_kv, qPccControl=f"{modes}.voltagePcc")

    def set_link(self, row: Row, changed: set[str]) -> None:
        converters = self._draft.poles[row["id"]].converters
        sent_mw = abs(row["p_mw"])
        received_mw = sent_mw - row.get("loss_mw", 0)
        taken_mw = (sent_mw, -received_mw) if row["p_mw"] >= 0 else (-received_mw, sent_mw)
        for side, converter, p_mw in zip(LINK_SIDES, converters, taken_mw, strict=True):
            if "in_service" in changed:
                self._set_in_service(converter, row.get("in_service", True))
            if not row.get("in_service", True):
                continue
            _set(converter, p=p_mw)
            if "p_mw" in changed:
                self._set_converter_p(converter, p_mw)
            vm_pu = row.get(f"vm_{side}_pu")
            target_kv = vm_pu and vm_pu * self._draft.bus_kv[row[f"{side}_bus"]]
            self._set_converter_q(converter, target_kv, row.get(f"q_{side}_mvar", 0))
        if "p_mw" in changed:
            reason = "DC links with a new power lose what their converters and lines give, not the row's loss_mw"
            self._report.remark(f"DC link {row['id']}", reason, "model_differs")

    def _set_converter_p(self, converter: CimObject, p_mw: float) -> None:
        _set(converter, targetPpcc=p_mw)
        if converter.kind == "CsConverter":
            namespace = converter.home.namespace
            _set(converter, operatingMode=f"{namespace}CsOperatingModeKind.{'rectifier' if p_mw >= 0 else 'inverter'}")
            if converter.word("pPccControl") == "dcCurrent":
                _set(converter, pPccControl=f"{namespace}CsPpccControlKind.activePower")

    def set_control(self, row: Row, changed: set[str]) -> None:
        """Set the control of the tap changer or shunt whose id the row has."""
        mover = self._objects[row["id"]]
        control = self._draft.model.find(mover, "TapChangerControl") or self._draft.model.find(
            mover, "RegulatingControl"
        )
        if "in_service" in changed:
            _set(mover, controlEnabled=row.get("in_service", True))
        if not control or not changed - {"in_service"}:
            return
        if "vm_min_pu" in row and "vm_max_pu" in row:
            low, high = (row[edge] * self._draft.bus_kv[row["bus"]] for edge in ("vm_min_pu", "vm_max_pu"))
        elif "p_min_mw" in row and "p_max_mw" in row:
            first, *_ = self._draft.sides[row["table"], row["element"]].values()
            sign = 1 if control.reference("Terminal") == first.id else -1
            low, high = (sign * row[edge] for edge in ("p_min_mw", "p_max_mw"))
        else:
            self._report.remark(f"controls {row['id']}", "Bands with only one edge are not written")
            return
        _set(control, targetValue=round((low + high) / 2, 10), targetDeadband=round(abs(high - low), 10))
