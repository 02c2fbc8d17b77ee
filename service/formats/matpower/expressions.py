"""The value of a MATLAB expression: real matrices, arithmetic, comparisons, indexing and a few functions."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gridsolve.service.formats.matpower.statements import NotUnderstood, Tokens

Matrix = NDArray[Any]  # always two-dimensional
Indices = NDArray[np.intp]

_CONSTANTS = {"pi": np.pi, "Inf": np.inf, "inf": np.inf, "NaN": np.nan, "nan": np.nan, "true": True, "false": False}
_FUNCTIONS: dict[str, Callable[[Matrix], Matrix]] = {
    **{name: getattr(np, name) for name in ("sqrt", "abs", "exp", "log", "sin", "cos", "tan", "isinf", "isnan")},
    **{f"a{name}": getattr(np, f"arc{name}") for name in ("sin", "cos", "tan")},
    "find": lambda mask: np.flatnonzero(mask.T).reshape((1, -1) if len(mask) == 1 else (-1, 1)) + 1.0,
}
# From the loosest binding to the tightest; the range's colon lies between comparisons and sums.
_OPERATORS: tuple[dict[str, Any], ...] = (
    {"||": np.logical_or},
    {"&&": np.logical_and},
    {"|": np.logical_or},
    {"&": np.logical_and},
    {"==": np.equal, "~=": np.not_equal, "<": np.less, "<=": np.less_equal, ">": np.greater, ">=": np.greater_equal},
    {":": None},
    {"+": np.add, "-": np.subtract},
    {"*": np.multiply, ".*": np.multiply, "/": np.divide, "./": np.divide},
)
_LEVELS = {sign: level for level, signs in enumerate(_OPERATORS) for sign in signs}
_PLAIN_ROW = re.compile(r"(?:[-+0-9.eE \t]++|,(?![ \t]*+,)|Inf)++(?=[;\n\]])")
_DECIMAL_COMMA = re.compile(r"[0-9],[0-9]")
_SPACE_AS_SEPARATOR = re.compile(r"[0-9][ \t]++[-+]?[0-9]")
_MAX_NESTING = 30


@dataclass
class Workspace:
    """The variables of a file. One that could not be worked out holds the reason, which is raised when it is used."""

    cells_left: float  # bounds the work by the size of the file
    variables: dict[str, Matrix | list[str] | NotUnderstood] = field(default_factory=dict)


class Evaluator:
    """Works out the expressions of one statement, by recursive descent over its tokens."""

    def __init__(self, tokens: Tokens, workspace: Workspace) -> None:
        self.tokens = tokens
        self.workspace = workspace
        # The brackets that we are in; for a subscript, the value of `end`.
        self._context: list[str | int] = []

    def expression(self, lowest_level: int = 0) -> Matrix:
        """Return the value of the next expression, up to an operator that binds less than `lowest_level`."""
        value = self._signed(self._power)
        while _LEVELS.get(self.tokens.text, -1) >= lowest_level and not self._starts_cell():
            sign = self.tokens.take()
            right = self.expression(_LEVELS[sign] + 1)
            value = self._range(value, right) if sign == ":" else self._apply(sign, value, right)
        return value

    def variable(self, name: str) -> Matrix:
        value = self.workspace.variables.get(name)
        if isinstance(value, NotUnderstood):
            raise value.with_traceback(None)
        if not isinstance(value, np.ndarray):
            raise self.tokens.error(f"{name[:40]!r} is no matrix or function that is known here")
        return value

    def subscripts(self, shape: tuple[int, ...], spare_rows: int = 0) -> tuple[Indices, Indices]:
        """Return the rows and columns, from 0, that `(rows, columns)` picks."""
        self.tokens.expect("(")
        rows = self._subscript(shape[0], shape[0] + spare_rows)
        if not self.tokens.accept(","):
            raise self.tokens.error("a matrix needs two subscripts, row and column")
        columns = self._subscript(shape[1], shape[1])
        self.tokens.expect(")")
        self.spend(len(rows) * len(columns))
        return rows, columns

    def spend(self, cells: float) -> None:
        """Count work that is about to be done against what the file's size allows."""
        if not cells <= self.workspace.cells_left:
            raise self.tokens.error("the file asks for too much arithmetic")
        self.workspace.cells_left -= cells

    def _subscript(self, size: int, limit: int) -> Indices:
        if self.tokens.accept(":"):
            self.spend(size)
            return np.arange(size)
        value = self._within(size, self.expression)
        self.spend(value.size)
        numbers = np.flatnonzero(value.T) + 1 if value.dtype == bool else value.T.ravel()
        if not np.all((numbers >= 1) & (numbers <= limit) & (numbers % 1 == 0)):
            raise self.tokens.error(f"a subscript is not a whole number from 1 to {limit}")
        return numbers.astype(np.intp) - 1

    def _within(self, context: str | int, parse: Callable[[], Matrix]) -> Matrix:
        if len(self._context) > _MAX_NESTING:
            raise self.tokens.error("the brackets are nested too deeply")
        self._context.append(context)
        value = parse()
        self._context.pop()
        return value

    def _starts_cell(self) -> bool:
        """Tell whether a new cell starts here. In `[a -b (c)]` a space starts one; in `[a - b]` it does not."""
        tokens = self.tokens
        if self._context[-1:] != ["["] or not tokens.follows_space:
            return False
        return tokens.text == "(" or (tokens.text in ("+", "-") and not tokens.precedes_space)

    def _signed(self, parse: Callable[[], Matrix]) -> Matrix:
        signs = []
        while self.tokens.text in ("+", "-", "~"):
            signs.append(self.tokens.take())
        value = parse()
        for sign in reversed(signs):
            self.spend(value.size)
            value = value == 0 if sign == "~" else value * (-1.0 if sign == "-" else 1.0)
        return value

    def _power(self) -> Matrix:
        value = self._operand()
        while self.tokens.text in ("^", ".^", "'", ".'"):
            sign = self.tokens.take()
            value = value.T if sign.endswith("'") else self._apply(sign, value, self._signed(self._operand))
        return value

    def _apply(self, sign: str, left: Matrix, right: Matrix) -> Matrix:
        """Apply an operator element by element. Products and quotients of whole matrices are not read."""
        scalars = (left.size == 1, right.size == 1)
        by_element = {"*": any(scalars), "/": scalars[1], "^": all(scalars)}.get(sign, True)
        if not by_element or not (any(scalars) or left.shape == right.shape):
            raise self.tokens.error(f"{sign!r} is not read between matrices of sizes {left.shape} and {right.shape}")
        self.spend(max(left.size, right.size))
        operation = np.power if sign.endswith("^") else _OPERATORS[_LEVELS[sign]][sign]
        return operation(left.astype(float), right.astype(float))

    def _range(self, first: Matrix, last: Matrix) -> Matrix:
        stride = np.ones((1, 1))
        if self.tokens.accept(":"):
            stride = last
            last = self.expression(_LEVELS[":"] + 1)
        if any(part.size != 1 or not float(part.item()).is_integer() for part in (first, stride, last)) or not stride:
            raise self.tokens.error("a range is read only between whole numbers")
        count = max((float(last.item()) - first.item()) // stride.item() + 1, 0)
        self.spend(count)
        return first + stride * np.arange(count)

    def _operand(self) -> Matrix:
        tokens = self.tokens
        if tokens.kind == "number":
            return np.array([[float(tokens.take().lower().replace("d", "e"))]])
        if tokens.kind == "name":
            return self._named(tokens.take())
        if tokens.accept("["):
            return self._within("[", self._matrix)
        return self._parenthesized()

    def _parenthesized(self) -> Matrix:
        self.tokens.expect("(")
        value = self._within("(", self.expression)
        self.tokens.expect(")")
        return value

    def _named(self, name: str) -> Matrix:
        if name not in self.workspace.variables:
            if name in _CONSTANTS:
                return np.array([[_CONSTANTS[name]]])
            if name in _FUNCTIONS:
                argument = self._parenthesized()
                self.spend(argument.size)
                return _FUNCTIONS[name](argument.astype(float))
            if name == "end" and (sizes := [size for size in self._context if isinstance(size, int)]):
                return np.array([[float(sizes[-1])]])
        value = self.variable(name)
        if self.tokens.text == "(" and not self._starts_cell():
            return value[np.ix_(*self.subscripts(value.shape))]
        return value

    def _matrix(self) -> Matrix:
        rows: list[list[float]] = []
        while not self.tokens.accept("]"):
            if self.tokens.accept(";", "\n"):
                continue
            start = self.tokens.start
            block = self._plain_row() or self._computed_rows()
            if rows and block and len(block[0]) != len(rows[0]):
                raise NotUnderstood(f"the row has {len(block[0])} values, and those above have {len(rows[0])}", start)
            rows += block
        return np.array(rows, float) if rows else np.empty((0, 0))

    def _plain_row(self) -> list[list[float]]:
        """Read a row of bare numbers, as nearly all are, without the cost of tokens. Any other gives no rows."""
        row = _PLAIN_ROW.match(self.tokens.source, self.tokens.start, self.tokens.end)
        if not row or row[0].startswith(","):
            return []
        if "," in row[0] and _DECIMAL_COMMA.search(row[0]) and _SPACE_AS_SEPARATOR.search(row[0]):
            raise self.tokens.error("a comma here may be a decimal comma or a separator; write decimals with a point")
        try:
            values = list(map(float, row[0].replace(",", " ").split()))
        except ValueError:
            return []
        self.tokens.move_to(row.end())
        return [values]

    def _computed_rows(self) -> list[list[float]]:
        cells = []
        while self.tokens.text not in (";", "\n", "]"):
            cell = self.expression()
            if not (self.tokens.accept(",") or self.tokens.follows_space or self.tokens.text in (";", "\n", "]")):
                raise self.tokens.unexpected()
            self.spend(cell.size)
            if cell.size:
                cells.append(cell)
        if len({len(cell) for cell in cells}) > 1:
            raise self.tokens.error("the parts of the row differ in height")
        return np.hstack(cells).tolist() if cells else []
