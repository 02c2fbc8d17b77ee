"""A stored result, read by the part."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator, Sequence
from functools import cached_property
from typing import Any

import orjson

from gridsolve.service.results.blocks import Blocks, Compressor, text_of, uncompressed
from gridsolve.service.results.contents import Columns, Contents, Place

Row = dict[str, Any]
# Gives the bytes of each range, from its start up to its stop, of the result's string.
ReadRanges = Callable[[Sequence[tuple[int, int]]], list[bytes]]


class StoredResult(ABC):
    """The members of a result are `summary`, `warnings`, its tables, and for `per_unit` the `network`."""

    @property
    @abstractmethod
    def names(self) -> list[str]:
        """The names of the members, in their order."""

    @abstractmethod
    def json(self, names: Sequence[str] | None = None) -> list[Blocks]:
        """A JSON object with these members, or with all."""

    @abstractmethod
    def is_table(self, name: str) -> bool: ...

    @abstractmethod
    def row_chunks(self, name: str, keys: Collection[str] = ()) -> Iterator[list[Row]]:
        """A table's rows, a few at a time; a record is one row. With `keys`, chunks that have none may be left out."""

    def rows(self, name: str) -> list[Row]:
        return [row for chunk in self.row_chunks(name) for row in chunk]

    def member(self, name: str) -> Any:
        """A whole member, as parsed JSON."""
        rows = self.rows(name)
        return rows if self.is_table(name) else rows[0]

    def value_count(self, name: str) -> int:
        """How many values a member holds, or 0 if that is not known without reading it."""
        return 0


class ResultInPieces(StoredResult):
    """A result as this release stores it. `location` tells the store which string is its own."""

    def __init__(self, contents: Contents, location: str, read: ReadRanges) -> None:
        self.contents = contents
        self.location = location
        self._members = contents["members"]
        self._read = read

    @property
    def names(self) -> list[str]:
        return list(self._members)

    def json(self, names: Sequence[str] | None = None) -> list[Blocks]:
        """Nothing is expanded: the stored pieces only get the punctuation between them."""
        chosen = {name: member for name, member in self._members.items() if names is None or name in names}
        stored = iter(self.pieces([place for member in chosen.values() for place in member["pieces"]]))
        pieces: list[Blocks] = []
        for name, member in chosen.items():
            opening, closing = (b"[", b"]") if member["is_table"] else (b"", b"")
            pieces.append(uncompressed((b"," if pieces else b"{") + orjson.dumps(name) + b":" + opening))
            for number in range(len(member["pieces"])):
                if number:
                    pieces.append(uncompressed(b","))
                pieces.append(next(stored))
            pieces.append(uncompressed(closing))
        return [*pieces, uncompressed(b"}")]

    def is_table(self, name: str) -> bool:
        return self._members[name]["is_table"]

    def row_chunks(self, name: str, keys: Collection[str] = ()) -> Iterator[list[Row]]:
        member = self._members[name]
        places = member["pieces"]
        if keys and "keys" in member:
            wanted = set(keys)
            key_lists = (orjson.loads(text_of(piece)) for piece in self.pieces(member["keys"]))
            places = [place for place, found in zip(places, key_lists, strict=True) if not wanted.isdisjoint(found)]
        for piece in self.pieces(places):
            yield orjson.loads(b"[" + text_of(piece) + b"]")

    def value_count(self, name: str) -> int:
        return self._members[name]["value_count"]

    def columns_of(self, table: str) -> Columns | None:
        return self._members[table].get("columns") if table in self._members else None

    def pieces(self, places: Sequence[Place]) -> list[Blocks]:
        """They are all fetched at once, so that an answer cannot break off because its job is removed meanwhile."""
        found = self._read([(start, stop) for start, stop, _ in places])
        return [Blocks(data, text_bytes) for data, (_, _, text_bytes) in zip(found, places, strict=True)]


class WholeResult(StoredResult):
    """A result of format 1 or 2. Those stored it as one JSON text, so any part costs as much as the whole."""

    def __init__(self, text: bytes) -> None:
        self._text = text

    @cached_property
    def _document(self) -> dict[str, Any]:
        return orjson.loads(self._text)

    @property
    def names(self) -> list[str]:
        return list(self._document)

    def json(self, names: Sequence[str] | None = None) -> list[Blocks]:
        if names is None:
            return [Compressor().compress(self._text)]
        chosen = {name: member for name, member in self._document.items() if name in names}
        return [Compressor().compress(orjson.dumps(chosen))]

    def is_table(self, name: str) -> bool:
        return isinstance(self._document[name], list)

    def row_chunks(self, name: str, keys: Collection[str] = ()) -> Iterator[list[Row]]:
        if rows := self._document[name]:
            yield rows if self.is_table(name) else [rows]
