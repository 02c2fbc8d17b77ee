"""The table `motors` holds asynchronous motors."""

from gridsolve.solver.model.fields import integer, late, non_negative, positive
from gridsolve.solver.model.table import TableFormat
from gridsolve.solver.model.tables.common import bus, element

_ROW = element(
    "Motor",
    "An asynchronous motor: a load in a flow, and a source of fault current.",
    bus=bus(),
    pn_mw=positive("Rated shaft power.", required=True),
    vn_kv=late(positive("Rated voltage (the bus's if not given).")),
    cos_phi=positive("Rated power factor.", maximum=1, required=True),
    efficiency_percent=positive("Rated efficiency.", maximum=100, required=True),
    loading_percent=non_negative("The share of its rated input that it draws in a flow.", default=100),
    locked_rotor_pu=late(positive("Locked-rotor current over rated current.")),
    pole_pairs=late(integer("For the decay of its fault current.", minimum=1)),
    rx=late(non_negative("R/X with the rotor locked.")),
)


MOTORS = TableFormat("motors", _ROW, in_kilovolts="vn_kv", injections="loading_percent")
