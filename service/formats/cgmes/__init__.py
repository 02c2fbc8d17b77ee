"""CGMES 2.4.15 and 3.0: a zip of RDF/XML files, or of zips of them."""

from service.formats.cgmes.files import read_files
from service.formats.cgmes.model import assemble
from service.formats.cgmes.network import convert_model
from service.formats.collector import collector_paused
from service.formats.draft import Draft
from service.formats.upload import Upload
from solver import Notice


@collector_paused()
def read(upload: Upload) -> Draft:
    warnings: list[Notice] = []
    model = assemble(read_files(upload, warnings), upload.limits, warnings)
    draft = convert_model(model, upload.limits)
    for warning in warnings:
        draft.warn(warning.detail, warning.code)
    return draft
