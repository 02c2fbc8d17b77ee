import numpy as np
import pytest
import zstandard

from gridsolve.service.results import blocks
from gridsolve.service.results.blocks import Compressor, as_frame, text_of, texts_of, uncompressed


def test_pieces_expand_alone_and_join_in_any_order_to_one_frame():
    """Each text begins with runs, which zstd would code as repeats of the offsets that came before it."""
    random = np.random.default_rng(0)
    texts = [
        run * 40 + str(random.random((rows, 5)).tolist()).encode()
        for rows in (0, 3, 100, 30_000)
        for run in (b"0", b"null", b"0.0,0.0,")
    ]
    compressor = Compressor()
    pieces = [*map(compressor.compress, texts), uncompressed(texts[-1])]
    texts.append(texts[-1])
    assert list(map(text_of, pieces)) == texts
    for _ in range(3):
        order = random.permutation(len(texts))
        shuffled = [pieces[number] for number in order]
        whole = b"".join(texts[number] for number in order)
        assert zstandard.decompress(b"".join(as_frame(shuffled))) == b"".join(texts_of(shuffled)) == whole


def test_a_compressor_that_was_interrupted_spoils_no_later_piece(monkeypatch):
    def interrupted(stream, text):
        stream.compress(text)
        raise KeyboardInterrupt

    compressor = Compressor()
    compressor.compress(b"first" * 100)
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(blocks, "_run_job", interrupted)
        compressor.compress(b"lost" * 100)
    assert text_of(compressor.compress(b"next" * 100)) == b"next" * 100
