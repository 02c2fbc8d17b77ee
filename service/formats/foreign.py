"""Tells what a file seems to be when it is in none of our formats, so that its refusal can say what to do."""

import re

from gridsolve.service.formats.errors import invalid
from gridsolve.service.formats.text import preview
from gridsolve.service.formats.upload import Upload
from gridsolve.solver import InvalidInput

FORMATS_IN_WORDS = (
    "gridsolve reads its own JSON and .xlsx workbooks, CGMES, MATPOWER, OpenDSS, pandapower (JSON or .xlsx), "
    "power-grid-model (JSON) and PSS/E (RAW or RAWX)."
)
_HEAD_BYTES = 4096
_EXPORT = "Export it as CGMES or PSS/E RAW."
_SAVE = "Save it as .xlsx."
_OTHER_ARCHIVE = "an archive that is neither zip nor gzip. Unpack it."
_XIIDM = f"a PowSyBl IIDM network (XIIDM). {_EXPORT}"
_OLD_OFFICE = f"an .xls workbook in the old format, or one with a password. {_SAVE}"

# What a file is, by the bytes that it starts with.
_BY_START = {
    rb"\x89PNG\r\n|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*|RIFF....WEBP|BM....\0\0\0\0": "a picture.",
    rb"%PDF-": "a PDF document.",
    rb"\xd0\xcf\x11\xe0": _OLD_OFFICE,
    rb"\x80[\x02-\x05][\x95}c(\]]": "a Python pickle, which is never opened. From pandapower, use to_json.",
    rb"SQLite format 3\0": "an SQLite database. From pandapower, use to_json.",
    rb"\x89HDF\r\n|CDF[\x01\x02\x05]": "an HDF5 or netCDF file, such as PyPSA writes.",
    rb"PAR1": "a Parquet table, which is no network.",
    rb"7z\xbc\xaf|Rar!\x1a|BZh[1-9]1AY|\xfd7zXZ\0|\x28\xb5\x2f\xfd|.{257}ustar": _OTHER_ARCHIVE,
    rb"FuP_pHyS": "a PSS/E saved case (.sav). Export it as RAW.",
    rb".{0,4}Binary IIDM": _XIIDM,
    rb"[\x81-\x8f]\xa7version": "power-grid-model's data in msgpack. Write it as JSON.",
}
# What a file is, by a text near its start.
_BY_TEXT = {
    r"\A\s*<[\s\S]*(powsybl\.org|itesla_project\.eu)/schema/iidm": _XIIDM,
    r'\A\s*\{[\s\S]*"caseDate"[\s\S]*"forecastDistance"': _XIIDM,
    r"^##(C[ \t]+\d{4}\.\d\d\.\d\d|N[ \t]*\r?$|Z[A-Z0-9]{2}[ \t]*\r?$)": f"a UCTE-DEF file. {_EXPORT}",
    r"^\$\$(General|Elm\w+|Int\w+);|\A\s*<[\s\S]*<DGS\b": f"a PowerFactory export (DGS). {_EXPORT}",
    r"^BUS DATA FOLLOWS": "a case in the IEEE Common Data Format. MATPOWER's cdf2mpc converts it.",
    r"(?i)\A\s*title\s[\s\S]*^(comments|solution parameters)": f"a PSLF case (.epc). {_EXPORT}",
    r"(?i)^(DATA\s*\(\s*)?(Bus|PWCaseInformation|Sim_Solution_Options\w*)\s*[,(]": f"a PowerWorld file. {_EXPORT}",
    r"^\s*(module\s+powerflow|object\s+(node|meter|load)\b.*\{)": "a GridLAB-D model. Convert it to OpenDSS.",
    r"^\[GENERAL\][\s\S]*CYME": "a CYME export. Convert it to OpenDSS.",
    r"(?i)\A\s*(<\?xml[^>]*>\s*)?(<!DOCTYPE svg|<svg\b)": "a picture.",
    r"(?i)\A\s*(<!DOCTYPE html|<html\b)": "a web page. If you downloaded it, take the link to the raw file.",
    r"\Aversion https://git-lfs": "a Git LFS pointer, not the file itself. Fetch it with git lfs pull.",
    r"\A\s*<[?\w]": "XML, but not the RDF of a CGMES model.",
    r"\A[^\n{\[]*?([,;\t])[^\n]*\n[^\n]*\1": "a table, such as a profile or a scan, which goes with a job.",
}
# What a zip archive is, by a file in it.
_BY_MEMBER = {
    "content.xml": f"an OpenDocument file, such as an .ods spreadsheet. {_SAVE}",
    "xl/workbook.bin": f"an .xlsb workbook. {_SAVE}",
    "Index/Document.iwa": f"an Apple Numbers or Pages document. {_SAVE}",
    "word/document.xml": "a Word document.",
    "ppt/presentation.xml": "a PowerPoint presentation.",
}


def foreign_file_error(upload: Upload) -> InvalidInput | None:
    """Return the refusal for a file that no reader has recognized, or None if nothing tells what it is."""
    what = _what_it_is(upload)
    return invalid("unknown_format", f"The file seems to be {what} {FORMATS_IN_WORDS}") if what else None


def _what_it_is(upload: Upload) -> str | None:
    if archive := upload.archive:
        return next((what for member, what in _BY_MEMBER.items() if archive.find(member)), None)
    start = upload.data[:_HEAD_BYTES]
    for pattern, what in _BY_START.items():
        if re.match(pattern, start, re.DOTALL):
            return what
    if upload.is_json and not {"buses", "network", "network_id"}.isdisjoint(upload.json_keys):
        return None
    text = preview(start)
    return next((what for pattern, what in _BY_TEXT.items() if re.search(pattern, text, re.MULTILINE)), None)
