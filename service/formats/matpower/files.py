"""Which kind of MATPOWER file an upload is, and its case."""

from gridsolve.service.formats.counting import count_sign
from gridsolve.service.formats.draft import Draft
from gridsolve.service.formats.matpower.case import convert_case
from gridsolve.service.formats.matpower.mat_file import read_mat_file
from gridsolve.service.formats.matpower.script import read_script
from gridsolve.service.formats.signs import is_mat_file
from gridsolve.service.formats.text import decode_or_guess
from gridsolve.service.formats.upload import Upload


def read(upload: Upload) -> Draft:
    """Convert a `.m` or `.mat` file."""
    if is_mat_file(upload.data):
        return convert_case(read_mat_file(upload.data, upload.limits), upload.limits)
    upload.limits.check_lines(count_sign(upload.data, "\n") or count_sign(upload.data, "\r"))
    text, is_guess = decode_or_guess(upload.data, upload.encoding)
    draft = convert_case(read_script(text, upload.limits), upload.limits)
    if is_guess and not all(bus.get("name", "").isascii() for bus in draft.document["buses"]):
        draft.warn(
            "The code page of the bus names is a guess. If they look wrong, name the encoding.", "ambiguous_encoding"
        )
    return draft
