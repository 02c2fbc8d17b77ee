"""The interpreter that runs a script's commands on a circuit. Nothing is solved, written or started."""

import re
from collections.abc import Callable
from functools import partial
from typing import Any, ClassVar

import re2

from gridsolve.service.formats.draft import Draft
from gridsolve.service.formats.errors import invalid, quote
from gridsolve.service.formats.opendss.script import syntax
from gridsolve.service.formats.opendss.script.circuit import Circuit
from gridsolve.service.formats.opendss.script.classes import Record
from gridsolve.service.formats.opendss.script.commands import COMMANDS, COMMANDS_NOT_MODELLED
from gridsolve.service.formats.opendss.script.curves import Curves
from gridsolve.service.formats.opendss.script.files import Files, find_script
from gridsolve.service.formats.opendss.script.options import set_option
from gridsolve.service.formats.opendss.script.properties import CONTROLS_NOT_MODELLED, UNUSED
from gridsolve.service.formats.opendss.script.switching import every_conductor, follow_device, switch
from gridsolve.service.formats.opendss.script.syntax import Place, Words, first_beginning, unquoted, words_of
from gridsolve.service.formats.text import decode_or_guess

_MOST_NESTING = 32
_LONGEST_PATTERN = 500
_VARIABLE = re.compile(r"""@[^\s,.^=|\])}"']+""")
# Redirect, BatchEdit and variables run text again. All that is run may be so many times the files' characters, and
# the free ones on top. Work that has no text is counted in characters too.
_REPEATS = 20
_FREE_CHARACTERS = 2_000_000
_CHARACTERS_PER_COMMAND = 20
_CHARACTERS_PER_PATTERN_CHARACTER = 50


class Script:
    """A script that is being run. Afterwards `circuit` holds its end state."""

    def __init__(self, files: Files, encoding: str | None, draft: Draft) -> None:
        self.circuit = Circuit(Curves(files, draft.limits), draft)
        self._files = files
        self._encoding = encoding
        self._draft = draft
        self._texts: dict[str, str] = {}
        self._running: list[str] = []
        self._variables: dict[str, str] = {}
        self._characters_left = _FREE_CHARACTERS
        self._value_count = 0
        self._record_count = 0
        self._active: Record | None = None  # the object that More goes on with
        self._place = Place("", 0)
        self._line = ""  # in its own letter case, which paths and patterns need
        self._last_compiled = ""  # Compile leaves OpenDSS in that file's folder

    def run(self, name: str) -> None:
        """Run the commands of one file."""
        if name in self._running:
            raise invalid("invalid_opendss", f"At {self._place}, {quote(name)} is run from within itself.")
        if len(self._running) >= _MOST_NESTING:
            raise invalid("limit_exceeded", f"At {self._place}, files are nested more than {_MOST_NESTING} deep.")
        self._running.append(name)
        for number, line in syntax.lines_of(self._text(name)):
            place = Place(name, number)
            self._place = place
            try:
                self._run_line(line)
            except ValueError as reason:
                raise invalid("invalid_opendss", f"At {place}, {reason}.") from None
            except ArithmeticError:
                raise invalid("invalid_opendss", f"At {place}, its values cannot be calculated with.") from None
        self._running.pop()

    def _text(self, name: str) -> str:
        if name not in self._texts:
            text, is_guess = decode_or_guess(self._files.read(name), self._encoding)
            if is_guess and not all(value.isascii() for line in text.splitlines() for _, value in words_of(line)):
                words = f"{quote(name) if name else 'The script'} is not UTF-8; name its encoding if ids look wrong."
                self._draft.warn(words, "ambiguous_encoding")
            self._texts[name] = text
            self._characters_left += _REPEATS * len(text)
        self._spend(len(self._texts[name]))
        return self._texts[name]

    def _spend(self, characters: int) -> None:
        self._characters_left -= characters + _CHARACTERS_PER_COMMAND
        if self._characters_left < 0:
            words = f"Redirect, BatchEdit and variables have run the script's text more than {_REPEATS} times over"
            raise invalid("limit_exceeded", f"At {self._place}, {words}.")

    def _run_line(self, line: str) -> None:
        if self._variables and "@" in line:
            line = " ".join(self._with_variables(name, text) for name, text in words_of(line))
        self._line = line
        self._value_count += line.count("=")
        self._draft.limits.check_values(self._value_count)
        words = words_of(line.lower())
        if not words:
            return
        name, first = words[0]
        if name:  # class.name.property=value, or property=value for the active object
            label, _, key = name.rpartition(".")
            if label:
                self._edit([("", label), (key, first), *words[1:]])
            else:
                self._more(words)
            return
        command = first_beginning(first, COMMANDS)
        if command in self._COMMANDS:
            self._COMMANDS[command](self, words[1:])
        elif command is None:
            raise ValueError(f"{quote(first)} is not a command")
        elif command in COMMANDS_NOT_MODELLED:
            raise invalid("not_modelled", f"At {self._place}, the command {command} is not modelled.")

    def _with_variables(self, name: str, text: str) -> str:
        """Write a word again, with the values of the variables in it."""

        def value_of(variable: re.Match[str]) -> str:
            value = self._variables.get(variable[0].lower(), variable[0])
            self._spend(len(value))
            return unquoted(value) if syntax.is_quoted(text) else value

        written = _VARIABLE.sub(value_of, text)
        return f"{name}={written}" if name else written

    def _set_variables(self, _: Words) -> None:
        self._variables |= {name.lower(): text for name, text in words_of(self._line) if name.startswith("@")}

    def _object(self, words: Words) -> tuple[str, str]:
        """Return the class and the name of the object that a command begins with."""
        if not words or not "object".startswith(words[0][0]):
            raise ValueError("the command needs an object, such as line.l1")
        return self.circuit.split(words[0][1])

    def _new(self, words: Words) -> None:
        circuit = self.circuit
        kind, name = self._object(words)
        if kind == "circuit":
            if circuit.name is not None:
                raise ValueError("a second circuit needs a Clear before it")
            circuit.name = name
            kind, name = "vsource", "source"
        record = circuit.records[kind].get(name)
        if record is None:
            self._record_count += 1
            self._draft.limits.check_rows(self._record_count, "objects")
            record = circuit.add(kind, name, self._place)
        elif "bus1" in record.values or kind == "transformer":
            self._draft.warn(f"At {self._place}, {record.label} is defined again, which only edits it.", "duplicate_id")
        self._active = record
        self._more(words[1:])

    def _edit(self, words: Words) -> None:
        kind, name = self._object(words)
        if kind in UNUSED:  # OpenDSS has some of these built in, so they need not be defined
            self._new(words)
            return
        if kind == "circuit":
            kind, name = "vsource", "source"
        self._active = self.circuit.named(kind, name)
        self._more(words[1:])

    def _select(self, words: Words) -> None:
        self._edit(words[:1])

    def _more(self, words: Words) -> None:
        if self._active is None:
            raise ValueError("there is no object to go on with")
        self.circuit.edit(self._active, words, self._place)
        if "switchedobj" in self._active.values:
            follow_device(self.circuit, self._active, self._place, self._draft)

    def _ask(self, words: Words) -> None:
        """Skip a question about a property. Its object still becomes the active one."""
        if words:
            label = unquoted(words[0][1]).rpartition(".")[0]
            kind, _, name = label.partition(".")
            self._active = self.circuit.records.get(kind, {}).get(name, self._active)

    def _batch_edit(self, words: Words) -> None:
        kind, _ = self._object(words)
        pattern = unquoted(words_of(self._line)[1][1]).partition(".")[2]
        if len(pattern) > _LONGEST_PATTERN:
            raise invalid("limit_exceeded", f"At {self._place}, the pattern has over {_LONGEST_PATTERN} characters.")
        options = re2.Options()  # RE2 never backtracks, so no pattern can run for long
        options.case_sensitive = False
        options.log_errors = False
        options.max_mem = 1 << 20
        try:
            matches = re2.compile(".*" if pattern == "*" else pattern, options).search
        except re2.error:
            raise ValueError(f"the pattern {quote(pattern)} is too large, or no regular expression") from None
        self._spend(_CHARACTERS_PER_PATTERN_CHARACTER * len(pattern))
        self._edit_each(kind, matches, words[1:])

    def _edit_each(self, kind: str, is_meant: Callable[[str], object], words: Words) -> None:
        characters = sum(len(name) + len(text) for name, text in words)
        for name, record in self.circuit.records.get(kind, {}).items():
            self._spend(len(name))
            if is_meant(name):
                self._spend(characters)
                self._active = record
                self._more(words)

    def _enable(self, words: Words, answer: str) -> None:
        kind, name = self._object(words)
        if name == "*":
            self._edit_each(kind, bool, [("enabled", answer)])
        else:
            self._edit([words[0], ("enabled", answer)])

    def _switch(self, words: Words, opening: bool) -> None:
        """Open or close an element. The terminal is the first, and the conductors are all, unless they are given."""
        record = self.circuit.named(*self._object(words))
        given = [round(syntax.number(text)) for _, text in words[1:3]]
        terminal, conductor = (*given, 0, 0)[:2]
        switch(record, terminal or 1, [conductor] if conductor else every_conductor(record), opening)

    def _clear(self, _: Words) -> None:
        self._spend(10 * _CHARACTERS_PER_COMMAND)
        self.circuit = Circuit(self.circuit.curves, self._draft, self.circuit.frequency_hz)
        self._active = None

    def _set(self, words: Words) -> None:
        for name, text in words:
            if name:
                set_option(self.circuit, name, text, self._place)

    def _build_matrix(self, _: Words) -> None:
        self.circuit.build_matrix()

    def _solve(self, words: Words) -> None:
        """Take a solution's options, and note the taps, capacitors and other controls that could move in it."""
        self._set(words)
        self.circuit.build_matrix()
        for kind in ("regcontrol", "capcontrol", "invcontrol", *CONTROLS_NOT_MODELLED):
            for control in filter(self.circuit.may_act, self.circuit.records[kind].values()):
                moved = control.values.get("transformer") or control.values.get("capacitor") or control
                moved.values["moved at"] = self._place
            self._spend(len(self.circuit.records[kind]))

    def _path(self) -> str:
        words = words_of(self._line)
        if len(words) < 2:
            raise ValueError("the command needs a file")
        return unquoted(words[1][1])

    def _find(self, find: Callable[[str, str], str | None]) -> str | None:
        """Find the file that the command names: beside the running one, else beside the one that was compiled last."""
        return find(self._path(), self._place.file) or find(self._path(), self._last_compiled or self._place.file)

    def _redirect(self, _: Words, compiles: bool) -> None:
        name = self._find(partial(find_script, self._files))
        if name is None:
            words = "is missing. Only the upload is searched, or on disk the master's root folder"
            raise invalid("missing_file", f"At {self._place}, {quote(self._path())} {words}.")
        self.run(name)
        if compiles:
            self._last_compiled = name

    def _bus_coordinates(self, _: Words) -> None:
        """Read the buses' coordinates. They only serve the diagram, so nothing here is refused."""
        name = self._find(self._files.find)
        if name is None:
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
        "new": _new,
        "edit": _edit,
        "select": _select,
        **dict.fromkeys(("more", "m", "~"), _more),
        "?": _ask,
        "batchedit": _batch_edit,
        "enable": partial(_enable, answer="yes"),
        "disable": partial(_enable, answer="no"),
        "open": partial(_switch, opening=True),
        "close": partial(_switch, opening=False),
        **dict.fromkeys(("clear", "clearall"), _clear),
        "set": _set,
        "var": _set_variables,
        "solve": _solve,
        **dict.fromkeys(("calcvoltagebases", "buildy"), _build_matrix),
        "redirect": partial(_redirect, compiles=False),
        "compile": partial(_redirect, compiles=True),
        "buscoords": _bus_coordinates,
    }
