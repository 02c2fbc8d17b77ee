"""Turns bytes into text. It knows gzip, byte-order marks, UTF-16 and UTF-32, and Windows code pages."""

import codecs
import gzip
import io
import zlib

from gridsolve.service.formats.code_pages import USUAL_PAGES, east_asian_pages, likely_pages
from gridsolve.service.formats.errors import TooLarge, UnreadableFile, place, quote, unreadable
from gridsolve.solver import Notice

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}
# Without a mark, wide encodings show in which of the first four bytes are zero.
_ZERO_BYTES: dict[tuple[bool, ...], str] = {
    (False, True, True, True): "utf-32-le",
    (True, True, True, False): "utf-32-be",
    (False, True, False, True): "utf-16-le",
    (True, False, True, False): "utf-16-be",
}

# Python also has codecs such as punycode and unicode_escape, which no file is saved in.
_CHARACTER_SETS = ("utf-8", "utf-16", "utf-32", "ascii", "cp", "iso8859", "mac", "koi8", "gb", "big5", "euc", "shift")


def unpack(data: bytes, max_bytes: int) -> bytes:
    """Return the content of `data`, gunzipped if it is gzip, and at most `max_bytes` long."""
    if data.startswith(b"\x1f\x8b"):
        try:
            with gzip.GzipFile(fileobj=io.BytesIO(data)) as stream:
                data = stream.read(max_bytes + 1)
        except (OSError, EOFError, zlib.error) as error:
            raise unreadable("invalid_gzip", f"The gzip data is damaged or cut short: {error}.") from None
    if len(data) > max_bytes:
        raise TooLarge(max_bytes)
    return data


def decode(data: bytes, encoding: str | None = None, warnings: list[Notice] | None = None) -> str:
    """Return the text of a file. What the file marks wins over `encoding`.

    Without either, a code page is guessed, with a warning. The file is refused if several fit.
    """
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise unreadable(
            "invalid_encoding",
            "This is a zip archive, or a workbook such as .xls or .ods. Send the text file, or save it as .xlsx.",
        )
    if known := _marked_encoding(data) or encoding:
        return _decode_as(data, known).lstrip("\ufeff")
    try:
        return data.decode()
    except UnicodeDecodeError as error:
        return _decode_code_page(data, error.start, [] if warnings is None else warnings)


def decode_or_guess(data: bytes, encoding: str | None = None) -> tuple[str, bool]:
    """Return the text, and whether its code page is a guess. This is for files where only names go beyond ASCII."""
    guesses: list[Notice] = []
    try:
        return decode(data, encoding, guesses), bool(guesses)
    except UnreadableFile as refusal:
        if refusal.faults[0].code != "ambiguous_encoding":
            raise
        return data.decode("cp1252", "replace"), True


def preview(start: bytes) -> str:
    """Return the start of a file as text in which ASCII, at least, is right."""
    return start.decode(_marked_encoding(start) or "utf-8", "replace").lstrip("\ufeff")


def to_utf8(data: bytes, encoding: str | None = None, warnings: list[Notice] | None = None) -> bytes:
    """Return what `decode` does, but as UTF-8 bytes. Plain ASCII is not copied."""
    if encoding is None and data.isascii() and not _marked_encoding(data):
        return data
    return decode(data, encoding, warnings).encode()


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    return _ZERO_BYTES.get(tuple(byte == 0 for byte in data[:4]))


def _decode_as(data: bytes, encoding: str) -> str:
    try:
        if not codecs.lookup(encoding).name.startswith(_CHARACTER_SETS):
            raise LookupError(encoding)
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        before = data[: error.start].decode(encoding, "replace")
        raise unreadable("invalid_encoding", f"The text at {place(before, len(before))} is not {encoding}.") from None
    except (LookupError, ValueError):
        raise unreadable("unknown_encoding", f"{quote(encoding)} is no encoding; try utf-8 or cp1250.") from None


def _decode_code_page(data: bytes, offset: int, warnings: list[Notice]) -> str:
    pages = likely_pages(data, offset)
    if len(pages) != 1:
        raise _ambiguity(data, offset, pages or [*east_asian_pages(data), *USUAL_PAGES])
    excerpt = data[max(offset - 10, 0) : offset + 15].decode(pages[0])
    detail = f"The text is not UTF-8, and is read as {pages[0]}, which is a guess: {excerpt!r}."
    if others := east_asian_pages(data):
        detail += f" It could also be {' or '.join(others)}."
    warnings.append(Notice("", "ambiguous_encoding", f"{detail} If that is wrong, name its encoding."))
    return data.decode(pages[0])


def _ambiguity(data: bytes, offset: int, pages: list[str]) -> UnreadableFile:
    excerpt = data[max(offset - 10, 0) : offset + 15]
    samples = " or ".join(f"{excerpt.decode(page, 'replace')!r} in {page}" for page in pages)
    return unreadable(
        "ambiguous_encoding",
        f"The text at {place(data.decode('latin-1'), offset)} is not UTF-8, and its code page is in doubt: it reads "
        f"{samples}. Save the file as UTF-8, or name its encoding.",
    )
