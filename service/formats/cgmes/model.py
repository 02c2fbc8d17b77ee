"""The objects of all files together, each with what every profile says of it."""

import re
from collections import defaultdict
from typing import Any

from gridsolve.service.formats.cgmes.rdf import VALUES_PER_OBJECT, Header, RdfFile, plain_id
from gridsolve.service.formats.errors import invalid, quote
from gridsolve.service.formats.exchange.text_record import TextRecord
from gridsolve.service.formats.limits import Limits
from gridsolve.solver import InvalidInput, Notice

# In the order of reading, and with what their URIs contain. The first to describe an object gives its class.
_PROFILES = {
    "EQ": re.compile("EquipmentCore|CoreEquipment"),
    "boundary": re.compile("Boundary"),
    "EQ part": re.compile("Operation|ShortCircuit"),
    "TP": re.compile("Topology"),
    "SSH": re.compile("SteadyStateHypothesis"),
    "SV": re.compile("StateVariables"),
    "GL": re.compile("GeographicalLocation"),
}
_IDLE_PROFILES = re.compile("Dynamics|DiagramLayout")
_IDLE_CLASSES = ("FullModel", "SvStatus", "SvSwitch")
# The ends of the names of the classes that change no flow, unless some equipment refers to them.
_POWERLESS_CLASSES = ("Control", "Limit", "Unit", "ControlArea")
_LABELS = ("", "name", "shortName", "description", "mRID")
_TRUTH = {"true": True, "false": False}


class CimObject(TextRecord):
    """`profile` is the last that described it."""

    def __init__(self, kind: str, id: str, values: dict[str, Any], profile: str) -> None:
        self.kind, self.id, self.values, self.profile = kind, id, values, profile

    def __str__(self) -> str:
        return f"{self.kind[:60]} {self.id[:100]}"

    def flag(self, field: str, default: bool | None = None) -> bool:
        if (value := self.values.get(field)) is None and default is not None:
            return default
        return _TRUTH[value] if value in _TRUTH else super().flag(field, default)

    def word(self, field: str) -> str:
        """The value of an enumeration, such as "voltage" of `…#RegulatingControlModeKind.voltage`."""
        return (self.values.get(field) or "").rpartition(".")[2].strip()

    def reference(self, field: str) -> str | None:
        return plain_id(value) if (value := self.values.get(field)) else None

    def scheduled(self, field: str) -> float:
        if self.values.get(field) is None:
            raise self.fault(f"{field} is missing; the SSH of its model gives it", "missing_field")
        return self.number(field)


class Model:
    def __init__(self, missing_models: list[str]) -> None:
        self.objects: dict[str, CimObject] = {}
        self.undefined: list[CimObject] = []  # what an SSH describes to no effect, as no EQ defines it
        self._by_class: defaultdict[str, list[CimObject]] = defaultdict(list)
        self._missing_models = missing_models
        self._referrers: dict[tuple[str, str], dict[str | None, list[CimObject]]] = {}

    def of_class(self, *kinds: str) -> list[CimObject]:
        return [found for kind in kinds for found in self._by_class.get(kind, ())]

    def find(self, source: CimObject | None, field: str) -> CimObject | None:
        """For references that only label an object, and so may lead nowhere."""
        return self.objects.get(source.reference(field) or "") if source else None

    def linked(self, source: CimObject, field: str) -> CimObject | None:
        """What the field refers to, if it is given."""
        if (id := source.reference(field)) is None:
            return None
        if id not in self.objects:
            raise self.dangling(source, f"its {field} {id[:100]} is in none of the files")
        return self.objects[id]

    def required(self, source: CimObject, field: str) -> CimObject:
        if (found := self.linked(source, field)) is None:
            raise source.fault(f"{field} is missing", "missing_field")
        return found

    def referring(self, kind: str, field: str, target: CimObject) -> list[CimObject]:
        """The objects of a class whose field refers to `target`."""
        if (kind, field) not in self._referrers:
            index = self._referrers[kind, field] = {}
            for source in self.of_class(kind):
                index.setdefault(source.reference(field), []).append(source)
        return self._referrers[kind, field].get(target.id, [])

    def dangling(self, source: CimObject, problem: str) -> InvalidInput:
        hint = ". Add the boundary set, or the other model that holds it"
        if self._missing_models:
            hint += f"; the headers depend on {', '.join(self._missing_models[:10])}, which the upload lacks"
        return source.fault(problem + hint, "unknown_reference")

    def add_file(self, file: RdfFile, profile: str, limits: Limits, value_count: int) -> int:
        """Returns the count of values, with those of this file."""
        objects, most_values = self.objects, limits.max_values
        for kind, id, values in file.descriptions(limits.max_depth):
            if (value_count := value_count + VALUES_PER_OBJECT + len(values)) > most_values:
                limits.check_values(value_count)
            if kind in _IDLE_CLASSES:
                continue
            if not id:
                raise invalid("missing_field", f"A {kind[:60]} in {quote(file.name)} has no rdf:ID or rdf:about.")
            if (known := objects.get(id)) is None:
                self._define(CimObject(kind, id, values, profile), file)
                continue
            if known.profile == profile and profile in ("EQ", "TP", "SSH"):
                _refuse_contradiction(known, values, file)
            known.values.update(values)  # type: ignore[attr-defined]
            known.profile = profile
        return value_count

    def _define(self, new: CimObject, file: RdfFile) -> None:
        """Add an object that no earlier file has. One that only an SSH has shows that its EQ is missing."""
        if new.profile != "SSH":
            self.objects[new.id] = new
            self._by_class[new.kind].append(new)
        elif new.kind.endswith(_POWERLESS_CLASSES) or new.is_off("inService"):
            self.undefined.append(new)
        else:
            raise self.dangling(new, f"{quote(file.name)} describes it, but no EQ defines it")


def _refuse_contradiction(known: CimObject, values: dict[str, Any], file: RdfFile) -> None:
    for field, value in values.items():
        if field not in _LABELS and _plain(known.values.get(field, value)) != _plain(value):
            problem = f"{field} has another value in {quote(file.name)}. Send one {known.profile} of each model"
            raise known.fault(problem, "conflicting_fields")


def _plain(value: str | None) -> float | str:
    try:
        return float(value or "")
    except ValueError:
        return plain_id(value or "")


def assemble(files: list[RdfFile], limits: Limits, warnings: list[Notice]) -> Model:
    headers = _current_headers(files, limits, warnings)
    profiles = {file: _profiles(header) for file, header in headers.items()}
    present = {header.id for header in headers.values()}
    missing = dict.fromkeys(id[:100] for header in headers.values() for id in header.depends_on if id not in present)
    for needed, content in (("EQ", "the equipment"), ("SSH", "the powers, switch states and taps")):
        if not any(needed in found for found in profiles.values()):
            detail = f"No file has the profile {needed}, which gives {content}. Send all of a model's files in one zip."
            raise invalid("missing_profile", detail)
    model, value_count = Model(list(missing)), 0
    for profile in _PROFILES:
        for file in (file for file, found in profiles.items() if found[:1] == [profile]):
            value_count = model.add_file(file, profile, limits, value_count)
    for file, header in headers.items():
        if not profiles[file] and not any(map(_IDLE_PROFILES.search, header.profiles)):
            warnings.append(Notice("", "ignored", f"{quote(file.name)} is of no profile that is read."))
    return model


def _current_headers(files: list[RdfFile], limits: Limits, warnings: list[Notice]) -> dict[RdfFile, Header]:
    """Without the models that another one supersedes."""
    headers = {file: file.header(limits.max_depth) for file in files}
    outdated = {id for header in headers.values() if header for id in header.supersedes if id != header.id}
    for file, header in headers.items():
        if header is None or header.id in outdated:
            reason = "is superseded" if header else "does not begin with a FullModel header"
            warnings.append(Notice("", "ignored", f"{quote(file.name)} {reason}, and is left out."))
    return {file: header for file, header in headers.items() if header and header.id not in outdated}


def _profiles(header: Header) -> list[str]:
    return [name for name, sign in _PROFILES.items() if any(map(sign.search, header.profiles))]
