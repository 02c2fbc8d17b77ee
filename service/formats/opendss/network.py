"""A script's end state as a network."""

from pathlib import Path

from gridsolve.service.formats.collector import collector_paused
from gridsolve.service.formats.draft import Draft
from gridsolve.service.formats.errors import invalid, quote
from gridsolve.service.formats.limits import Limits
from gridsolve.service.formats.opendss import controls, injections, lines, transformers
from gridsolve.service.formats.opendss.classes import NOT_MODELLED, Record
from gridsolve.service.formats.opendss.conversion import Conversion, NotModelled
from gridsolve.service.formats.opendss.files import Files, Folder, OneScript, master_of
from gridsolve.service.formats.opendss.script import Script
from gridsolve.service.formats.opendss.switching import carry_out_actions
from gridsolve.service.formats.upload import Upload


def read(upload: Upload) -> Draft:
    if archive := upload.archive:
        return _read(archive, master_of(archive, upload.master), upload.encoding, upload.limits)
    return _read(OneScript(upload.data), "", upload.encoding, upload.limits)


def read_from_disk(master: Path, root: Path | None, encoding: str | None, limits: Limits) -> Draft:
    """Only files within `root` are read, which is the master's folder if not given."""
    folder = Folder(root or master.resolve().parent, limits)
    if (name := folder.find(str(master.resolve()))) is None:
        raise invalid("missing_file", f"The master {quote(master.name)} is not a file within its root folder.")
    return _read(folder, name, encoding, limits)


def _refuse_class(_: Conversion, record: Record) -> None:
    raise NotModelled(f"is of the class {record.kind}")


_CONVERTERS = {
    "vsource": injections.add_source,
    "line": lines.add_line,
    "transformer": transformers.add_transformer,
    "load": injections.add_load,
    **dict.fromkeys(("generator", "pvsystem", "storage"), injections.add_generator),
    "capacitor": injections.add_capacitor,
    "reactor": injections.add_reactor,  # after the transformers, which take those at their star points
    "regcontrol": controls.add_regulator_control,
    "capcontrol": controls.add_capacitor_control,
    **dict.fromkeys(NOT_MODELLED, _refuse_class),
}


@collector_paused()
def _read(files: Files, master: str, encoding: str | None, limits: Limits) -> Draft:
    draft = Draft(name="", frequency_hz=0)
    script = Script(files, encoding, limits, draft)
    script.run(master)
    if (circuit := script.circuit).name is None:
        raise invalid("invalid_opendss", "The script ends without a circuit. Is it the master?")
    if circuit.mode:
        mode, place = circuit.mode
        draft.warn(f"At {place}, the mode {quote(mode)} is not followed: the network is a snapshot, without shapes.")
    carry_out_actions(circuit, draft)
    draft.document |= {"name": circuit.name, "frequency_hz": circuit.frequency_hz}
    conversion = Conversion(circuit, draft)
    for bus, vn_kv in conversion.bus_kv.items():
        x, y = circuit.coordinates.get(bus, (None, None))
        draft.add("buses", id=bus, vn_kv=vn_kv, x=x, y=y)
    for kind, convert in _CONVERTERS.items():
        conversion.each(kind, convert)
    draft.sift()
    return draft
