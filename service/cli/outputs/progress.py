"""The progress bar."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_LOOK = "Solving {percentage:3.0f}% |{bar}| {elapsed} gone, {remaining} to go"
_QUIET_S = 0.5


@contextmanager
def progress_bar() -> Iterator[Callable[[float], None]]:
    """Yield a function that takes the share done. The bar shows only on a terminal, once the work proves long."""
    if sys.stderr is None or not sys.stderr.isatty():
        yield lambda share: None
        return
    from tqdm import tqdm

    with tqdm(total=1, bar_format=_LOOK, delay=_QUIET_S, leave=False, miniters=0) as bar:
        yield lambda share: bar.update(share - bar.n)
