"""What the calculations share that come in an AC and a DC form."""

from collections.abc import Iterator

from gridsolve.solver.errors import Notice
from gridsolve.solver.grid.balanced import BalancedGrid
from gridsolve.solver.model.fields import Field
from gridsolve.solver.study.base import Options
from gridsolve.solver.study.outages import Outage


def dc_only_faults(declared: Field, options: Options, *keys: str) -> Iterator[Notice]:
    for key in keys if options["method"] != "dc" else ():
        if options[key] != declared.fields[key].default:
            yield Notice(f"/options/{key}", "needs_dc", f"{key} needs the method dc.")


def opens_a_join(grid: BalancedGrid, outage: Outage) -> bool:
    """Such an outage makes two nodes of one, which no factor of the base case describes."""
    joined = grid.topology.joined
    return any(row in joined[name] for name, rows in outage.rows.items() if name in joined for row in rows)
