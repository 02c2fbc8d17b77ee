"""A network file as it was sent, and the views of it that the formats share."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from gridsolve.service.formats.archive import Archive, is_zip
from gridsolve.service.formats.errors import invalid
from gridsolve.service.formats.json_text import NotFinite, read_json
from gridsolve.service.formats.limits import USUAL_LIMITS, Limits
from gridsolve.service.formats.text import preview, to_utf8
from gridsolve.solver import Notice

_HEAD_BYTES = 1 << 16


@dataclass(frozen=True)
class Upload:
    """The bytes of a network file, with the settings for reading it. Each view of them is made only once.

    `master` names the file to start from in an archive.
    """

    data: bytes
    encoding: str | None = None
    master: str | None = None
    limits: Limits = USUAL_LIMITS
    keep_files: bool = False  # whether a CGMES model's files are to be stored with the network
    base: bytes | None = None  # the stored files of the CGMES model for which this is a new state
    warnings: list[Notice] = field(default_factory=list)  # about the text itself

    @cached_property
    def archive(self) -> Archive | None:
        return Archive(self.data, self.limits) if is_zip(self.data) else None

    @cached_property
    def head(self) -> str:
        """The start of the text, good enough to tell a format by, whatever its encoding. An archive has none."""
        return "" if is_zip(self.data) else preview(self.data[:_HEAD_BYTES])

    @cached_property
    def is_json(self) -> bool:
        return self.head.lstrip().startswith("{")

    @property
    def json(self) -> dict[str, Any]:
        """The JSON object. It may have NaN, which the tools that are written in Python save."""
        return self._parsed[0]

    @property
    def json_keys(self) -> set[str]:
        """The keys of the outermost object, in lower case; none if the file is not JSON."""
        return {key.strip().lower() for key in self.json} if self.is_json else set()

    @property
    def strict_json(self) -> dict[str, Any]:
        """The JSON object, for our own format, which refuses NaN."""
        content, not_finite = self._parsed
        if not_finite:
            raise not_finite
        return content

    @cached_property
    def _parsed(self) -> tuple[dict[str, Any], NotFinite | None]:
        data = to_utf8(self.data, self.encoding, self.warnings)
        try:
            content = read_json(data, limits=self.limits)
            not_finite = None
        except NotFinite as refusal:
            content = read_json(data, limits=self.limits, allow_nan=True)
            not_finite = refusal
        if not isinstance(content, dict):
            raise invalid("wrong_type", "A network must be a JSON object.")
        return content, not_finite
