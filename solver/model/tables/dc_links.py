"""The table `dc_links` holds point-to-point HVDC links."""

from gridsolve.solver.model.fields import Field, late, non_negative, number, positive
from gridsolve.solver.model.table import TableFormat
from gridsolve.solver.model.tables.common import ENDS, element


def _converter(end: str) -> dict[str, Field]:
    """Declare the fields of the converter at one end."""
    return {
        f"vm_{end}_pu": positive(f"The voltage that the {end} end holds."),
        f"q_{end}_mvar": number(f"Reactive power into the link at the {end} end, instead of a voltage.", default=0),
        f"q_min_{end}_mvar": late(number(f"The least reactive power into the link at the {end} end.")),
        f"q_max_{end}_mvar": number(f"The most reactive power into the link at the {end} end."),
    }


_ROW = element(
    "DcLink",
    "Carries a set active power between two buses. It energizes nothing.",
    **ENDS,
    p_mw=number("Taken at the sending end, which is the to end if negative.", required=True),
    loss_mw=non_negative("The loss that does not depend on the power.", default=0),
    loss_percent=non_negative("The share of the power that is lost.", maximum=100, default=0),
    **_converter("from"),
    **_converter("to"),
)

DC_LINKS = TableFormat(
    "dc_links",
    _ROW,
    noun="DC link",
    alternatives=("vm_from_pu | q_from_mvar", "vm_to_pu | q_to_mvar"),
    ordered=(("q_min_from_mvar", "q_max_from_mvar"), ("q_min_to_mvar", "q_max_to_mvar")),
    injections="p_mw q_from_mvar q_to_mvar",
)
