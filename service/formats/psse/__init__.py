"""PSS/E cases: RAW files of versions 30 to 36, and RAWX."""

from gridsolve.service.formats.collector import collector_paused
from gridsolve.service.formats.draft import Draft
from gridsolve.service.formats.psse.network import convert_case
from gridsolve.service.formats.psse.raw import read_raw
from gridsolve.service.formats.psse.rawx import read_rawx
from gridsolve.service.formats.text import decode_or_guess
from gridsolve.service.formats.upload import Upload


@collector_paused()
def read(upload: Upload) -> Draft:
    """Convert a RAW or RAWX file."""
    if upload.is_json:
        return convert_case(read_rawx(upload.json, upload.limits), upload.limits)
    text, is_guess = decode_or_guess(upload.data, upload.encoding)
    draft = convert_case(read_raw(text, upload.limits), upload.limits)
    if is_guess:
        draft.warn("The code page of the names is a guess. Name the encoding to settle it.", "ambiguous_encoding")
    return draft
