"""The options and the result of the transfer capability."""

from dataclasses import replace

from gridsolve.solver.flows.tables import FLOW_TABLES
from gridsolve.solver.model.fields import Field, choice, integer, non_negative, number, record
from gridsolve.solver.study.declaration import tables_option
from gridsolve.solver.study.flow_format import FLOW_RESULT, LIMIT_OPTIONS
from gridsolve.solver.study.moves import MOVES
from gridsolve.solver.study.regions import ids_by_table
from gridsolve.solver.study.secured_outages import SECURITY_OPTIONS
from gridsolve.solver.study.shapes import COUNT, TEXT, element_rows, widened


def _side(title: str, doc: str) -> Field:
    about = f"{doc} An area or a zone stands for the machines on its buses."
    return replace(record(title, about, **ids_by_table(("areas", "zones", "generators", "sources"))), required=True)


OPTIONS = record(
    "TransferCapabilityOptions",
    "How many MW can be moved on top of the schedule, in the DC model and secure against outages.",
    sending=_side("SendingSide", "The machines that go up."),
    receiving=_side("ReceivingSide", "The machines that go down."),
    shift_key=choice("How each side's machines share the transfer.", "headroom", "participation", default="headroom"),
    **SECURITY_OPTIONS,
    min_factor=non_negative("A flow that grows by less than this per MW of the transfer is no limit.", default=0.001),
    max_limits=integer("The most rows of `limits`.", minimum=0, maximum=10**9, default=10),
    rating=LIMIT_OPTIONS["rating"],
    ambient_c=LIMIT_OPTIONS["ambient_c"],
    tables=tables_option(*FLOW_TABLES, "limits", "moves"),
)

_FLOW = {name: shape for name, shape in FLOW_RESULT.fields.items() if name not in ("trace", "faults")}

RESULT = widened(
    "Transfer",
    replace(FLOW_RESULT, fields=_FLOW),
    summary=widened(
        "Transfer",
        _FLOW["summary"],
        transfer_mw=number("The capability, on top of the schedule."),
        end=Field("text", "`limit`, or `headroom` if one side runs out first."),
        move_count=COUNT,
        skipped_outage_count=COUNT,
    ),
    limits=element_rows(
        "TransferLimit",
        "The first limit that an element or an interface reaches as the transfer grows.",
        "transfer_mw",
        table=TEXT,
        limit=Field("text", "rating, p_min_mw or p_max_mw."),
        outage=Field("text", "Null in the base case."),
        p_mw_per_mw=number("How its flow grows with the transfer there, at the `from` or `hv` end."),
    ),
    moves=MOVES,
)
