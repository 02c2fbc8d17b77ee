"""RDF/XML to descriptions of objects, as a stream. No entity is declared, and nothing is fetched."""

import re
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Protocol
from xml.etree.ElementTree import Element, ParseError, TreeBuilder, XMLParser
from xml.parsers import expat

from gridsolve.service.formats.errors import invalid, quote, unreadable
from gridsolve.service.schemas import LONGEST_TEXT
from gridsolve.service.settings import MEGABYTE

_RDF = "{http://www.w3.org/1999/02/22-rdf-syntax-ns#}"
_ID = f"{_RDF}ID"
_ABOUT = f"{_RDF}about"
_RESOURCE = f"{_RDF}resource"
_CIM_NAMESPACE = re.compile(r".*(CIM-schema-cim\d+|/CIM\d+|cim\.ucaiug\.io/ns)#")
_STANDARD_NAMESPACES = ("iec.ch/", "entsoe.eu/", "ucaiug.io/")
# An island that lists all its nodes is the largest object.
_LARGEST_OBJECT_BYTES = 16 * MEGABYTE
_LARGEST_OBJECT_TAGS = 250_000
_MOST_NAMES = 20_000
_UNREAD_ATTRIBUTES = ("", "description", "shortName", "mRID")  # the empty name is that of a vendor's
# It stands for a missing modelingAuthoritySet, without which other tools do not read an SSH that we write.
_UNNAMED_AUTHORITY = "urn:gridsolve:unnamed"

# What an object and a tag cost in time and memory, counted in the values that the limits bound.
VALUES_PER_OBJECT = 24
VALUES_PER_TAG = 2
# The key under which an object keeps the way to refer to it, where that is not the usual "#_" and its id.
SPELLING = "#"

Description = tuple[str, str, dict[str, str | None]]  # class, id, and attributes by their short names


def plain_id(reference: str) -> str:
    """Return an id without the `#`, `urn:uuid:` and `_` that files put before it."""
    if reference[:2] == "#_":  # as nearly all are written
        return reference[2:]
    return reference.rpartition("#")[2].strip().removeprefix("urn:uuid:").removeprefix("_")


@dataclass(frozen=True)
class Header:
    """What a file says of itself in its FullModel. `namespace` is that of its CIM version."""

    id: str
    spelling: str  # of the id, as other headers refer to it
    profiles: list[str]
    depends_on: list[str]
    supersedes: list[str]
    authority: str
    scenario_time: str
    namespace: str


class ModelFile(Protocol):
    """One file of a model, as it was uploaded or as it is stored. Its descriptions can be read only once."""

    name: str
    size_bytes: int
    value_count: int

    def header(self, max_depth: int) -> Header | None: ...

    def descriptions(self, max_depth: int) -> Iterator[Description]: ...


def count_values(chunks: Iterable[bytes]) -> int:
    """Estimate, without parsing, what some XML will count against the limits."""
    return sum(
        VALUES_PER_TAG * chunk.count(b"<") + VALUES_PER_OBJECT * (chunk.count(b":ID=") + chunk.count(b":about="))
        for chunk in chunks
    )


class _ShortNames(dict[str, str]):
    """The short name of each tag: `{cim}ACLineSegment.r` is `r`.

    A vendor's attributes, which could pass for the standard's, get the empty name.
    """

    def __missing__(self, tag: str) -> str:
        if len(self) > _MOST_NAMES:
            raise invalid("limit_exceeded", f"An XML file has more than {_MOST_NAMES} different tags.")
        namespace, _, name = tag.rpartition("}")
        is_foreign = "." in name and not any(standard in namespace for standard in _STANDARD_NAMESPACES)
        self[tag] = "" if is_foreign else name.rpartition(".")[2]
        return self[tag]


class RdfFile:
    """An RDF/XML file. Its `chunks` are UTF-8, whatever it declares, and reading its descriptions uses them up."""

    def __init__(self, name: str, chunks: deque[bytes], value_count: int) -> None:
        self.name = name
        self.chunks = chunks
        self.size_bytes = sum(map(len, chunks))
        self.value_count = value_count
        self._names = _ShortNames()

    def header(self, max_depth: int) -> Header | None:
        """Return the header, or None if the file does not begin with one."""
        namespaces = filter(_CIM_NAMESPACE.fullmatch, self._root_attributes().values())
        for element in self._objects(self.chunks, max_depth):
            if self._names[element.tag] == "DifferenceModel":
                raise invalid("not_modelled", f"{quote(self.name)} is a difference model. Send the full models.")
            if self._names[element.tag] == "FullModel":
                return self._header(element, next(namespaces, ""))
            break
        return None

    def _header(self, element: Element, namespace: str) -> Header:
        def listed(name: str) -> list[str]:
            return [part.get(_RESOURCE) or part.text or "" for part in element if self._names[part.tag] == name]

        spelling = element.get(_ABOUT) or element.get(_ID) or self.name
        return Header(
            id=plain_id(spelling),
            spelling=spelling,
            profiles=listed("profile") + listed("conformsTo"),
            depends_on=[plain_id(model) for model in listed("DependentOn")],
            supersedes=[plain_id(model) for model in listed("Supersedes")],
            authority="".join(listed("modelingAuthoritySet")[:1]).strip() or _UNNAMED_AUTHORITY,
            scenario_time="".join(listed("scenarioTime")[:1]).strip(),
            namespace=namespace,
        )

    def descriptions(self, max_depth: int) -> Iterator[Description]:
        """Yield the class, id and attributes of each object."""
        names = self._names
        chunks = self.chunks
        for element in self._objects((chunks.popleft() for _ in range(len(chunks))), max_depth):
            values = {names[part.tag]: part.get(_RESOURCE) or part.text for part in element}
            defined_id = element.get(_ID)
            spelling = f"#{defined_id}" if defined_id else element.get(_ABOUT) or ""
            if spelling[:2] != "#_":
                values[SPELLING] = spelling
            for name in _UNREAD_ATTRIBUTES:
                values.pop(name, None)
            if max(map(len, filter(None, (spelling, *values.values()))), default=0) > LONGEST_TEXT:
                raise self._too_long(names[element.tag], spelling, values)
            yield names[element.tag], plain_id(spelling), values

    def _root_attributes(self) -> dict[str, str]:
        """Read up to the root element and return its attributes. A DOCTYPE, which can stand only before, is refused."""

        def refuse(*_: object) -> None:
            raise invalid("invalid_xml", f"{quote(self.name)} has a DOCTYPE, which CGMES does not allow.")

        started: list[dict[str, str]] = []
        parser = expat.ParserCreate("utf-8")
        parser.StartDoctypeDeclHandler = refuse
        parser.StartElementHandler = lambda _, attributes: started.append(attributes)
        size = 0
        for chunk in self.chunks:
            try:
                parser.Parse(chunk)
            except expat.ExpatError as error:
                raise self._malformed(error) from None
            if started:
                return started[0]
            size += len(chunk)
            self._check_size(size)
        return {}

    def _objects(self, chunks: Iterable[bytes], max_depth: int) -> Iterator[Element]:
        """Yield the root's children, each dropped from the tree once it is complete."""
        builder = TreeBuilder()
        above_root = builder.start("", {})
        parser = XMLParser(target=builder, encoding="utf-8")
        pending_bytes = pending_tags = 0
        try:
            for chunk in chunks:
                parser.feed(chunk)
                self._check_depth(above_root, max_depth)
                if len(above_root) and (complete := above_root[0][:-1]):
                    del above_root[0][:-1]
                    pending_bytes = pending_tags = 0
                    yield from complete
                else:
                    pending_bytes += len(chunk)
                    pending_tags += chunk.count(b"<")
                    self._check_size(pending_bytes, pending_tags)
            parser.close()
        except ParseError as error:
            raise self._malformed(error) from None
        yield from above_root[0]

    def _check_depth(self, element: Element, max_depth: int) -> None:
        for _ in range(max_depth + 1):
            if not len(element):
                return
            element = element[-1]
        raise unreadable("too_deep", f"{quote(self.name)} is nested more than {max_depth} levels deep.")

    def _check_size(self, object_bytes: int, tag_count: int = 0) -> None:
        if object_bytes > _LARGEST_OBJECT_BYTES or tag_count > _LARGEST_OBJECT_TAGS:
            bounds = f"{_LARGEST_OBJECT_BYTES // MEGABYTE} MB or {_LARGEST_OBJECT_TAGS} tags"
            raise invalid("limit_exceeded", f"One object in {quote(self.name)} takes more than {bounds}.")

    def _too_long(self, kind: str, spelling: str, values: dict[str, str | None]) -> Exception:
        """Thousands of objects may refer to one, so a long text in it would be read or copied as many times."""
        field, text = max({"id": spelling, **values}.items(), key=lambda item: len(item[1] or ""))
        place = f"{kind[:60]} {plain_id(spelling)[:100]} in {quote(self.name)}"
        detail = f"{place}: its {field[:60]} has {len(text or '')} characters, and the limit is {LONGEST_TEXT}."
        return invalid("limit_exceeded", detail)

    def _malformed(self, error: Exception) -> Exception:
        return unreadable("invalid_xml", f"{quote(self.name)} is not well-formed XML, or is cut short: {error}.")
