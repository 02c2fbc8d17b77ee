"""A job as a service describes it."""

from dataclasses import dataclass, field
from operator import itemgetter
from typing import TYPE_CHECKING, Any

from gridsolve.solver import RESULTS, CalculationFailed, Notice, Result

if TYPE_CHECKING:
    from gridsolve.client import StateOnService


@dataclass(frozen=True)
class Job:
    """A job on a service.

    `document` is the service's whole answer, with the times, `name`, `meta`, and `result` or `error`.
    """

    id: str
    status: str
    progress: float
    document: dict[str, Any] = field(repr=False)
    state: "StateOnService | None" = field(default=None, repr=False, compare=False)

    @property
    def has_ended(self) -> bool:
        return self.status not in ("queued", "running")

    def raise_for_failure(self) -> None:
        """Raises `CalculationFailed`, with the code of the job's `error`, unless it has succeeded."""
        if self.status != "succeeded":
            error = self.document.get("error") or {"code": "no_result", "detail": f"The job is still {self.status}."}
            raise CalculationFailed(error["code"], error["detail"], error.get("diagnostics"))

    def result(self) -> Result:
        """Return the result as `calculate` gives it, but with lists for columns."""
        self.raise_for_failure()
        tables = dict(self.document["result"])
        summary = tables.pop("summary")
        warnings = tables.pop("warnings")
        network = tables.pop("network", None)
        return Result(
            summary,
            {name: self._columns(name, rows) for name, rows in tables.items()},
            [Notice(each["pointer"], each["code"], each["detail"]) for each in warnings],
            network,
            self.state,
        )

    def _columns(self, table: str, rows: list[dict[str, Any]]) -> dict[str, list[Any]]:
        """Turn rows into columns.

        A table without rows gets its declared columns, so that a program finds the one that it asks for.
        """
        if rows:
            return {name: list(map(itemgetter(name), rows)) for name in rows[0]}
        result = RESULTS.get(self.document["calculation"])
        declared = result.fields[table].item if result and table in result.fields else None
        return {name: [] for name in declared.fields} if declared else {}
