"""The circuit that a script has built so far, and how a command changes one of its objects."""

from collections import defaultdict
from typing import Any

from gridsolve.service.formats.draft import Draft
from gridsolve.service.formats.errors import quote
from gridsolve.service.formats.opendss.script import syntax
from gridsolve.service.formats.opendss.script.classes import KINDS, Property, Record, Values, class_of
from gridsolve.service.formats.opendss.script.curves import Curves
from gridsolve.service.formats.opendss.script.effects import EFFECTS, FINISHERS, blank
from gridsolve.service.formats.opendss.script.effects.injections import take_peak_power
from gridsolve.service.formats.opendss.script.effects.lines import apply_pending_sequences
from gridsolve.service.formats.opendss.script.syntax import Place, Words

# `like` leaves these as they are.
_NOT_COPIED = ("bus1", "bus2", "enabled")
_UNREAD = object()
_USUAL_ORDER = 6
_VALUES_PER_ENTRY = 16  # R, X and C, each of which is calculated and copied several times
# The load shape that OpenDSS has built in, by the hour.
_DEFAULT_SHAPE = (
    "[.677 .6256 .6087 .5833 .58028 .6025 .657 .7477 .832 .88 .94 .989 .985 .98 .9898 .999 1 .958 .936 .913 .876 .876"
    " .828 .756]"
)


class Circuit:
    """The objects and the options of a script. Its methods raise `ValueError` with what is wrong in a command."""

    def __init__(self, curves: Curves, draft: Draft, frequency_hz: float = 60) -> None:
        self.curves = curves
        self.name: str | None = None
        self.records: dict[str, dict[str, Record]] = {kind: {} for kind in KINDS}
        self.coordinates: dict[str, tuple[float, float]] = {}
        self.frequency_hz = frequency_hz
        self.frequency_place: Place | None = None  # where DefaultBaseFrequency changed after the circuit was made
        self.voltage_bases: tuple[float, ...] = (0.208, 0.48, 12.47, 24.9, 34.5, 115, 230)
        self.earth_model = "deri"
        self.load_multiplier = 1.0
        self.generator_multiplier = 1.0
        self.controls_act = True
        self.mode: tuple[str, Place] | None = None  # None is the snapshot
        self._draft = draft
        self._matrix_value_count = 0
        self._blanks: dict[str, Values] = {}
        self._edited_lines: dict[str, Record] = {}
        # By class: the words that have been read before, as most have in a large script.
        self._known_words: dict[str, dict[tuple[str, str], tuple[Property, Any]]] = defaultdict(dict)
        nowhere = Place("", 0)
        self.edit(self.add("loadshape", "default", nowhere), [("mult", _DEFAULT_SHAPE)], nowhere)

    def all(self, kind: str) -> list[Record]:
        return list(self.records[kind].values())

    def split(self, label: str) -> tuple[str, str]:
        """Split a label such as line.l1 into the class and the name."""
        kind, _, name = syntax.unquoted(label).partition(".")
        if (kind not in self.records and kind != "circuit") or not name:
            raise ValueError(f"{quote(label)} is not a known class with a name, such as line.l1")
        return kind, syntax.short_name(name)

    def named(self, kind: str, name: str) -> Record:
        record = self.records.get(kind, {}).get(name)
        if record is None:
            raise ValueError(f"{kind}.{name[:80]} is not defined")
        return record

    def may_act(self, control: Record) -> bool:
        """Tell whether OpenDSS would let a control act now."""
        return self.controls_act and control.values["enabled"] and control.values.get("maxtapchange") != 0

    def add(self, kind: str, name: str, place: Place) -> Record:
        """Make an object with its class's defaults."""
        if kind not in self._blanks:
            self._blanks[kind] = blank(kind)
        values = self._blanks[kind].copy()
        values["basefreq"] = self.frequency_hz
        if kind == "line":
            values["earthmodel"] = self.earth_model
        elif kind == "invcontrol":
            values["earlier units"] = {each: len(self.records[each]) for each in ("pvsystem", "storage")}
        self.records[kind][name] = Record(kind, name, place, values)
        return self.records[kind][name]

    def edit(self, record: Record, words: Words, place: Place) -> None:
        """Set some properties. They act in turn, each with its effects on the others."""
        values = record.values
        effects = EFFECTS.get(record.kind, {})
        known_words = self._known_words[record.kind]
        found: Property | None = None
        for word in words:
            found, value = known_words.get(word) or (_property(record, *word, found), _UNREAD)
            if found is None:
                continue
            try:
                if value is _UNREAD:
                    value = self._read(record, found, word, place)
                if value is _UNREAD:
                    continue
                values[found.name] = value
                if found.is_restricted:
                    _note_lack(record, found, value, place)
                elif found.name in effects:
                    effects[found.name](values, value)
                    if "r matrix" in values:
                        self.count_matrix(len(values["r matrix"]))
            except ValueError as reason:
                raise ValueError(f"{found.name} of {record.label} is wrong: {reason}") from None
        if record.kind in FINISHERS:
            FINISHERS[record.kind](values)
        elif record.kind == "line":
            self._edited_lines[record.name] = record

    def count_matrix(self, order: int) -> None:
        """Count the work on a matrix of many conductors against the limit on values. A few words can ask for it."""
        if order > _USUAL_ORDER:
            self._matrix_value_count += _VALUES_PER_ENTRY * order**2
            self._draft.limits.check_values(self._matrix_value_count, "values in matrices of many conductors")

    def build_matrix(self) -> None:
        """Do to the lines what OpenDSS does when it builds its admittance matrix, as at Solve or CalcVoltageBases."""
        for line in self._edited_lines.values():
            self.count_matrix(len(line.values["r matrix"]))
            if apply_pending_sequences(line.values):
                words = "has `switch` or sequence values before its matrices or its matrix line code"
                self._draft.warn(f"At {line.place}, {line.label} {words}; as in OpenDSS, the matrices are ignored.")
        self._edited_lines.clear()

    def _read(self, record: Record, found: Property, word: tuple[str, str], place: Place) -> Any:
        """Return a property's value, or `_UNREAD` if it is empty or of no use."""
        name, text = word
        if syntax.is_left_open(text) and "=" in text:
            words = f"{found.name} of {record.label} lacks its closing bracket or quote"
            self._draft.warn(f"At {place}, {words}; as in OpenDSS, the rest of the line is part of it.", "assumed")
        if not syntax.unquoted(text):
            return _UNREAD
        if found.refers_to:
            return self._referred(record, found, text)
        if found.parse is None:
            return _UNREAD
        value = found.parse(text)
        if found.parse is syntax.flag and not syntax.unquoted(text).startswith(("y", "t", "n", "f", "0")):
            self._draft.warn(
                f"At {place}, {found.name}={quote(text)} of {record.label} means no to OpenDSS.", "assumed"
            )
        if name:
            self._known_words[record.kind][word] = found, value
        return value

    def _referred(self, record: Record, found: Property, text: str) -> Any:
        """Return the object or the objects that a property names."""
        name = syntax.unquoted(text)
        kind = found.refers_to
        if found.name == "like":
            return _copy(self.named(kind, name), record)
        if kind in ("loadshape", "tshape"):
            return self._shape_named(record, kind, name)
        if kind.endswith("[]"):
            return tuple(self.named(kind.removesuffix("[]"), each) for each in syntax.entries(text))
        if kind == "any":
            return self.named(*self.split(text))
        if name == "none" and name not in self.records[kind] and kind == "xycurve":
            return None
        return self.named(kind, name)

    def _shape_named(self, record: Record, kind: str, name: str) -> Record | None:
        """Return a shape. One in actual kW also sets the power of a load or generator, to its peak."""
        shape = self.records[kind].get(name)
        if shape is None and name != "none":
            self._draft.remark(record.label, "The shape that these name is not defined, so they keep their power")
        if shape and shape.values.get("useactual") and record.kind in ("load", "generator"):
            take_peak_power(record, shape.values, self.curves.shape(shape))
        return shape


def _property(record: Record, name: str, text: str, last: Property | None) -> Property | None:
    """Find the property that a word sets. A value without a name is for the one after the last.

    Return None for a property that the class does not list and does not need to.
    """
    declared = class_of(record.kind)
    position = last.position + 1 if last else 0
    has_place = not name and declared.is_ordered and position < len(declared.properties)
    found = declared.properties[position] if has_place else declared.by_name.get(name)
    # The variables of a unit's dynamic equation are set as if they were its properties.
    if not declared.is_complete or record.values.get("dynamiceq"):
        return found
    if text == "=" or (found is None and not name):
        raise ValueError(f"{record.label} has a stray {quote(text)}")
    if found is None:
        raise ValueError(f"{record.label} has no property {quote(name)}")
    return found


def _note_lack(record: Record, found: Property, value: Any, place: Place) -> None:
    """Note whether a restricted property now has a value that is not modelled. A later edit may still undo it."""
    is_modelled = value == found.default
    if isinstance(value, str):
        is_modelled = value == "none" or (found.default or "").startswith(value)
    if is_modelled:
        record.lacking.pop(found.name, None)
    else:
        record.lacking[found.name] = place


def _copy(original: Record, record: Record) -> None:
    """Carry out `like`, which copies all but an object's buses and whether it is enabled."""
    kept = {key: record.values[key] for key in _NOT_COPIED if key in record.values}
    if "each bus" in record.values:
        count = original.values["windings"]
        kept["each bus"] = (record.values["each bus"] + (None,) * count)[:count]
    record.values.update(original.values | kept)
    record.lacking = dict(original.lacking)
