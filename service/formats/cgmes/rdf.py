"""RDF/XML to descriptions of objects, as a stream. No entity is declared, and nothing is fetched."""

from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from xml.etree.ElementTree import Element, ParseError, TreeBuilder, XMLParser
from xml.parsers import expat

from gridsolve.service.formats.errors import invalid, quote, unreadable
from gridsolve.service.settings import MEGABYTE

_RDF = "{http://www.w3.org/1999/02/22-rdf-syntax-ns#}"
_ID, _ABOUT, _RESOURCE = f"{_RDF}ID", f"{_RDF}about", f"{_RDF}resource"
_STANDARD_NAMESPACES = ("iec.ch/", "entsoe.eu/", "ucaiug.io/")
# An island that lists all its nodes is the largest object.
_LARGEST_OBJECT_BYTES = 16 * MEGABYTE
_LARGEST_OBJECT_TAGS = 250_000
_MOST_NAMES = 20_000

# What they cost in time and memory, in the values that the limits count.
VALUES_PER_OBJECT, VALUES_PER_TAG = 24, 2

Description = tuple[str, str, dict[str, str | None]]  # class, id, and attributes by their short names


def plain_id(reference: str) -> str:
    if reference[:2] == "#_":  # as nearly all are written
        return reference[2:]
    return reference.rpartition("#")[2].strip().removeprefix("urn:uuid:").removeprefix("_")


@dataclass(frozen=True)
class Header:
    id: str
    profiles: list[str]
    depends_on: list[str]
    supersedes: list[str]


class _ShortNames(dict[str, str]):
    """`{cim}ACLineSegment.r` is `r`. A vendor's attributes, which could pass for the standard's, are ""."""

    def __missing__(self, tag: str) -> str:
        if len(self) > _MOST_NAMES:
            raise invalid("limit_exceeded", f"An XML file has more than {_MOST_NAMES} different tags.")
        namespace, _, name = tag.rpartition("}")
        is_foreign = "." in name and not any(standard in namespace for standard in _STANDARD_NAMESPACES)
        self[tag] = "" if is_foreign else name.rpartition(".")[2]
        return self[tag]


class RdfFile:
    """`chunks` are UTF-8, whatever the file declares. Reading the descriptions uses them up."""

    def __init__(self, name: str, chunks: deque[bytes]) -> None:
        self.name = name
        self._chunks = chunks
        self._names = _ShortNames()

    def header(self, max_depth: int) -> Header | None:
        self._refuse_doctype()
        for element in self._objects(self._chunks, max_depth):
            if self._names[element.tag] == "DifferenceModel":
                raise invalid("not_modelled", f"{quote(self.name)} is a difference model. Send the full models.")
            if self._names[element.tag] == "FullModel":
                return self._header(element)
            break
        return None

    def _header(self, element: Element) -> Header:
        def listed(name: str) -> list[str]:
            return [part.get(_RESOURCE) or part.text or "" for part in element if self._names[part.tag] == name]

        return Header(
            plain_id(element.get(_ABOUT) or element.get(_ID) or self.name),
            listed("profile") + listed("conformsTo"),
            [plain_id(model) for model in listed("DependentOn")],
            [plain_id(model) for model in listed("Supersedes")],
        )

    def descriptions(self, max_depth: int) -> Iterator[Description]:
        names, chunks = self._names, self._chunks
        for element in self._objects((chunks.popleft() for _ in range(len(chunks))), max_depth):
            yield (
                names[element.tag],
                plain_id(element.get(_ID) or element.get(_ABOUT) or ""),
                {names[part.tag]: part.get(_RESOURCE) or part.text for part in element},
            )

    def _refuse_doctype(self) -> None:
        """Reads up to the root element, before which alone a DOCTYPE can stand."""

        def refuse(*_: object) -> None:
            raise invalid("invalid_xml", f"{quote(self.name)} has a DOCTYPE, which CGMES does not allow.")

        started = []
        parser = expat.ParserCreate("utf-8")
        parser.StartDoctypeDeclHandler = refuse
        parser.StartElementHandler = lambda *_: started.append(True)
        size = 0
        for chunk in self._chunks:
            try:
                parser.Parse(chunk)
            except expat.ExpatError as error:
                raise self._malformed(error) from None
            if started:
                return
            self._check_size(size := size + len(chunk))

    def _objects(self, chunks: Iterable[bytes], max_depth: int) -> Iterator[Element]:
        """The root's children, each dropped from the tree once it is complete."""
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
                    pending_bytes, pending_tags = pending_bytes + len(chunk), pending_tags + chunk.count(b"<")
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

    def _malformed(self, error: Exception) -> Exception:
        return unreadable("invalid_xml", f"{quote(self.name)} is not well-formed XML, or is cut short: {error}.")
