"""What the calculations share that come in an AC and a DC form."""

from collections.abc import Iterator

from gridsolve.solver.errors import Notice
from gridsolve.solver.grid.balanced import BalancedGrid
from gridsolve.solver.model.case import Case
from gridsolve.solver.model.fields import Field
from gridsolve.solver.study.base import Options
from gridsolve.solver.study.outages import Outage


def dc_only_errors(declared: Field, options: Options, *keys: str) -> Iterator[Notice]:
    """Yield an error for each of these options that is set without the method `dc`."""
    if options["method"] != "dc":
        for key in keys:
            if options[key] != declared.fields[key].default:
                yield Notice(f"/options/{key}", "needs_dc", f"{key} needs the method dc.")


def opens_a_join(grid: BalancedGrid, outage: Outage) -> bool:
    """Tell whether the outage opens a join. It then makes two nodes of one, which no distribution factor describes."""
    joined = grid.topology.joined
    return any(row in joined[name] for name, rows in outage.rows.items() if name in joined for row in rows)


def with_star_point_kept(grid: BalancedGrid, outage: Outage) -> Outage:
    """Leave in one of several branches that are all there is at a bus, such as the arms of a transformer.

    Without all of them that bus would be cut off, and distribution factors know no such outage. The branch that stays
    leads nowhere and carries nothing, so the DC flow is the same.
    """
    if len(outage.rows) != 1:
        return outage
    ((name, rows),) = outage.rows.items()
    nodes = grid.topology.nodes[name]
    conducting = [row for row in rows if grid.ports[name].linked[row].all()]
    if len(conducting) < 2 or nodes.shape[1] != 2:
        return outage
    link_count = grid.link_count_without(outage.rows)
    pattern = grid.topology.pattern
    for node in nodes[conducting[0]].tolist():
        is_left_alone = not link_count[pattern.starts[node] : pattern.starts[node + 1]].any()
        has_injection = any(node in at[grid.in_service[table]] for table, at in grid.node.items())
        if is_left_alone and not has_injection and node not in grid.roles.node:
            return outage._replace(case=Case(outages={name: [row for row in rows if row != conducting[0]]}))
    return outage
