"""What the tests of the readers share."""

import importlib.util
import io
import zipfile
from pathlib import Path

import numpy as np
import pytest

from gridsolve import solver
from gridsolve.service.formats import read_network

SMALL_CASE = """function mpc = small
mpc.version = '2';
mpc.baseMVA = 100;
mpc.bus = [
	1	3	0	0	0	0	1	1	0	110	1	1.1	0.9;
	2	2	20.5	5	0	4	1	1	0	110	1	1.1	0.9;
	7	1	45	15	0	0	1	1	0	20	1	1.1	0.9;
];
mpc.gen = [
	1	0	0	Inf	-Inf	1.02	100	1	250	10;
	2	30	0	50	-50	1.01	100	1	300	10;
];
mpc.branch = [
	1	2	0.01	0.085	0.176	250	0	0	0	0	1;
	2	7	0.002	0.06	0	0	0	0	0.98	5	1;
];
"""


def package_file(package, path):
    return Path(importlib.util.find_spec(package).origin).parent / path


def zipped(files, compression=zipfile.ZIP_DEFLATED):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", compression) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


def refusal(call, *args, **kwargs):
    """The faults of a refused input, as one text with their codes."""
    with pytest.raises(solver.InvalidInput) as raised:
        call(*args, **kwargs)
    return " ".join(f"[{fault.code}] {fault.detail}" for fault in raised.value.faults)


def warned(imported):
    return " ".join(f"[{warning.code}] {warning.detail}" for warning in imported.warnings)


def solve(data, calculation="load_flow", **options):
    network = solver.Network.from_document(read_network(data).document)
    return solver.calculate(network, calculation, options).to_document()


def phasors(magnitudes, angles_deg):
    """A bus without supply counts as 0, whether a tool writes that or NaN."""
    return np.nan_to_num(np.array(magnitudes, float) * np.exp(1j * np.radians(np.array(angles_deg, float))))


def voltages_pu(result, ids, suffix=""):
    buses = {bus["id"]: bus for bus in result["buses"]}
    return phasors(*([buses[str(id)][field + suffix] for id in ids] for field in ("vm_pu", "va_deg")))
