"""The outages against which a calculation secures a DC flow by distribution factors, and those that it must skip."""

from collections import defaultdict
from collections.abc import Iterator

from gridsolve.solver.errors import Notice, in_network, refuse
from gridsolve.solver.flows.limits import Limits
from gridsolve.solver.flows.settings import LimitSettings
from gridsolve.solver.grid.balanced import BalancedGrid
from gridsolve.solver.model.fields import positive
from gridsolve.solver.model.network import Network, RowsByTable
from gridsolve.solver.model.table import Array
from gridsolve.solver.model.values import quoted
from gridsolve.solver.study.base import Options, settings_of
from gridsolve.solver.study.linear import opens_a_join, with_star_point_kept
from gridsolve.solver.study.outage_limits import (
    OUTAGE_RATING_OPTIONS,
    after_outage,
    outage_limit_errors,
    outage_rating_warnings,
)
from gridsolve.solver.study.outages import OUTAGE_LIST, Outage, listed_outages, outages_option, single_outages_option
from gridsolve.solver.study.restrictions import Restrictions, flow_restrictions

_TABLES = ("lines", "transformers", "transformers3w", "branches")
_OUTAGES_NAMED = 10

SECURITY_OPTIONS = {
    "outages": outages_option(
        "The outages to be secure against (each line, transformer and branch alone if not given).",
        _TABLES,
        "SecuredOutage",
    ),
    "outage_list": OUTAGE_LIST,
    "single_outages": single_outages_option(_TABLES, "SecuredSingleOutages"),
    "outage_loading_percent": positive("The `loading_percent` allowed after an outage.", default=100),
    **OUTAGE_RATING_OPTIONS,
}


def _reason_to_skip(grid: BalancedGrid, outage: Outage) -> str | None:
    if outage.error:
        return "cannot be followed in outage_list"
    if outage.case.changes or not outage.rows.keys() <= set(_TABLES):
        return "do more than take out lines, transformers and branches"
    if opens_a_join(grid, outage):
        return "take out an element without impedance"
    return None


class SecuredOutages:
    """The outages and the limits that the `SECURITY_OPTIONS` choose. Raises `InvalidInput` if these are wrong."""

    def __init__(self, network: Network, grid: BalancedGrid, options: Options) -> None:
        refuse(outage_limit_errors(options))
        self.ids: list[str] = []
        self.lost_rows: list[RowsByTable] = []
        self._skipped: dict[str, list[str]] = defaultdict(list)  # by reason
        for outage in listed_outages(network, options, _TABLES):
            if reason := _reason_to_skip(grid, outage):
                self._skipped[reason].append(outage.id)
                continue
            if options["outages"] is None:
                outage = with_star_point_kept(grid, outage)
            self.ids.append(outage.id)
            self.lost_rows.append(outage.rows)
        self._limits = Limits.of(network, settings_of(LimitSettings, after_outage(options) or options))
        self._percent = options["outage_loading_percent"]
        self._rating_warnings = list(in_network(outage_rating_warnings(network, options)))

    def restrictions(self, network: Network, grid: BalancedGrid) -> list[Restrictions]:
        """Return the limits that hold after each outage."""
        return flow_restrictions(network, grid, self._limits, self._percent)

    def skipped_count(self, splits: Array) -> int:
        """`splits` marks those of `ids` that have turned out to split the network."""
        return int(splits.sum()) + sum(map(len, self._skipped.values()))

    def warnings(self, splits: Array, subject: str) -> Iterator[Notice]:
        """`subject` is what is not secured, such as "The dispatch"."""
        splitting = [self.ids[number] for number in splits.nonzero()[0]]
        for reason, ids in {"split the network": splitting, **self._skipped}.items():
            if ids:
                named = ", ".join(map(quoted, ids[:_OUTAGES_NAMED]))
                more = " and more" if len(ids) > _OUTAGES_NAMED else ""
                detail = f"{subject} is not secured against {len(ids)} of the outages, which {reason}: {named}{more}."
                yield Notice("/options/outages", "outage_skipped", detail)
        yield from self._rating_warnings
