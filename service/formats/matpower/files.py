"""Which kind of MATPOWER file an upload is, and its case."""

import re

from service.formats.counting import count_sign
from service.formats.draft import Draft
from service.formats.matpower.case import convert_case
from service.formats.matpower.mat_file import is_mat_file, read_mat_file
from service.formats.matpower.script import read_script
from service.formats.text import decode_or_guess
from service.formats.upload import Upload

_SIGN = re.compile(r"\bbaseMVA\b|\.(bus|gen|branch)\s*+=|^[ \t]*+function\b", re.MULTILINE)


def recognizes(upload: Upload) -> bool:
    return is_mat_file(upload.data) or (not upload.is_json and bool(_SIGN.search(upload.head)))


def read(upload: Upload) -> Draft:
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
