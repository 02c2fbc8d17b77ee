"""Runs a script's commands on a circuit. A script is data: nothing is solved, written or started."""

from collections.abc import Callable
from functools import partial
from typing import Any, ClassVar

import re2

from gridsolve.service.formats.draft import Draft
from gridsolve.service.formats.errors import invalid, quote
from gridsolve.service.formats.limits import Limits
from gridsolve.service.formats.opendss import syntax
from gridsolve.service.formats.opendss.classes import Record, earth_model
from gridsolve.service.formats.opendss.commands import COMMANDS, COMMANDS_NOT_MODELLED, OPTIONS, OPTIONS_NOT_MODELLED
from gridsolve.service.formats.opendss.files import Files, find_script
from gridsolve.service.formats.opendss.records import Circuit
from gridsolve.service.formats.opendss.switching import every_conductor, follow_device, switch
from gridsolve.service.formats.opendss.syntax import Place, Words, first_beginning, unquoted, words_of
from gridsolve.service.formats.text import decode_or_guess

_MOST_NESTING = 32
_LONGEST_PATTERN = 500
# Redirect and BatchEdit run text again. All that is run may be this many characters, plus so many times the files'.
_FREE_CHARACTERS, _REPEATS = 2_000_000, 20
_CHARACTERS_PER_COMMAND = 20


class Script:
    def __init__(self, files: Files, encoding: str | None, limits: Limits, draft: Draft) -> None:
        self.circuit = Circuit()
        self._files, self._encoding, self._limits, self._draft = files, encoding, limits, draft
        self._texts: dict[str, str] = {}
        self._running: list[str] = []
        self._allowance, self._value_count, self._record_count = _FREE_CHARACTERS, 0, 0
        self._active: Record | None = None
        self._place, self._line = Place("", 0), ""

    def run(self, name: str) -> None:
        if name in self._running:
            raise invalid("invalid_opendss", f"At {self._place}, {quote(name)} is run from within itself.")
        if len(self._running) >= _MOST_NESTING:
            raise invalid("limit_exceeded", f"At {self._place}, files are nested more than {_MOST_NESTING} deep.")
        self._running.append(name)
        for number, line in syntax.lines_of(self._text(name)):
            place = self._place = Place(name, number)
            self._line = line
            self._value_count += line.count("=")
            self._limits.check_values(self._value_count)
            try:
                if words := words_of(line.lower()):
                    self._run_command(words)
            except (ValueError, ArithmeticError) as reason:
                words_for_it = reason if isinstance(reason, ValueError) else "its values cannot be calculated with"
                raise invalid("invalid_opendss", f"At {place}, {words_for_it}.") from None
        self._running.pop()

    def _text(self, name: str) -> str:
        if name not in self._texts:
            text, is_guess = decode_or_guess(self._files.read(name), self._encoding)
            if is_guess and not all(value.isascii() for line in text.splitlines() for _, value in words_of(line)):
                words = f"{quote(name) if name else 'The script'} is not UTF-8; name its encoding if ids look wrong."
                self._draft.warn(words, "ambiguous_encoding")
            self._texts[name] = text
            self._allowance += _REPEATS * len(text)
        self._spend(len(self._texts[name]))
        return self._texts[name]

    def _spend(self, characters: int) -> None:
        self._allowance -= characters + _CHARACTERS_PER_COMMAND
        if self._allowance < 0:
            words = f"Redirect and BatchEdit have run the script's text more than {_REPEATS} times over"
            raise invalid("limit_exceeded", f"At {self._place}, {words}.")

    def _run_command(self, words: Words) -> None:
        name, first = words[0]
        if name:  # class.name.property=value
            label, _, key = name.rpartition(".")
            self._edit([("", label), (key, first), *words[1:]]) if label else self._more(words)
        elif (command := first_beginning(first, COMMANDS)) in self._COMMANDS:
            self._COMMANDS[command](self, words[1:2] if command == "select" else words[1:])
        elif command is None:
            raise ValueError(f"{quote(first)} is not a command")
        elif command in COMMANDS_NOT_MODELLED:
            raise invalid("not_modelled", f"At {self._place}, the command {command} is not modelled.")

    def _object(self, words: Words) -> tuple[str, str]:
        if not words or not "object".startswith(words[0][0]):
            raise ValueError("the command needs an object, such as line.l1")
        return self.circuit.split(words[0][1])

    def _new(self, words: Words) -> None:
        circuit, (kind, name) = self.circuit, self._object(words)
        if kind == "circuit":
            if circuit.name is not None:
                raise ValueError("a second circuit needs a Clear before it")
            circuit.name, kind, name = name, "vsource", "source"
        if (record := circuit.records[kind].get(name)) is None:
            self._record_count += 1
            self._limits.check_rows(self._record_count, "objects")
            record = circuit.add(kind, name, self._place)
        elif "bus1" in record.values or kind == "transformer":
            self._draft.warn(f"At {self._place}, {record.label} is defined again, which only edits it.", "duplicate_id")
        self._active = record
        self._more(words[1:])

    def _edit(self, words: Words) -> None:
        kind, name = self._object(words)
        self._active = self.circuit.named(*(("vsource", "source") if kind == "circuit" else (kind, name)))
        self._more(words[1:])

    def _more(self, words: Words) -> None:
        if self._active is None:
            raise ValueError("there is no object to go on with")
        self.circuit.edit(self._active, words, self._place)
        if "switchedobj" in self._active.values:
            follow_device(self.circuit, self._active, self._place, self._draft)

    def _ask(self, words: Words) -> None:
        """Nothing is answered, but `More` goes on with the object that was asked about."""
        kind, _, name = unquoted(words[0][1]).rpartition(".")[0].partition(".") if words else ("", "", "")
        self._active = self.circuit.records.get(kind, {}).get(name, self._active)

    def _batch_edit(self, words: Words) -> None:
        kind, _ = self._object(words)
        pattern, options = unquoted(words_of(self._line)[1][1]).partition(".")[2], re2.Options()
        if len(pattern) > _LONGEST_PATTERN:
            raise invalid("limit_exceeded", f"At {self._place}, the pattern has over {_LONGEST_PATTERN} characters.")
        options.case_sensitive, options.log_errors, options.max_mem = False, False, 1 << 20
        try:
            finds = re2.compile(".*" if pattern == "*" else pattern, options).search
        except re2.error:
            raise ValueError(f"the pattern {quote(pattern)} is too large, or no regular expression") from None
        self._spend(50 * len(pattern))
        self._edit_each(kind, finds, words[1:])

    def _edit_each(self, kind: str, is_meant: Callable[[str], object], words: Words) -> None:
        size = sum(len(name) + len(text) for name, text in words)
        for name, record in self.circuit.records.get(kind, {}).items():
            self._spend(len(name) + size * bool(meant := is_meant(name)))
            if meant:
                self._active = record
                self._more(words)

    def _enable(self, words: Words, answer: str) -> None:
        kind, name = self._object(words)
        if name == "*":
            self._edit_each(kind, bool, [("enabled", answer)])
        else:
            self._edit([words[0], ("enabled", answer)])

    def _switch(self, words: Words, opening: bool) -> None:
        record = self.circuit.named(*self._object(words))
        terminal, conductor = (round(syntax.number(text)) for _, text in [*words[1:3], ("", "0"), ("", "0")][:2])
        switch(record, terminal or 1, [conductor] if conductor else every_conductor(record), opening)

    def _clear(self, _: Words) -> None:
        self.circuit, self._active = Circuit(self.circuit.frequency_hz), None

    def _set(self, words: Words) -> None:
        circuit, option = self.circuit, ""
        for name, text in words:
            option = first_beginning(name, OPTIONS) or "" if name else "skipped"
            if not option:
                raise ValueError(f"{quote(name)} is not an option")
            if option == "voltagebases":
                circuit.voltage_bases = tuple(kv for kv in syntax.numbers(text) if kv > 0)
            elif option == "defaultbasefrequency":
                circuit.frequency_hz = syntax.number(text)
            elif option == "earthmodel":
                circuit.earth_model = earth_model(text)
            elif option == "loadmult":
                circuit.load_multiplier = syntax.number(text)
            elif option == "controlmode":
                circuit.controls_act = not "off".startswith(unquoted(text))
            elif option == "mode":
                circuit.mode = None if unquoted(text).startswith("s") else (unquoted(text), self._place)
            elif not self._changes_nothing(option, text):
                raise invalid("not_modelled", f"At {self._place}, the option {option}={quote(text)} is not modelled.")

    def _changes_nothing(self, option: str, text: str) -> bool:
        if option in ("frequency", "basefrequency"):
            return syntax.number(text) == self.circuit.frequency_hz
        return option not in OPTIONS_NOT_MODELLED or unquoted(text) in OPTIONS_NOT_MODELLED[option]

    def _path(self) -> str:
        if len(words := words_of(self._line)) < 2:
            raise ValueError("the command needs a file")
        return unquoted(words[1][1])

    def _redirect(self, _: Words) -> None:
        if (name := find_script(self._files, self._path(), self._place.file)) is None:
            words = "is missing. Only the upload is searched, or on disk the master's root folder"
            raise invalid("missing_file", f"At {self._place}, {quote(self._path())} {words}.")
        self.run(name)

    def _bus_coordinates(self, _: Words) -> None:
        """They only serve the diagram, so nothing here is refused."""
        if (name := self._files.find(self._path(), self._place.file)) is None:
            words = f"At {self._place}, {quote(self._path())} is missing, so its buses have no coordinates."
            self._draft.warn(words, "missing_file")
            return
        for _number, line in syntax.lines_of(self._text(name).lower()):
            try:
                bus, x, y = line.replace(",", " ").split()[:3]
                self.circuit.coordinates[bus.strip("\"'")] = syntax.number(x), syntax.number(y)
            except ValueError:
                continue

    _COMMANDS: ClassVar[dict[str, Callable[[Any, Words], None]]] = {
        **dict.fromkeys(("more", "m", "~"), _more),
        **dict.fromkeys(("redirect", "compile"), _redirect),
        **dict.fromkeys(("clear", "clearall"), _clear),
        **dict.fromkeys(("set", "solve"), _set),
        **dict.fromkeys(("edit", "select"), _edit),
        "new": _new,
        "?": _ask,
        "batchedit": _batch_edit,
        "enable": partial(_enable, answer="yes"),
        "disable": partial(_enable, answer="no"),
        "open": partial(_switch, opening=True),
        "close": partial(_switch, opening=False),
        "buscoords": _bus_coordinates,
    }
