import numpy as np
import pytest
import zstandard

from gridsolve.service.jobs.store.compression import (
    TooLong,
    compressed_pieces,
    expanded,
    expanded_pieces,
    expanded_size,
)


def _pieces(count):
    return [str(row.tolist()).encode() for row in np.random.default_rng(count).random((count, 5))]


@pytest.mark.parametrize("count", [0, 1, 100, 5_000, 5_200, 60_000])
def test_what_is_stored_comes_back_whole_and_in_pieces(count):
    whole = b"".join(pieces := _pieces(count))
    stored = compressed_pieces(pieces, len(whole))
    assert expanded(stored) == b"".join(expanded_pieces(stored)) == whole
    assert expanded_size(stored) == len(whole)


def test_a_long_document_is_one_frame_as_any_client_reads_it():
    reader = zstandard.ZstdDecompressor().decompressobj()
    assert reader.decompress(compressed_pieces(pieces := _pieces(60_000), 10**9)) == b"".join(pieces)
    assert (reader.eof, reader.unused_data) == (True, b"")


def test_one_that_is_too_long_is_refused_before_all_of_it_is_made():
    pieces = iter(_pieces(60_000))
    with pytest.raises(TooLong):
        compressed_pieces(pieces, 1_000_000)
    assert len(list(pieces)) > 40_000
