"""From bytes to text: gzip, byte-order marks, UTF-16 and UTF-32, and Windows code pages."""

import codecs
import gzip
import io
import re
import zlib

from service.formats.errors import TooLarge, UnreadableFile, place, quote, unreadable

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}
# Without a mark, wide encodings show in which of the first four bytes are zero.
_ZERO_BYTES = {
    (False, True, True, True): "utf-32-le",
    (True, True, True, False): "utf-32-be",
    (False, True, False, True): "utf-16-le",
    (True, False, True, False): "utf-16-be",
}

# A code page fits a file if it yields only the letters of one language that is written in it.
_ALPHABETS = {
    "cp1252": ("äöüßé", "àâæçéèêëîïôœùûüÿ", "áéíñóúü", "áàâãçéêíóôõú", "àèéìòù", "åæøäöé", "áðéíóúýþæö", "äöõüšž"),
    "cp1250": ("ąćęłńóśźż", "čćđšž", "áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "áéíóöőúüű", "ăâîşţ", "äöüß"),
    "cp1251": ("абвгдеёжзийклмнопрстуфхцчшщъыьэюяґєіїђјљњћџ",),
}
_SIGNS = frozenset("°µ§²×±·«»–—„“”‘’…€©®№\N{NO-BREAK SPACE}")
_ASCII = bytes(range(128))
_MIXED_SCRIPTS = re.compile("[a-z][а-я]|[а-я][a-z]", re.IGNORECASE)
_SAMPLE_BYTES = 1 << 20
# Python also has codecs such as punycode and unicode_escape, which no file is saved in.
_CHARACTER_SETS = ("utf-8", "utf-16", "utf-32", "ascii", "cp", "iso8859", "mac", "koi8", "gb", "big5", "euc", "shift")


def unpack(data: bytes, max_bytes: int) -> bytes:
    """The content of `data`, gunzipped if it is gzip, and at most `max_bytes` long."""
    if data.startswith(b"\x1f\x8b"):
        try:
            with gzip.GzipFile(fileobj=io.BytesIO(data)) as stream:
                data = stream.read(max_bytes + 1)
        except (OSError, EOFError, zlib.error) as error:
            raise unreadable("invalid_gzip", f"The gzip data is damaged or cut short: {error}.") from None
    if len(data) > max_bytes:
        raise TooLarge(max_bytes)
    return data


def decode(data: bytes, encoding: str | None = None) -> str:
    """The text of a file. What the file marks wins over `encoding`; a code page in doubt is refused."""
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise unreadable("invalid_encoding", "This is a workbook or a zip archive. Send the text file itself, or gzip.")
    if known := _marked_encoding(data) or encoding:
        return _decode_as(data, known).lstrip("\ufeff")
    try:
        return data.decode()
    except UnicodeDecodeError as error:
        return _decode_code_page(data, error.start)


def decode_or_guess(data: bytes, encoding: str | None = None) -> tuple[str, bool]:
    """The text, and whether its code page is a guess: for files where little but names can be beyond ASCII."""
    try:
        return decode(data, encoding), False
    except UnreadableFile as refusal:
        if refusal.faults[0].code != "ambiguous_encoding":
            raise
        return data.decode("cp1252", "replace"), True


def preview(start: bytes) -> str:
    """The start of a file as text in which ASCII, at least, is right."""
    return start.decode(_marked_encoding(start) or "utf-8", "replace").lstrip("\ufeff")


def to_utf8(data: bytes, encoding: str | None = None) -> bytes:
    """`decode`, as UTF-8 bytes. Plain ASCII is not copied."""
    if encoding is None and data.isascii() and not _marked_encoding(data):
        return data
    return decode(data, encoding).encode()


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    zeros = tuple(byte == 0 for byte in data[:4])
    return next((encoding for pattern, encoding in _ZERO_BYTES.items() if pattern == zeros), None)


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


def _decode_code_page(data: bytes, offset: int) -> str:
    high_bytes = bytes(set(data.translate(None, _ASCII)))
    sample = data[max(offset - 1, 0) : offset + _SAMPLE_BYTES]
    readings = {high_bytes.decode(page): page for page in _ALPHABETS if _fits(page, high_bytes, sample)}
    if len(readings) != 1:
        raise _doubt(data, offset, list(readings.values()) or list(_ALPHABETS))
    return data.decode(*readings.values())


def _fits(page: str, high_bytes: bytes, sample: bytes) -> bool:
    letters = {char.lower() for char in set(high_bytes.decode(page, "replace")) - _SIGNS}
    if _MIXED_SCRIPTS.search(sample.decode(page, "replace")):
        return False
    return any(letters <= set(alphabet) for alphabet in _ALPHABETS[page])


def _doubt(data: bytes, offset: int, pages: list[str]) -> UnreadableFile:
    excerpt = data[max(offset - 10, 0) : offset + 15]
    readings = " or ".join(f"{excerpt.decode(page, 'replace')!r} in {page}" for page in pages)
    return unreadable(
        "ambiguous_encoding",
        f"The text at {place(data.decode('latin-1'), offset)} is not UTF-8, and its code page is in doubt: it reads "
        f"{readings}. Save the file as UTF-8, or name its encoding.",
    )
