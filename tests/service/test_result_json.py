import numpy as np
import orjson
import pytest
import zstandard
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from gridsolve.service.jobs.worker.result_writer import write_result
from gridsolve.service.results.blocks import as_frame
from gridsolve.service.results.contents import TooManyValues
from gridsolve.service.results.stored import ResultInPieces
from gridsolve.solver import Notice, Result
from gridsolve.solver.model.repeated import Repeated
from gridsolve.solver.model.row_groups import RowGroups

TEXT = st.text(',"[]\\\nać', max_size=4)
CELL = st.recursive(
    st.none() | st.floats() | TEXT, lambda inner: st.lists(inner) | st.dictionaries(TEXT, inner), max_leaves=3
)


def stored(result, reads=None):
    written = write_result(result)

    def read(ranges):
        if reads is not None:
            reads.extend(ranges)
        return [bytes(written.data[start:stop]) for start, stop in ranges]

    return ResultInPieces(orjson.loads(orjson.dumps(written.contents)), "", read)


def whole_json(result):
    """As the simplest client reads it: one frame, and nothing after it."""
    reader = zstandard.ZstdDecompressor().decompressobj()
    text = reader.decompress(b"".join(as_frame(stored(result).json())))
    assert (reader.eof, reader.unused_data) == (True, b"")
    return text


def tables(rows):
    column = st.one_of(
        arrays(
            st.sampled_from([float, np.float32, int, bool]), st.sampled_from([rows, (rows, 1), (rows, 3), (rows, 2, 2)])
        ),
        arrays(float, (3, rows)).map(np.transpose),
        arrays(object, rows, elements=TEXT),
        st.lists(CELL, min_size=rows, max_size=rows),
    )
    return st.dictionaries(TEXT, column, max_size=3)


@settings(derandomize=True, deadline=None, max_examples=200)
@given(st.dictionaries(TEXT, st.integers(0, 3).flatmap(tables), max_size=2))
def test_it_is_byte_for_byte_the_json_of_the_document(drawn):
    result = Result({"iterations": np.int64(3)}, drawn, [Notice("", "code", "detail")])
    assert whole_json(result) == orjson.dumps(result.to_document())


def test_cells_that_are_tables_are_woven_too():
    rows = {"id": np.array(["a", '"],', "c"], dtype=object), "value": np.array([1.5, 2, 3]), "new": np.ones(3, bool)}
    cells = RowGroups(rows, np.array([0, 0, 2, 2, 3, 3]), np.array([True, True, False, True, True]))
    none = RowGroups({key: column[:0] for key, column in rows.items()}, np.zeros(6, int), cells.present)
    result = Result({}, {"outages": {"violations": cells, "others": none, "rank": np.arange(5)}})
    assert whole_json(result) == orjson.dumps(result.to_document())


@pytest.mark.parametrize("count", [2048, 6144, 25_000, 25_001])
def test_a_long_table_comes_in_pieces_that_fit_together(count):
    random = np.random.default_rng(count)
    starts = np.append(0, np.cumsum(random.integers(0, 3, count) * (np.arange(count) // 2048 != 1)))
    cells = RowGroups({"value": random.random(starts[-1])}, starts, random.random(count) < 0.9)
    table = {"id": list(map(str, range(count))), "abc": random.random((count, 3)), "violations": cells}
    result = Result({}, {"long": table, "series": {"step": Repeated("abc", 5, count)}})
    assert whole_json(result) == orjson.dumps(result.to_document())


def test_a_part_is_read_from_its_own_pieces():
    ids = [f"B{number}" for number in range(300)]
    series = {"id": ids, "values": np.random.default_rng(0).random((300, 5_000))}
    reads = []
    result = stored(Result({"step_count": 5_000}, {"series": series}), reads)
    assert result.member("summary") == {"step_count": 5_000}
    (chunk,) = result.row_chunks("series", ["B217"])
    assert {"id": "B217", "values": series["values"][217].tolist()} in chunk
    assert sum(stop - start for start, stop in reads) < 0.02 * len(write_result(Result({}, {"series": series})).data)


def test_the_values_within_cells_count_against_the_limit():
    cells = RowGroups({"a": np.zeros(40), "b": np.zeros(40)}, np.array([0, 30, 40]), np.ones(2, bool))
    table = {"id": ["x", "y"], "deenergized_buses": [None, ["B"] * 17], "violations": cells}
    write_result(Result({}, {"outages": table}), max_values=2 + 18 + 80)
    with pytest.raises(TooManyValues):
        write_result(Result({}, {"outages": table}), max_values=2 + 18 + 80 - 1)
