"""Follow the statements of a `.m` case as far as they are understood, and refuse the rest by line."""

import re
from typing import Any

import numpy as np

from gridsolve.service.formats.counting import count_filled, count_sign
from gridsolve.service.formats.errors import place, unreadable
from gridsolve.service.formats.limits import USUAL_LIMITS, Limits
from gridsolve.service.formats.matpower.case import NETWORK_FIELDS
from gridsolve.service.formats.matpower.columns import CONSTANTS, INDEX_FUNCTIONS
from gridsolve.service.formats.matpower.expressions import Evaluator, Matrix, Workspace
from gridsolve.service.formats.matpower.statements import NotUnderstood, Tokens, statements

_HARMLESS_COMMANDS = ("clc", "close", "disp", "display", "format", "fprintf", "printf", "tic", "toc", "warning")
_BLOCK_STARTS = ("if", "for", "parfor", "while", "switch", "try")
_BLOCK_ENDS = ("end", "endif", "endfor", "endwhile", "endswitch", "end_try_catch", "endfunction")
_VERSION_1_OUTPUTS = ("baseMVA", "bus", "gen", "branch", "areas", "gencost")
_NETWORK_MATRIX = re.compile(rb"\.(?:bus|gen|branch)\s*+=\s*+\[([^\]]*+)")
_COMMENT = re.compile(rb"%[^\n]*+")
_SHORT_FILE = 1_000_000
_MOST_STATEMENTS = 100_000


def read_script(text: str, limits: Limits = USUAL_LIMITS) -> dict[str, Any]:
    """Return the fields of the case that a `.m` file defines. One that is not needed and not understood is None."""
    text = text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
    _check_size(text, limits)
    script = _Script(Workspace(cells_left=min(1e6 + len(text) / 2, limits.max_values)))
    try:
        with np.errstate(all="ignore"):
            for count, tokens in enumerate(statements(text)):
                if count == _MOST_STATEMENTS:
                    raise tokens.error(f"the file has more than {_MOST_STATEMENTS} statements")
                script.follow(tokens)
                if script.finished:
                    break
        return script.case()
    except NotUnderstood as error:
        detail = f"The MATPOWER case is not understood at {place(text, error.offset)}: {error.reason}."
        raise unreadable("invalid_matpower", detail) from None


def _check_size(text: str, limits: Limits) -> None:
    """Count a long file's values before it is parsed.

    Comments count as well, so a short file is left to the exact count of the matrices.
    """
    if len(text) < _SHORT_FILE:
        return
    data = text.encode("ascii", "replace")
    rows = 0
    limits.check_values(sum(count_sign(data, sign) for sign in ";,([{%"))
    limits.check_values(count_filled(data, b" \t\n,;[]()"))
    for matrix in _NETWORK_MATRIX.finditer(data):
        rows += count_filled(_COMMENT.sub(b"", matrix[1]), b";\n")
        limits.check_rows(rows)


class _Script:
    """The state of a file as its statements are followed: its variables, outputs and open blocks."""

    def __init__(self, workspace: Workspace) -> None:
        self.finished = False
        self._workspace = workspace
        self._variables = workspace.variables
        self._outputs = ["mpc"]
        self._name: str | None = None
        # For each open block: "running", "waiting" for a true condition, or "done".
        self._blocks: list[str] = []

    def case(self) -> dict[str, Any]:
        """Return the fields of the case, from the structure or the separate matrices that the file gives back."""
        if len(self._outputs) > 1:
            names = dict(zip(self._outputs, _VERSION_1_OUTPUTS, strict=False))
        else:
            prefix = f"{self._outputs[0]}."
            names = {name: name.removeprefix(prefix) for name in self._variables if name.startswith(prefix)}
        case = {field: self._variables[name] for name, field in names.items() if name in self._variables}
        for field, value in case.items():
            if isinstance(value, NotUnderstood) and field in NETWORK_FIELDS:
                raise value
        known = {field: None if isinstance(value, NotUnderstood) else value for field, value in case.items()}
        return known | ({"name": [self._name]} if self._name else {})

    def follow(self, tokens: Tokens) -> None:
        """Carry out one statement, unless it stands in a branch that is not taken."""
        word = tokens.text
        if word in _BLOCK_ENDS:
            self.finished = not self._blocks
            del self._blocks[-1:]
        elif word in ("else", "elseif") and self._blocks:
            self._next_branch(tokens)
        elif self._blocks[-1:] not in ([], ["running"]):
            # This branch is skipped, and so is a block within it.
            if word in _BLOCK_STARTS:
                self._blocks.append("done")
        elif tokens.accept("if"):
            self._blocks.append("running" if self._is_true(tokens) else "waiting")
        elif tokens.accept("function"):
            self._function(tokens)
        elif word == "return":
            self.finished = True
        elif word == "define_constants":
            self._variables |= {name: np.array([[float(value)]]) for name, value in CONSTANTS.items()}
        elif word in _BLOCK_STARTS:
            raise tokens.error(f"{word!r} is not followed, since the file is never executed")
        elif _is_assignment(Tokens(tokens.source, tokens.start, tokens.end)):
            self._assignment(tokens)
        elif word not in _HARMLESS_COMMANDS and (word != "clear" or self._variables):
            raise tokens.error(f"the statement that starts with {word[:30]!r} might change the network")

    def _is_true(self, tokens: Tokens) -> bool:
        condition = self._value(tokens)
        if condition.size != 1:
            raise tokens.error("a condition must be one value")
        return bool(condition.item())

    def _next_branch(self, tokens: Tokens) -> None:
        has_condition = tokens.take() == "elseif"
        if self._blocks[-1] != "waiting":
            self._blocks[-1] = "done"
        elif not has_condition or self._is_true(tokens):
            self._blocks[-1] = "running"
        if tokens.text in ("else", "elseif"):
            raise tokens.unexpected()
        if tokens.text and not has_condition:
            self.follow(tokens)

    def _function(self, tokens: Tokens) -> None:
        if self._name is not None:  # a local function follows the case's own
            self.finished = True
            return
        self._outputs = _targets(tokens) if tokens.text == "[" else [tokens.take()]
        tokens.expect("=")
        self._name = tokens.text

    def _assignment(self, tokens: Tokens) -> None:
        if tokens.text == "[":
            self._unpack(tokens)
            return
        if tokens.kind != "name":
            raise tokens.unexpected()
        name = tokens.take()
        if self._outputs == [name]:
            if not all(tokens.accept(text) for text in ("=", "struct")) or self._has_fields(name):
                raise tokens.error(f"{name!r} is changed as a whole, by code that is not in the file's matrices")
            if tokens.accept("("):
                tokens.expect(")")
            return
        try:
            if tokens.text == "(":
                self._variables[name] = self._with_part_replaced(name, tokens)
            else:
                tokens.expect("=")
                self._variables[name] = _strings(tokens) if tokens.text == "{" else self._value(tokens)
        except NotUnderstood as error:
            self._variables[name] = error
        self._forget_parent(name, tokens)

    def _has_fields(self, name: str) -> bool:
        return any(f"{name}.{field}" in self._variables for field in NETWORK_FIELDS)

    def _forget_parent(self, name: str, tokens: Tokens) -> None:
        """`a.b = ...` makes a structure of `a`, which is then no matrix."""
        parent = name.rpartition(".")[0]
        if parent in self._variables:
            self._variables[parent] = tokens.error(f"{parent[:40]!r} is used as a structure")

    def _unpack(self, tokens: Tokens) -> None:
        """Follow `[a, b] = function`. Only MATPOWER's index functions give values."""
        names = _targets(tokens)
        tokens.expect("=")
        if self._outputs[0] in names:
            raise tokens.error("the case comes from a function, which is never executed")
        self._variables |= dict.fromkeys(names, tokens.error(f"{tokens.text[:40]!r} is not known here"))
        for name, value in zip(names, INDEX_FUNCTIONS.get(tokens.text, ()), strict=False):
            self._variables[name] = np.array([[float(value)]])

    def _value(self, tokens: Tokens) -> Matrix:
        value = Evaluator(tokens, self._workspace).expression()
        tokens.expect("")
        return value

    def _with_part_replaced(self, name: str, tokens: Tokens) -> Matrix:
        """Return the matrix after `name(rows, columns) = value`, which may also add one row or delete some."""
        evaluator = Evaluator(tokens, self._workspace)
        matrix = evaluator.variable(name)
        evaluator.spend(matrix.size / 1000)  # a plain copy is cheap
        rows, columns = evaluator.subscripts(matrix.shape, spare_rows=1)
        tokens.expect("=")
        value = self._value(tokens)
        appends = bool(np.any(rows == len(matrix)))
        if value.shape == (0, 0) and len(set(columns)) == matrix.shape[1] and not appends:
            return np.delete(matrix, rows, axis=0)
        shape = (len(rows), len(columns))
        if 1 in shape and 1 in value.shape and value.size == len(rows) * len(columns):
            value = value.reshape(shape)
        if value.size != 1 and value.shape != shape:
            raise tokens.error(f"values of size {value.shape} do not fit a place of size {shape}")
        changed = np.vstack([matrix, np.zeros((int(appends), matrix.shape[1]))])
        changed[np.ix_(rows, columns)] = value
        return changed


def _is_assignment(tokens: Tokens) -> bool:
    """Tell whether `=` follows one name and its subscripts, unlike in `eval('a = 1')` or `load file a=1`."""
    depth = 0
    names = 0
    while tokens.text and (depth or tokens.text != "="):
        if tokens.text in ("(", "[", "{"):
            depth += 1
        elif tokens.text in (")", "]", "}"):
            depth -= 1
        elif not depth and tokens.kind == "name" and tokens.source[tokens.start - 1] != ".":
            names += 1
        tokens.take()
    return bool(tokens.text) and names <= 1


def _targets(tokens: Tokens) -> list[str]:
    """Read the names in `[a, b, ~]`."""
    tokens.expect("[")
    names: list[str] = []
    while tokens.kind == "name" or tokens.text == "~" or not names:
        names.append(tokens.take())
        tokens.accept(",")
    tokens.expect("]")
    return names


def _strings(tokens: Tokens) -> list[str]:
    """Read the texts in `{'a'; 'b'}`."""
    tokens.expect("{")
    strings = []
    while not tokens.accept("}"):
        if tokens.kind == "string":
            text = tokens.take()
            strings.append(text[1:-1].replace(text[0] * 2, text[0]))
        elif not tokens.accept(";", ",", "\n"):
            raise tokens.unexpected()
    return strings
