import numpy as np
import orjson
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from gridsolve.service.jobs.worker.result_json import result_pieces
from gridsolve.solver import Notice, Result
from gridsolve.solver.model.repeated import Repeated
from gridsolve.solver.model.row_groups import RowGroups

TEXT = st.text(',"[]\\\nać', max_size=4)
CELL = st.recursive(
    st.none() | st.floats() | TEXT, lambda inner: st.lists(inner) | st.dictionaries(TEXT, inner), max_leaves=3
)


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
    assert b"".join(result_pieces(result)) == orjson.dumps(result.to_document())


def test_cells_that_are_tables_are_woven_too():
    rows = {"id": np.array(["a", '"],', "c"], dtype=object), "value": np.array([1.5, 2, 3]), "new": np.ones(3, bool)}
    cells = RowGroups(rows, np.array([0, 0, 2, 2, 3, 3]), np.array([True, True, False, True, True]))
    none = RowGroups({key: column[:0] for key, column in rows.items()}, np.zeros(6, int), cells.present)
    result = Result({}, {"outages": {"violations": cells, "others": none, "rank": np.arange(5)}})
    assert b"".join(result_pieces(result)) == orjson.dumps(result.to_document())


@pytest.mark.parametrize("count", [2048, 2049, 6144, 7002])
def test_a_long_table_comes_in_pieces_that_fit_together(count):
    random = np.random.default_rng(count)
    starts = np.append(0, np.cumsum(random.integers(0, 3, count) * (np.arange(count) // 2048 != 1)))
    cells = RowGroups({"value": random.random(starts[-1])}, starts, random.random(count) < 0.9)
    table = {"id": list(map(str, range(count))), "abc": random.random((count, 3)), "violations": cells}
    result = Result({}, {"long": table, "series": {"step": Repeated("abc", 5, count)}})
    assert b"".join(result_pieces(result)) == orjson.dumps(result.to_document())
