"""CGMES 2.4.15 and 3.0: a zip of RDF/XML files, or of zips of them."""

from gridsolve.service.formats.cgmes.files import read_files
from gridsolve.service.formats.cgmes.model import assemble
from gridsolve.service.formats.cgmes.network import convert_model
from gridsolve.service.formats.collector import collector_paused
from gridsolve.service.formats.draft import Draft
from gridsolve.service.formats.upload import Upload
from gridsolve.solver import Notice


@collector_paused()
def read(upload: Upload) -> Draft:
    warnings: list[Notice] = []
    model = assemble(read_files(upload, warnings), upload.limits, warnings)
    draft = convert_model(model, upload.limits)
    for warning in warnings:
        draft.warn(warning.detail, warning.code)
    return draft
