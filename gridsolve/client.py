"""A client of a gridsolve service."""

import codecs
import json
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any
from urllib.parse import quote

from gridsolve.files import File, NetworkFile, is_spread_over_files, read
from gridsolve.job import Job
from gridsolve.solver import Network, Result
from gridsolve.transport import ServiceError, Transport, form, members

_POLL_S, _LONG_POLL_S = 1, 60

Document = Mapping[str, Any]
OnProgress = Callable[[float], object]


class Client:
    """A busy or restarting service is tried again for `patience_s`, which never makes a job twice.

    A fault in the input raises `InvalidInput`, and a job without an answer `CalculationFailed`, as the library does.
    Anything else that the service refuses raises `ServiceError`.
    """

    def __init__(self, url: str, key: str | None = None, *, patience_s: float = 30) -> None:
        self._http = Transport(url, key, patience_s)
        self._hasty_http = Transport(url, key, 0)

    def calculate(
        self,
        network: NetworkFile | Document | PathLike[str] | str,
        calculation: str,
        options: Document | None = None,
        *,
        files: Mapping[str, File] | None = None,
        on_progress: OnProgress | None = None,
        **fields: Any,
    ) -> Result:
        """Solve a network on the service. Text is a stored network's id or alias; a file is a `Path`.

        `fields` are the rest of the request, such as `updates`, `additions` or `name`.
        """
        network = read(network) if isinstance(network, PathLike) else network
        where = {"network_id": network} if isinstance(network, str) else {"network": _document(network)}
        request = {"calculation": calculation, **where, "options": options or {}, **fields}
        result = self.run(request, files=files, on_progress=on_progress).result()
        of_file = [each.under("/network") for each in network.file_warnings] if isinstance(network, NetworkFile) else []
        return replace(result, warnings=[*of_file, *result.warnings])

    def run(
        self,
        request: Document,
        *,
        files: Mapping[str, File] | None = None,
        encoding: str | None = None,
        on_progress: OnProgress | None = None,
    ) -> Job:
        """Submit a request, and wait until its job has ended, however it does. Ctrl-C cancels the job."""
        job = self.submit(request, files=files, encoding=encoding)
        try:
            return self.wait(job.id, on_progress)
        except KeyboardInterrupt:
            with suppress(ServiceError):
                self._hasty_http.send("POST", _path("jobs", job.id, "cancel"))
            raise

    def submit(
        self,
        request: Document,
        *,
        files: Mapping[str, File] | None = None,
        encoding: str | None = None,
        wait_s: float | None = None,
    ) -> Job:
        """Queue a job.

        `files` are an `outage_list`, a `scan`, and profiles by names such as `loads.p_mw`, in the code page `encoding`.
        """
        if not files:
            return self._job(self._http.send("POST", "/v1/jobs", _json(request), wait=wait_s))
        # The mark keeps `encoding` from applying to the request.
        parts = {"request": codecs.BOM_UTF8 + _json(request)} | {name: _bytes(file) for name, file in files.items()}
        return self._job(self._http.send("POST", "/v1/jobs", *form(parts), encoding=encoding, wait=wait_s))

    def wait(self, job_id: str, on_progress: OnProgress | None = None) -> Job:
        """The job once it has ended. `on_progress` gets the share that is done, about once a second."""
        while True:
            job = self.job(job_id, wait_s=_POLL_S)
            if on_progress:
                on_progress(job.progress)
            if job.has_ended:
                return job

    def job(self, job_id: str, wait_s: float | None = None) -> Job:
        return self._job(self._http.send("GET", _path("jobs", job_id), wait=wait_s))

    def latest(self, name: str) -> Job:
        """The newest job of this name that succeeded or failed."""
        return self._job(self._http.send("GET", _path("latest", name)))

    def follow(self, name: str) -> Iterator[Job]:
        """The latest job of this name, and then each time that it is another, without end."""
        job = self.latest(name)
        yield job
        while True:
            if body := self._http.send("GET", _path("latest", name), after=job.id, wait=_LONG_POLL_S):
                yield (job := self._job(body))

    def download(self, job_id: str, **query: Any) -> bytes:
        """A result as a file, such as `format="xlsx"`, or `format="csv", table="buses"`."""
        return self._http.send("GET", _path("jobs", job_id, "result"), **query)

    def cancel(self, job_id: str) -> Job:
        return self._job(self._http.send("POST", _path("jobs", job_id, "cancel")))

    def delete_job(self, job_id: str) -> None:
        self._delete(_path("jobs", job_id))

    def upload(self, network: NetworkFile | Document | File, alias: str | None = None, **query: Any) -> dict[str, Any]:
        """Store a network or its file. The answer has its `id` and `warnings`; `query` may name an `encoding`."""
        if isinstance(network, str | PathLike) and is_spread_over_files(Path(network)):
            network, query = read(network, **query), {}
        body = _bytes(network) if isinstance(network, str | PathLike | bytes) else _json(_document(network))
        stored = self._checked(self._http.send("POST", "/v1/networks", body, alias=alias, **query), "id", "warnings")
        of_file = network.file_warnings if isinstance(network, NetworkFile) else []
        return stored | {"warnings": [*(each.to_document() for each in of_file), *stored["warnings"]]}

    def network(self, network_id: str) -> dict[str, Any]:
        """A stored network, by its id or alias, in gridsolve's format."""
        return self._checked(self._http.send("GET", _path("networks", network_id)), "buses")

    def delete_network(self, network_id: str) -> None:
        self._delete(_path("networks", network_id))

    def example(self, name: str) -> dict[str, Any]:
        """One of the service's example requests, such as `load_flow`."""
        return self._checked(self._http.send("GET", f"/examples/{quote(name, safe='')}"), "calculation")

    def _delete(self, path: str) -> None:
        """What is not there is as good as deleted: the answer to an earlier try may have been lost."""
        try:
            self._http.send("DELETE", path)
        except ServiceError as error:
            if error.code not in ("job_not_found", "network_not_found"):
                raise

    def _job(self, body: bytes) -> Job:
        document = self._checked(body, "id", "status", "progress")
        return Job(document["id"], document["status"], document["progress"], document)

    def _checked(self, body: bytes, *needed: str) -> dict[str, Any]:
        if not set(needed) <= (document := members(body)).keys():
            raise ServiceError(f"{self._http.url} does not answer as a gridsolve service does.", "not_gridsolve", 200)
        return document


def _path(*names: str) -> str:
    return "/v1/" + "/".join(quote(name, safe="") for name in names)


def _document(network: NetworkFile | Document) -> Document:
    if isinstance(network, NetworkFile):
        return network.document
    if isinstance(network, Network):
        raise TypeError("Only a network from read() can be sent. Send its document, and changes as updates=.")
    return network


def _bytes(file: File) -> bytes:
    return file if isinstance(file, bytes) else Path(file).read_bytes()


def _json(document: Document) -> bytes:
    """orjson would write NaN as null, which means "not given", and so change the answer without a word."""
    return json.dumps(document, allow_nan=False, ensure_ascii=False, separators=(",", ":"), default=_plain).encode()


def _plain(value: Any) -> Any:
    """numpy's and pandas' arrays and numbers, and mappings of any kind."""
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, Mapping):
        return dict(value)
    raise TypeError(f"A request cannot hold a {type(value).__name__}.")
