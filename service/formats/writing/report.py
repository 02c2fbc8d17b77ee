"""What a writer has to say about its file: the warnings, and the id that each row has there."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from gridsolve.service.formats.notices import SUBJECTS_NAMED, shared_warning
from gridsolve.solver import Network, Notice
from gridsolve.solver.equivalent import SOURCE_IMPEDANCE, Array, Difference, Rows, used_fields


class Report:
    """At the end it warns of each row that the writer has neither named nor explained, and of each field left out."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._file_ids = {name: np.full(size, None) for name, size in network.sizes.items()}
        self._is_accounted_for = {name: np.zeros(size, dtype=bool) for name, size in network.sizes.items()}
        self._subjects: dict[tuple[str, str], dict[str, Array]] = {}  # by reason and code, and then by table
        self._others: list[Notice] = []

    def add(self, differences: Iterable[Difference]) -> None:
        for name, rows, reason, code in differences:
            by_table = self._subjects.setdefault((reason, code), {})
            by_table[name] = np.union1d(by_table.get(name, rows), rows)
            self._is_accounted_for[name][rows] = True

    def warn(self, elements: Rows, chosen: Array, reason: str, code: str = "ignored") -> None:
        """Warn of the network's rows that the chosen ones come from. All with one reason share a warning."""
        self.add(elements.differences(chosen, reason, code))

    def warn_of_rows(self, name: str, mask: Array, reason: str, code: str = "ignored") -> None:
        if mask.any():
            self.add([Difference(name, mask.nonzero()[0], reason, code)])

    def include(self, warnings: Iterable[Notice]) -> None:
        """Take warnings that are worded already."""
        self._others += warnings

    def name_rows(self, name: str, rows: Array, file_ids: Sequence[str | None] | Array) -> None:
        """Note the ids that our reader gives these rows of one table. A row that has one already keeps it."""
        if len(rows):
            is_new = np.equal(self._file_ids[name][rows], np.array(None))
            self._file_ids[name][rows[is_new][::-1]] = np.asarray(file_ids, dtype=object)[is_new][::-1]
            self._is_accounted_for[name][rows] = True

    def name(self, elements: Rows, file_ids: Sequence[str | None] | Array) -> None:
        """Note the ids of written rows. An element goes by its first part, but not by what is only added to it."""
        ids = np.asarray(file_ids, dtype=object)
        for name, at in elements.by_table():
            at = at[~np.isin(elements.part[at], ("shunt", "impedance"))]
            self.name_rows(name, elements.row[at], ids[at])

    def keep_ids(self) -> None:
        """Note that every row is in the file under its own id."""
        for name, size in self._network.sizes.items():
            self.name_rows(name, np.arange(size), self._network[name].ids)

    def finish(self, own_fields: Mapping[str, str]) -> None:
        """Warn of all that is not in the file. `own_fields` are those that it has beyond the equivalent's."""
        if self._network.time_series:
            self._others.append(
                Notice("/time_series", "ignored", "The format has no place for the network's profiles.")
            )
        for name, is_accounted_for in self._is_accounted_for.items():
            is_written = is_accounted_for.copy()
            self.warn_of_rows(name, ~is_written, "The format has no place for these, so they are left out")
            known = used_fields(name) | set(own_fields.get(name, "").split())
            given = {key: self._says_something(name, key) for key in self._network[name].columns if key not in known}
            if lost := [key for key, rows in given.items() if (rows & is_written).any()]:
                rows = np.logical_or.reduce([given[key] for key in lost]) & is_written
                self.warn_of_rows(name, rows, f"The format has no place for {', '.join(lost)}")

    def _says_something(self, name: str, key: str) -> Array:
        """Tell which rows give a field with another value than its default, and do not use it in the equivalent."""
        table = self._network[name]
        rows = table.given(key)
        if (default := table.fields[key].default) is not None:
            rows &= table[key] != default
        if name == "sources" and key in SOURCE_IMPEDANCE:
            rows &= ~table["behind_impedance"]
        if key == "participation":  # where it equals the largest power, a reader has derived it from that
            rows &= table[key] != np.maximum(table["p_max_mw"], 0)
        return rows

    @property
    def warnings(self) -> list[Notice]:
        warnings = list(self._others)
        for (reason, code), by_table in self._subjects.items():
            labels = [
                self._network[name].label(row) for name, rows in by_table.items() for row in rows[:SUBJECTS_NAMED]
            ]
            warnings.append(shared_warning(code, reason, labels, sum(map(len, by_table.values()))))
        return warnings

    @property
    def ids(self) -> list[dict[str, str | None]]:
        """For each row of the network, its `table`, `id` and `file_id`. That is None if it is not in the file."""
        return [
            {"table": name, "id": own_id, "file_id": file_id}
            for name, file_ids in self._file_ids.items()
            for own_id, file_id in zip(self._network[name].ids, file_ids.tolist(), strict=True)
        ]
