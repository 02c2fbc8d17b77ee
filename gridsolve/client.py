"""A client of a gridsolve service."""

import codecs
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any
from urllib.parse import quote

from gridsolve.encoding import Document, as_json, split_off_arrays
from gridsolve.files import File, NetworkFile, cgmes_upload, is_spread_over_files, read
from gridsolve.job import Job
from gridsolve.solver import CalculationFailed, Network, Notice, Result
from gridsolve.transport import ServiceError, Transport, form, members

if TYPE_CHECKING:
    import pandas

_POLL_S = 1
_LONG_POLL_S = 60

OnProgress = Callable[[float], object]


class Client:
    """The client of one service. One that is busy or restarting is tried again for `patience_s`.

    A repeat never makes a job twice. Bad input raises `InvalidInput`, and a job without an answer `CalculationFailed`,
    as in the library. Anything else that the service refuses raises `ServiceError`.
    """

    def __init__(self, url: str, key: str | None = None, *, patience_s: float = 30) -> None:
        self._http = Transport(url, key, patience_s)
        self._hasty_http = Transport(url, key, 0)

    def calculate(
        self,
        network: Network | Document | PathLike[str] | str | Job,
        calculation: str,
        options: Document | None = None,
        *,
        files: Mapping[str, File] | None = None,
        on_progress: OnProgress | None = None,
        **fields: Any,
    ) -> Result:
        """Solve a network on the service. Text is a stored network's id or alias; a file is a `Path`.

        A `Job` stands for the network that it solves, and need not have ended yet.
        `fields` are the rest of the request, such as `updates`, `scan` or `name`.
        """
        network = read(network) if isinstance(network, PathLike) else network
        request = {"calculation": calculation, **_network_field(network), "options": options or {}, **fields}
        result = self.run(request, files=files, on_progress=on_progress).result()
        if not isinstance(network, Network):
            return result
        remarks = [each.under("/network") for each in network.remarks]
        return replace(result, warnings=[*remarks, *result.warnings])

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
        request, arrays = split_off_arrays(request)
        if not (files or arrays):
            return self._job(self._http.send("POST", "/v1/jobs", as_json(request), wait=wait_s))
        # The mark keeps `encoding` from applying to the request.
        parts = {"request": codecs.BOM_UTF8 + as_json(request)} | arrays
        parts |= {name: _bytes(file) for name, file in (files or {}).items()}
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

    def latest(self, name: str, *, max_age_s: float | None = None) -> Job:
        """The newest job of this name that succeeded or failed.

        One that is older than `max_age_s` raises `ServiceError` with the code `stale`.
        """
        return self._job(self._http.send("GET", _path("latest", name), max_age_s=max_age_s))

    def follow(self, name: str, *, max_age_s: float | None = None) -> Iterator[Job]:
        """The latest job of this name, and then each newer one. It raises as `latest` does if none comes in time."""
        job = self.latest(name, max_age_s=max_age_s)
        yield job
        while True:
            body = self._http.send("GET", _path("latest", name), after=job.id, wait=_LONG_POLL_S, max_age_s=max_age_s)
            if body:
                job = self._job(body)
                yield job

    def history(
        self,
        name: str,
        table: str | None = None,
        fields: Sequence[str] | str = (),
        ids: Sequence[str] | str = (),
        *,
        since: datetime | str | int | None = None,
        until: datetime | str | int | None = None,
    ) -> "pandas.DataFrame":
        """The summaries of this name's ended jobs, or their rows of one table, indexed by the jobs' `time`.

        `since` and `until` are times, ISO 8601 texts or Unix milliseconds. One without a zone is in UTC.
        """
        query = {"table": table, "fields": fields, "ids": ids, "since": since, "until": until}
        columns = self._checked(self.download_history(name, layout="columns", **query), "rows")["rows"]
        frame = Result({}, {"history": columns or {"time": [], "job_id": []}}).frame("history")

        import pandas

        if frame.index.name:
            frame = frame.reset_index()
        return frame.set_index(pandas.to_datetime(frame.pop("time"), utc=True, format="ISO8601"))

    def download_history(self, name: str, **query: Any) -> bytes:
        """The same as a file, such as `format="csv"`."""
        return self._http.send("GET", _path("history", name), **query)

    def download(self, job_id: str, **query: Any) -> bytes:
        """A result as a file, such as `format="xlsx"`, or `format="csv", table="buses"`."""
        return self._http.send("GET", _path("jobs", job_id, "result"), **query)

    def download_solved_network(self, job_id: str, **query: Any) -> bytes:
        """Return the network that a job has solved as a file, such as `format="psse"`.

        With `report="true"` the answer is the JSON of that file's `warnings` and `ids`.
        """
        return self._http.send("GET", _path("jobs", job_id, "network"), **query)

    def download_network(self, network_id: str, **query: Any) -> bytes:
        """Return a stored network as a file, with the same `format` and `report`."""
        return self._http.send("GET", _path("networks", network_id), **query)

    def cancel(self, job_id: str) -> Job:
        return self._job(self._http.send("POST", _path("jobs", job_id, "cancel")))

    def delete_job(self, job_id: str) -> None:
        self._delete(_path("jobs", job_id))

    def upload(self, network: Network | Document | File, alias: str | None = None, **query: Any) -> dict[str, Any]:
        """Store a network or its file. The answer has its `id` and `warnings`.

        `query` may name an `encoding`, or the stored CGMES network that is the `base` of a new SSH.
        """
        if isinstance(network, str | PathLike) and is_spread_over_files(Path(network)):
            if stored := self.upload_cgmes(network, alias, **query):
                return stored
            network = read(network, **query)
            query = {}
        body = _bytes(network) if isinstance(network, str | PathLike | bytes) else as_json(_document(network))
        stored = self._checked(self._http.send("POST", "/v1/networks", body, alias=alias, **query), "id", "warnings")
        remarks = network.remarks if isinstance(network, Network) else ()
        return stored | {"warnings": [*(each.to_document() for each in remarks), *stored["warnings"]]}

    def upload_cgmes(self, file: File, alias: str | None = None, **query: Any) -> dict[str, Any] | None:
        """Store CGMES files as they are, so that the service keeps them for `base` and `format="cgmes"`.

        Return None if they have to be read here, because they are not CGMES or are too large for the service.
        """
        if not (body := cgmes_upload(file)):
            return None
        try:
            return self.upload(body, alias, **query)
        except ServiceError as error:
            if error.code != "body_too_large" or query.get("base"):
                raise
            return None

    def network(self, network_id: str) -> dict[str, Any]:
        """A stored network, by its id or alias, in gridsolve's format."""
        return self._checked(self._http.send("GET", _path("networks", network_id)), "buses")

    def delete_network(self, network_id: str) -> None:
        self._delete(_path("networks", network_id))

    def example(self, name: str) -> dict[str, Any]:
        """One of the service's example requests, such as `load_flow`."""
        return self._checked(self._http.send("GET", f"/examples/{quote(name, safe='')}"), "calculation")

    def _delete(self, path: str) -> None:
        """Delete a job or a network.

        What is not there is as good as deleted: the answer to an earlier try may have been lost.
        """
        try:
            self._http.send("DELETE", path)
        except ServiceError as error:
            if error.code not in ("job_not_found", "network_not_found"):
                raise

    def _job(self, body: bytes) -> Job:
        document = self._checked(body, "id", "status", "progress")
        return Job(
            document["id"], document["status"], document["progress"], document, StateOnService(self, document["id"])
        )

    def _checked(self, body: bytes, *needed: str) -> dict[str, Any]:
        if not set(needed) <= (document := members(body)).keys():
            raise ServiceError(f"{self._http.url} does not answer as a gridsolve service does.", "not_gridsolve", 200)
        return document


@dataclass(frozen=True)
class StateOnService:
    """The solution of a job. It stays on the service until the solved network is asked for."""

    client: Client
    job_id: str

    def solved_network(self) -> Network:
        return Network.from_document(members(self.file("json"))).with_remarks(self.warnings("json"))

    def file(self, format: str) -> bytes:
        try:
            return self.client.download_solved_network(self.job_id, format=format)
        except ServiceError as error:
            if error.code == "no_state":
                raise CalculationFailed(error.code, error.detail) from None
            raise

    def warnings(self, format: str) -> list[Notice]:
        """Return the warnings that go with the solved network in this format."""
        report = members(self.client.download_solved_network(self.job_id, format=format, report="true"))
        return [Notice(**each) for each in report["warnings"]]


def _path(*names: str) -> str:
    return "/v1/" + "/".join(quote(name, safe="") for name in names)


def _network_field(network: Network | Document | str | Job) -> Document:
    """Return the field by which a request names this network."""
    if isinstance(network, Job):
        return {"from_job": network.id}
    if isinstance(network, str):
        return {"network_id": network}
    return {"network": _document(network)}


def _document(network: Network | Document) -> Document:
    if isinstance(network, NetworkFile):
        return network.document
    if isinstance(network, Network):
        return network.to_document()
    return network


def _bytes(file: File) -> bytes:
    return file if isinstance(file, bytes) else Path(file).read_bytes()
