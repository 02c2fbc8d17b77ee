"""A named job's result as gauges, in the text format that Prometheus scrapes."""

from collections.abc import Container, Iterable, Iterator
from typing import Any

from gridsolve.service.api.responses import invalid_parameter
from gridsolve.service.formats.tables import by_phase
from gridsolve.service.results.contents import key_field
from gridsolve.service.results.stored import Row

PROMETHEUS_TYPE = "text/plain; version=0.0.4; charset=utf-8"
_MOST_SAMPLES = 1_000_000
# Where an id does not tell the rows of a table apart, as in `violations`, these columns of text do.
_LABEL_COLUMNS = ("table", "kind", "field", "limit", "outage", "step", "bus", "row", "column")


def age_gauge(name: str, age_s: float) -> bytes:
    metric = "gridsolve_result_age_seconds"
    return f"# TYPE {metric} gauge\n{metric}{{{_label('name', name)}}} {age_s:.3f}\n".encode()


def table_gauges(name: str, table: str, rows: Iterable[Row], fields: Container[str] = ()) -> bytes:
    """A gauge for each numeric field, or each of `fields`, with a sample for each row. A flag is 1 or 0."""
    samples: dict[str, list[str]] = {}
    seen_labels = set()
    sample_count = 0
    for row in rows:
        labels = ",".join([_label("name", name), *_row_labels(table, row)])
        numbers = list(_numbers({field: row[field] for field in row if not fields or field in fields}))
        if numbers and labels in seen_labels:
            raise invalid_parameter("table", f"Nothing tells the rows of {table} apart, so they cannot be gauges.")
        seen_labels.add(labels)
        sample_count += len(numbers)
        if sample_count > _MOST_SAMPLES:
            raise invalid_parameter("table", f"{table} gives over {_MOST_SAMPLES} samples. Choose fields or ids.")
        for field, phase_label, value in numbers:
            metric = f"gridsolve_{table}_{field}"
            samples.setdefault(metric, []).append(f"{metric}{{{labels}{phase_label}}} {float(value)!r}\n")
    return "".join(f"# TYPE {metric} gauge\n{''.join(lines)}" for metric, lines in samples.items()).encode()


def _row_labels(table: str, row: Row) -> Iterator[str]:
    if table == "summary":
        return
    key = key_field(row)
    if key and row[key] is not None:
        yield _label("id", row[key])
    for column in _LABEL_COLUMNS:
        if column != key and isinstance(row.get(column), str):
            yield _label(column, row[column])


def _numbers(row: Row) -> Iterator[tuple[str, str, Any]]:
    """Each number of a row with its field and, if it is one of three, its label `phase` after a comma."""
    for field, value in row.items():
        if field.endswith("_abc"):
            for phase, part in by_phase(field, value):
                if isinstance(part, int | float):
                    yield field, f',phase="{phase}"', part
        elif isinstance(value, int | float):
            yield field, "", value


def _label(label: str, text: str) -> str:
    escaped = text.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n")
    return f'{label}="{escaped}"'
