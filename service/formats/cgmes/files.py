"""The RDF files of an upload, as UTF-8."""

import codecs
import re
from collections import deque
from collections.abc import Iterable

from gridsolve.service.formats.cgmes.rdf import RdfFile, count_values
from gridsolve.service.formats.errors import quote
from gridsolve.service.formats.signs import RDF_HEAD_BYTES, is_rdf
from gridsolve.service.formats.text import decode_or_guess, preview
from gridsolve.service.formats.upload import Upload
from gridsolve.solver import Notice

_CHUNK_BYTES = 1 << 16
_DECLARED_ENCODING = re.compile(rb"""\s*+<\?xml[^>]{0,100}encoding\s*=\s*["'](?!utf|unicode)([\w-]+)""", re.IGNORECASE)


def read_files(upload: Upload, warnings: list[Notice]) -> list[RdfFile]:
    """Unpack the files. Their tags and objects are counted against the limit before any is parsed."""
    if not (archive := upload.archive):
        contents = {"the upload": in_chunks(upload.data)}
    else:
        contents = {}
        for name in archive.names:
            head = preview(archive.head(name, RDF_HEAD_BYTES))
            is_xml = name.lower().endswith(".xml")
            if is_rdf(head) or (is_xml and "<!DOCTYPE" in head):
                contents[name] = deque(archive.chunks(name, _CHUNK_BYTES))
            elif is_xml:
                warnings.append(Notice("", "ignored", f"{quote(name)} is not RDF, and is left out."))
    counts = {name: count_values(chunks) for name, chunks in contents.items()}
    upload.limits.check_values(sum(counts.values()))
    return [RdfFile(name, _as_utf8(name, chunks, upload, warnings), counts[name]) for name, chunks in contents.items()]


def in_chunks(data: bytes) -> deque[bytes]:
    return deque(data[start : start + _CHUNK_BYTES] for start in range(0, len(data) or 1, _CHUNK_BYTES))


def _as_utf8(name: str, chunks: deque[bytes], upload: Upload, warnings: list[Notice]) -> deque[bytes]:
    """Recode a file. An editor may have saved it in another encoding than it declares, or with blank lines first."""
    declared = _DECLARED_ENCODING.match(chunks[0])
    encoding = declared[1].decode() if declared else upload.encoding
    if declared or b"\0" in chunks[0][:4] or not _is_utf8(chunks):
        text, is_guess = decode_or_guess(b"".join(chunks), encoding)
        chunks = in_chunks(text.encode())
        if is_guess:
            detail = f"The code page of the names in {quote(name)} is a guess. Name the encoding to settle it."
            warnings.append(Notice("", "ambiguous_encoding", detail))
    chunks[0] = chunks[0].removeprefix(codecs.BOM_UTF8).lstrip()
    return chunks


def _is_utf8(chunks: Iterable[bytes]) -> bool:
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        for chunk in chunks:
            decoder.decode(chunk)
    except UnicodeDecodeError:
        return False
    return True
