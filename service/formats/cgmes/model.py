"""The objects of all files together, each with what every profile says of it."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from gridsolve.service.formats.cgmes.profiles import PROFILES, is_idle, main_profile, profiles_of
from gridsolve.service.formats.cgmes.rdf import SPELLING, VALUES_PER_OBJECT, Header, ModelFile, plain_id
from gridsolve.service.formats.errors import invalid, quote
from gridsolve.service.formats.exchange.text_record import TextRecord
from gridsolve.service.formats.limits import Limits
from gridsolve.solver import InvalidInput, Notice

_IDLE_CLASSES = ("FullModel", "SvStatus", "SvSwitch")
# The ends of the names of the classes that change no flow, unless some equipment refers to them.
_POWERLESS_CLASSES = ("Control", "Limit", "Unit", "ControlArea")
_LABELS = (SPELLING, "name")
_TRUTH = {"true": True, "false": False}


class CimObject(TextRecord):
    """One object of a model. `home` is the header of the file that defines it, and `profile` described it last."""

    def __init__(self, kind: str, id: str, values: dict[str, Any], profile: str, home: Header) -> None:
        self.kind = kind
        self.id = id
        self.values = values
        self.profile = profile
        self.home = home

    @property
    def spelling(self) -> str:
        """How a file refers to it. Other tools compare references letter by letter."""
        return self.values.get(SPELLING) or f"#_{self.id}"

    def __str__(self) -> str:
        return f"{self.kind[:60]} {self.id[:100]}"

    def flag(self, field: str, default: bool | None = None) -> bool:
        if (value := self.values.get(field)) is None and default is not None:
            return default
        return _TRUTH[value] if value in _TRUTH else super().flag(field, default)

    def word(self, field: str) -> str:
        """Return the value of an enumeration, such as "voltage" of `…#RegulatingControlModeKind.voltage`."""
        return (self.values.get(field) or "").rpartition(".")[2].strip()

    def reference(self, field: str) -> str | None:
        """Return the id that a field refers to, if it is given."""
        value = self.values.get(field)
        if not value:
            return None
        return value[2:] if value[:2] == "#_" else plain_id(value)  # the usual case is spelt out, for speed

    def scheduled(self, field: str) -> float:
        """Return a number that the SSH must give."""
        if self.values.get(field) is None:
            raise self.error(f"{field} is missing; the SSH of its model gives it", "missing_field")
        return self.number(field)


class Model:
    """All objects by their ids, with look-ups along their references. `headers` are those of the files."""

    def __init__(self, headers: list[Header], limits: Limits) -> None:
        self.headers = headers
        self.objects: dict[str, CimObject] = {}
        self.undefined: list[CimObject] = []  # what an SSH describes to no effect, as no EQ defines it
        self._by_class: defaultdict[str, list[CimObject]] = defaultdict(list)
        self._limits = limits
        self._value_count = 0
        present = {header.id for header in headers}
        needed = (id for header in headers for id in header.depends_on)
        self._missing_models = list(dict.fromkeys(id[:100] for id in needed if id not in present))
        self._referrers: dict[tuple[str, str], dict[str | None, list[CimObject]]] = {}

    def of_class(self, *kinds: str) -> list[CimObject]:
        return [found for kind in kinds for found in self._by_class.get(kind, ())]

    def find(self, source: CimObject | None, field: str) -> CimObject | None:
        """Return what a field refers to, or None. It is for references that only label, and so may lead nowhere."""
        return self.objects.get(source.reference(field) or "") if source else None

    def linked(self, source: CimObject, field: str) -> CimObject | None:
        """Return what a field refers to, if it is given. A reference to nothing is an error."""
        if (id := source.reference(field)) is None:
            return None
        if id not in self.objects:
            raise self.dangling(source, f"its {field} {id[:100]} is in none of the files")
        return self.objects[id]

    def required(self, source: CimObject, field: str) -> CimObject:
        """Return what a field refers to, which must be given."""
        if (found := self.linked(source, field)) is None:
            raise source.error(f"{field} is missing", "missing_field")
        return found

    def referring(self, kind: str, field: str, target: CimObject) -> list[CimObject]:
        """Return the objects of a class whose field refers to `target`."""
        if (kind, field) not in self._referrers:
            index = self._referrers[kind, field] = {}
            for source in self.of_class(kind):
                index.setdefault(source.reference(field), []).append(source)
        return self._referrers[kind, field].get(target.id, [])

    def dangling(self, source: CimObject, problem: str) -> InvalidInput:
        """Return the error for an object that needs a file which the upload lacks."""
        hint = ". Add the boundary set, or the other model that holds it"
        if self._missing_models:
            hint += f"; the headers depend on {', '.join(self._missing_models[:10])}, which the upload lacks"
        return source.error(problem + hint, "unknown_reference")

    def add_file(self, file: ModelFile, header: Header, profile: str) -> None:
        """Add the objects that a file defines, and what it says of those that are known."""
        objects = self.objects
        most_values = self._limits.max_values
        for kind, id, values in file.descriptions(self._limits.max_depth):
            self._value_count += VALUES_PER_OBJECT + len(values)
            if self._value_count > most_values:
                self._limits.check_values(self._value_count)
            if kind in _IDLE_CLASSES:
                continue
            if not id:
                raise invalid("missing_field", f"A {kind[:60]} in {quote(file.name)} has no rdf:ID or rdf:about.")
            known = objects.get(id)
            if known is None:
                self._define(CimObject(kind, id, values, profile, header), file)
                continue
            if known.profile == profile and profile in ("EQ", "TP", "SSH"):
                _refuse_contradiction(known, values, file)
            values.pop(SPELLING, None)
            known.values.update(values)  # type: ignore[attr-defined]
            known.profile = profile

    def _define(self, new: CimObject, file: ModelFile) -> None:
        """Add an object that no earlier file has. One that only an SSH has shows that its EQ is missing."""
        if new.profile != "SSH":
            self.objects[new.id] = new
            self._by_class[new.kind].append(new)
        elif new.kind.endswith(_POWERLESS_CLASSES) or new.is_off("inService"):
            self.undefined.append(new)
        else:
            raise self.dangling(new, f"{quote(file.name)} describes it, but no EQ defines it")


def _refuse_contradiction(known: CimObject, values: dict[str, Any], file: ModelFile) -> None:
    for field, value in values.items():
        if field not in _LABELS and _plain(known.values.get(field, value)) != _plain(value):
            problem = f"{field} has another value in {quote(file.name)}. Send one {known.profile} of each model"
            raise known.error(problem, "conflicting_fields")


def _plain(value: str | None) -> float | str:
    try:
        return float(value or "")
    except ValueError:
        return plain_id(value or "")


def assemble(files: Sequence[ModelFile], limits: Limits, warnings: list[Notice]) -> Model:
    """Read the files into one model, profile by profile."""
    headers = _current_headers(files, limits, warnings)
    present = {profile for header in headers.values() for profile in profiles_of(header)}
    for needed, content in (("EQ", "the equipment"), ("SSH", "the powers, switch states and taps")):
        if needed not in present:
            detail = f"No file has the profile {needed}, which gives {content}. Send all of a model's files in one zip."
            raise invalid("missing_profile", detail)
    model = Model(list(headers.values()), limits)
    for profile in PROFILES:
        for file, header in headers.items():
            if main_profile(header) == profile:
                model.add_file(file, header, profile)
    for file, header in headers.items():
        if not main_profile(header) and not is_idle(header):
            warnings.append(Notice("", "ignored", f"{quote(file.name)} is of no profile that is read."))
    return model


def _current_headers(files: Sequence[ModelFile], limits: Limits, warnings: list[Notice]) -> dict[ModelFile, Header]:
    """Return the headers of the files that have one, and that no other file supersedes."""
    headers = {file: file.header(limits.max_depth) for file in files}
    outdated = {id for header in headers.values() if header for id in header.supersedes if id != header.id}
    for file, header in headers.items():
        if header is None or header.id in outdated:
            reason = "is superseded" if header else "does not begin with a FullModel header"
            warnings.append(Notice("", "ignored", f"{quote(file.name)} {reason}, and is left out."))
    return {file: header for file, header in headers.items() if header and header.id not in outdated}
