"""The table `loads`: consumers, and storage that charges when its power is positive."""

from gridsolve.solver.model.fields import non_negative, number, positive
from gridsolve.solver.model.table import TableFormat
from gridsolve.solver.model.tables.common import POWER, POWER_ALTERNATIVES, bus, element
from gridsolve.solver.model.tables.storage import BAND_EDGES, CURTAILMENT, STORAGE, STORAGE_NEEDS, storage_errors

_EXPONENT = {"minimum": -20, "maximum": 20}

_ROW = element(
    "Load",
    "Consumes when positive.",
    bus=bus(),
    **POWER,
    vn_kv=positive("The voltage between phases at which it draws these powers (the bus's if not given)."),
    exponent_p=number("Unbalanced flow: P goes with the voltage to this power, instead of by shares.", **_EXPONENT),
    exponent_q=number("The same for Q. Of the two, one that is not given is 0.", **_EXPONENT),
    vm_min_pu=non_negative("Unbalanced flow: below this its current falls to that of its rated impedance."),
    vm_max_pu=positive("Unbalanced flow: above this it is an impedance."),
    **STORAGE,
    **CURTAILMENT,
)


LOADS = TableFormat(
    "loads",
    _ROW,
    alternatives=(
        POWER_ALTERNATIVES,
        "const_z_percent const_i_percent const_z_q_percent const_i_q_percent | exponent_p exponent_q",
    ),
    needs=("> p_mw p_mw_abc q_mvar q_mvar_abc", *STORAGE_NEEDS),
    ordered=(("vm_min_pu", "vm_max_pu"), BAND_EDGES),
    in_kilovolts="vn_kv",
    injections="p_mw q_mvar p_mw_abc q_mvar_abc",
    rules=storage_errors,
)
