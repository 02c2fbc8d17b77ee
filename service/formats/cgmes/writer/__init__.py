"""A network that was read from CGMES, written back as the SSH, TP and SV that go with its original EQ and boundary.

The stored files are read into a model again. What differs between that model's network and the given one is put into
the model's objects, and the profiles are written from those.
"""

import io
import zipfile

from gridsolve.service.formats.cgmes import stored
from gridsolve.service.formats.cgmes.model import assemble
from gridsolve.service.formats.cgmes.network import convert_model
from gridsolve.service.formats.cgmes.profiles import main_profile
from gridsolve.service.formats.cgmes.writer.changes import apply_state
from gridsolve.service.formats.cgmes.writer.comparison import Comparison
from gridsolve.service.formats.cgmes.writer.ssh import ssh_files
from gridsolve.service.formats.cgmes.writer.sv import solved_flows, sv_file
from gridsolve.service.formats.cgmes.writer.tp import TopologicalNodes, tp_file
from gridsolve.service.formats.collector import collector_paused
from gridsolve.service.formats.limits import USUAL_LIMITS, Limits
from gridsolve.solver import Network, Notice


@collector_paused()
def write(files: bytes, network: Network, is_solved: bool, limits: Limits = USUAL_LIMITS) -> tuple[bytes, list[Notice]]:
    """Return a zip archive and its warnings. `files` are those that were kept when the model was read.

    With `is_solved`, the buses' voltages are the solution of an AC calculation, and the archive has an SV.
    Raises `InvalidInput` if the network has equipment that the EQ does not describe.
    """
    draft = convert_model(assemble(stored.unpack(files, limits), limits, []), limits)
    comparison = Comparison(draft, network)
    flows = solved_flows(network) if is_solved else {}
    apply_state(draft, comparison, flows)

    headers = draft.model.headers
    equipment = [header for header in headers if main_profile(header) == "EQ"]
    boundary = [header for header in headers if main_profile(header) == "boundary"]
    nodes = TopologicalNodes(draft)
    written = ssh_files(draft.model, equipment)
    written.append(tp_file(draft.model, nodes, equipment, boundary))
    if is_solved:
        written.append(sv_file(draft, comparison, nodes, flows, equipment[0], [file.id for file in written]))

    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for number, file in enumerate(written, 1):
            archive.writestr(f"gridsolve_{number}_{file.profile}.xml", file.text())
    return packed.getvalue(), comparison.warnings()
