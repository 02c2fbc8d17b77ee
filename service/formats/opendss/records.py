"""The objects that a script has made so far, and how a command changes them."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

from gridsolve.service.formats.errors import quote
from gridsolve.service.formats.opendss import syntax
from gridsolve.service.formats.opendss.classes import KINDS, Property, Record, Values, class_of
from gridsolve.service.formats.opendss.effects import EFFECTS, FINISHERS, blank
from gridsolve.service.formats.opendss.syntax import Place, Words

# `like` leaves these as they are.
_OWN = ("bus1", "bus2", "enabled")
_UNREAD = object()


def _property(record: Record, name: str, text: str, last: Property | None) -> Property | None:
    """A value without a name is for the one after the last. None if the class is not checked."""
    declared, position = class_of(record.kind), last.position + 1 if last else 0
    if not declared.is_whole:
        is_placed = not name and declared.is_ordered and position < len(declared.properties)
        return declared.properties[position] if is_placed else declared.by_name.get(name)
    if text == "=" or (not name and position == len(declared.properties)):
        raise ValueError(f"{record.label} has a stray {quote(text)}")
    if name and name not in declared.by_name:
        raise ValueError(f"{record.label} has no property {quote(name)}")
    return declared.by_name[name] if name else declared.properties[position]


@dataclass
class Circuit:
    """Raises `ValueError` with what is wrong in a command."""

    frequency_hz: float = 60
    name: str | None = None
    records: dict[str, dict[str, Record]] = field(default_factory=lambda: {kind: {} for kind in KINDS})
    voltage_bases: tuple[float, ...] = (0.208, 0.48, 12.47, 24.9, 34.5, 115, 230)
    earth_model: str = "deri"
    load_multiplier: float = 1
    controls_act: bool = True
    mode: tuple[str, Place] | None = None  # unless it is the snapshot
    coordinates: dict[str, tuple[float, float]] = field(default_factory=dict)
    _blanks: dict[str, Values] = field(default_factory=dict)
    # By class: the words that have been read before, as most have.
    _known: dict[str, dict[tuple[str, str], tuple[Property, Any]]] = field(default_factory=lambda: defaultdict(dict))

    def all(self, kind: str) -> list[Record]:
        return list(self.records[kind].values())

    def split(self, label: str) -> tuple[str, str]:
        kind, _, name = syntax.unquoted(label).partition(".")
        if (kind not in self.records and kind != "circuit") or not name:
            raise ValueError(f"{quote(label)} is not a known class with a name, such as line.l1")
        return kind, name

    def named(self, kind: str, name: str) -> Record:
        if (record := self.records.get(kind, {}).get(name)) is None:
            raise ValueError(f"{kind}.{name[:80]} is not defined")
        return record

    def add(self, kind: str, name: str, place: Place) -> Record:
        if kind not in self._blanks:
            self._blanks[kind] = blank(kind)
        values = self._blanks[kind].copy()
        values["basefreq"] = self.frequency_hz
        if kind == "line":
            values["earthmodel"] = self.earth_model
        record = self.records[kind][name] = Record(kind, name, place, values)
        return record

    def edit(self, record: Record, words: Words, place: Place) -> None:
        """The properties act in turn."""
        effects, values, known = EFFECTS.get(record.kind, {}), record.values, self._known[record.kind]
        found: Property | None = None
        for word in words:
            found, value = known.get(word) or (_property(record, *word, found), _UNREAD)
            if found is None:
                continue
            try:
                if value is _UNREAD:
                    if not syntax.unquoted(word[1]) or not (found.parse or found.refers_to):
                        continue
                    value = found.parse(word[1]) if found.parse else self._referred(record, found, word[1])
                    if word[0] and found.parse:
                        known[word] = found, value
                values[found.name] = value
                if found.only:
                    self._note_lack(record, found, value, place)
                elif found.name in effects:
                    effects[found.name](values, value)
            except ValueError as reason:
                raise ValueError(f"{found.name} of {record.label} is wrong: {reason}") from None
        if record.kind in FINISHERS:
            FINISHERS[record.kind](values)

    def _note_lack(self, record: Record, found: Property, value: Any, place: Place) -> None:
        (modelled,) = found.only or (None,)
        if value == modelled or (isinstance(value, str) and (value == "none" or (modelled or "").startswith(value))):
            record.lacking.pop(found.name, None)
        else:
            record.lacking[found.name] = place

    def _referred(self, record: Record, found: Property, text: str) -> Any:
        name, kind = syntax.unquoted(text), found.refers_to
        if kind == "shape":
            shape = self.records["loadshape"].get(name)
            if shape and shape.values["useactual"]:  # it sets the power
                record.lacking[f"{found.name} shape with useactual"] = record.place
            return None
        if kind.endswith("[]"):
            return tuple(self.named(kind[:-2], each) for each in syntax.entries(text))
        other = self.named(*self.split(text)) if kind == "any" else self.named(kind, name)
        if found.name != "like":
            return other
        own = {key: record.values[key] for key in _OWN if key in record.values}
        if (buses := record.values.get("each bus")) is not None:
            own["each bus"] = (buses + (None,) * other.values["windings"])[: other.values["windings"]]
        record.values.update(other.values | own)
        record.lacking = dict(other.lacking)
        return None
