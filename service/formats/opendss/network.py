"""The reading of a script as a whole: it is run, and its end state becomes a network."""

from pathlib import Path

from gridsolve.service.formats.collector import collector_paused
from gridsolve.service.formats.draft import Draft
from gridsolve.service.formats.errors import invalid, quote
from gridsolve.service.formats.limits import Limits
from gridsolve.service.formats.opendss.conversion import Conversion
from gridsolve.service.formats.opendss.elements import (
    controls,
    generators,
    inverter_controls,
    lines,
    loads,
    passive,
    shapes,
    sources,
    transformers,
)
from gridsolve.service.formats.opendss.script.circuit import Circuit
from gridsolve.service.formats.opendss.script.classes import NotModelled, Record
from gridsolve.service.formats.opendss.script.files import Files, Folder, OneScript, master_of
from gridsolve.service.formats.opendss.script.properties import CONTROLS_NOT_MODELLED, ELEMENTS_NOT_MODELLED
from gridsolve.service.formats.opendss.script.runner import Script
from gridsolve.service.formats.opendss.script.switching import carry_out_actions
from gridsolve.service.formats.upload import Upload


def read(upload: Upload) -> Draft:
    """Read one script, or a zip archive of them."""
    if archive := upload.archive:
        return _read(archive, master_of(archive, upload.master), upload.encoding, upload.limits)
    return _read(OneScript(upload.data), "", upload.encoding, upload.limits)


def read_from_disk(master: Path, root: Path | None, encoding: str | None, limits: Limits) -> Draft:
    """Read a script on disk. Only files within `root` are read, which is the master's folder if not given."""
    folder = Folder(root or master.resolve().parent, limits)
    name = folder.find(str(master.resolve()))
    if name is None:
        raise invalid("missing_file", f"The master {quote(master.name)} is not a file within its root folder.")
    return _read(folder, name, encoding, limits)


def _refuse_element(_: Conversion, record: Record) -> None:
    raise NotModelled(f"is of the class {record.kind}")


def _refuse_control(conversion: Conversion, record: Record) -> None:
    if conversion.circuit.controls_act or record.values.get("moved at"):
        _refuse_element(conversion, record)


_CONVERTERS = {
    "vsource": sources.add_source,
    "line": lines.add_line,
    "transformer": transformers.add_transformer,
    "load": loads.add_load,
    "invcontrol": inverter_controls.assign_control,  # before the PV systems, whose rows take its curves
    "generator": generators.add_generator,
    "pvsystem": generators.add_pv_system,
    "storage": generators.add_storage,
    "capacitor": passive.add_capacitor,
    "reactor": passive.add_reactor,
    "fault": passive.add_fault,
    "regcontrol": controls.add_regulator_control,
    "capcontrol": controls.add_capacitor_control,
    **dict.fromkeys(ELEMENTS_NOT_MODELLED, _refuse_element),
    **dict.fromkeys(CONTROLS_NOT_MODELLED, _refuse_control),
}


def _run(files: Files, master: str, encoding: str | None, draft: Draft) -> Circuit:
    """Run the script, and do what OpenDSS would do at the start of one more solution."""
    script = Script(files, encoding, draft)
    script.run(master)
    circuit = script.circuit
    if circuit.name is None:
        raise invalid("invalid_opendss", "The script ends without a circuit. Is it the master?")
    if circuit.mode:
        mode, place = circuit.mode
        draft.warn(
            f"At {place}, the mode {quote(mode)} is not followed: the network is a snapshot. Shapes act in time_series."
        )
    circuit.build_matrix()
    carry_out_actions(circuit, draft)
    return circuit


@collector_paused()
def _read(files: Files, master: str, encoding: str | None, limits: Limits) -> Draft:
    draft = Draft(limits, name="", frequency_hz=0)
    circuit = _run(files, master, encoding, draft)
    draft.document |= {"name": circuit.name, "frequency_hz": circuit.frequency_hz}
    conversion = Conversion(circuit, draft)
    for kind, convert in _CONVERTERS.items():
        conversion.convert_each(kind, convert)
    draft.sift()
    shapes.add_time_series(conversion)
    return draft
