"""CGMES 2.4.15 and 3.0: a zip of RDF/XML files, or of zips of them."""

from gridsolve.service.formats.cgmes import stored
from gridsolve.service.formats.cgmes.files import read_files
from gridsolve.service.formats.cgmes.model import assemble
from gridsolve.service.formats.cgmes.network import convert_model
from gridsolve.service.formats.cgmes.rdf import ModelFile
from gridsolve.service.formats.cgmes.writer import write
from gridsolve.service.formats.collector import collector_paused
from gridsolve.service.formats.draft import Draft
from gridsolve.service.formats.upload import Upload
from gridsolve.solver import Notice

__all__ = ["read", "write"]


@collector_paused()
def read(upload: Upload) -> Draft:
    """Convert a model, or the model `upload.base` with the SSH, TP and SV of the upload."""
    limits = upload.limits
    warnings: list[Notice] = []
    files: list[ModelFile] = [
        stored.to_be_kept(file, limits) if upload.keep_files else file for file in read_files(upload, warnings)
    ]
    if upload.base:
        files = stored.with_new_state(stored.unpack(upload.base, limits), files, limits)
    draft = convert_model(assemble(files, limits, warnings), limits)
    for warning in warnings:
        draft.warn(warning.detail, warning.code)
    if upload.keep_files:
        draft.files = stored.pack(files)
    return draft
