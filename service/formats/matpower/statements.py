"""Cut MATLAB source into statements, and a statement into tokens. Offsets are those of the file."""

import re
from collections.abc import Iterator

_STRING = r"""(?<![\w)\]}.'])'(?:[^'\n]|'')*+'|"(?:[^"\n]|"")*+\""""
_COMMENT_OR_STRING = re.compile(rf"(?=[%#.'\"])(?:[%#][^\n]*|\.\.\.[^\n]*\n?|(?P<string>{_STRING}))")
_BLOCK_COMMENT_MARK = re.compile(r"^[ \t]*+[%#]([{}])[ \t]*+$", re.MULTILINE)
_OUTSIDE_BRACKETS = re.compile(rf"{_STRING}|[\[\](){{}};,\n]")
_INSIDE_BRACKETS = re.compile(rf"(?=[\[\](){{}}'\"])(?:{_STRING}|[^'\"])")
_TOKEN = re.compile(
    r"(?P<space>[^\S\n]*+)(?:(?P<number>(?:[0-9]+(?:\.(?![*/^])[0-9]*)?|\.[0-9]+)(?:[eEdD][-+]?[0-9]+)?)(?![\w])"
    rf"|(?P<name>[A-Za-z]\w*(?:\.[A-Za-z]\w*)*)|(?P<string>{_STRING})|(?P<sign>\.[*/^']|[=~!<>]=|&&|\|\||.|\Z))",
    re.DOTALL,
)
_MOST_OPEN_BRACKETS = 1000


class NotUnderstood(Exception):
    """Something at `offset` is wrong, or beyond the part of MATLAB that we read."""

    def __init__(self, reason: str, offset: int) -> None:
        super().__init__(reason)
        self.reason = reason
        self.offset = offset


class Tokens:
    """A cursor over one statement. `text` is the current token, and empty at the end."""

    def __init__(self, source: str, start: int, end: int) -> None:
        self.source = source
        self.end = end
        self.move_to(start)

    def move_to(self, offset: int) -> None:
        token = _TOKEN.match(self.source, offset, self.end)
        assert token and token.lastgroup
        self.kind = token.lastgroup
        self.text = token[self.kind]
        self.start, self.stop = token.span(self.kind)
        self.follows_space = bool(token["space"])

    @property
    def precedes_space(self) -> bool:
        return self.source[self.stop : self.stop + 1].isspace()

    def take(self) -> str:
        """Return the current token, and move on to the next."""
        text = self.text
        self.move_to(self.stop)
        return text

    def accept(self, *texts: str) -> bool:
        """Move on if the current token is one of these, and tell whether it was."""
        found = self.text in texts
        if found:
            self.take()
        return found

    def expect(self, text: str) -> None:
        if not self.accept(text):
            raise self.unexpected()

    def unexpected(self) -> NotUnderstood:
        return self.error(f"{self.text[:30]!r} is not expected here" if self.text else "the statement ends too soon")

    def error(self, reason: str) -> NotUnderstood:
        return NotUnderstood(reason, self.start)


def statements(text: str) -> Iterator[Tokens]:
    """Yield the statements of a file, without comments and with continued lines joined."""
    source = _COMMENT_OR_STRING.sub(lambda found: found["string"] or " " * len(found[0]), _blank_block_comments(text))
    start = 0
    position = 0
    opened: list[int] = []
    while mark := (_INSIDE_BRACKETS if opened else _OUTSIDE_BRACKETS).search(source, position):
        position = mark.end()
        if mark[0] in ("[", "(", "{"):
            opened.append(mark.start())
            if len(opened) > _MOST_OPEN_BRACKETS:
                raise NotUnderstood("the brackets are nested too deeply", mark.start())
        elif mark[0] in ("]", ")", "}"):
            if not opened or source[opened.pop()] + mark[0] not in ("[]", "()", "{}"):
                raise NotUnderstood(f"{mark[0]!r} has no opening bracket", mark.start())
        elif mark[0] in (";", ",", "\n"):
            if source[start : mark.start()].strip():
                yield Tokens(source, start, mark.start())
            start = position
    if opened:
        raise NotUnderstood(f"{source[opened[0]]!r} is never closed", opened[0])
    if source[start:].strip():
        yield Tokens(source, start, len(source))


def _blank_block_comments(text: str) -> str:
    """Replace each `%{ ... %}` by as many blanks, so that offsets stay those of the file."""
    if "%{" not in text and "#{" not in text:
        return text
    pieces = []
    position = 0
    depth = 0
    for mark in _BLOCK_COMMENT_MARK.finditer(text):
        pieces.append(" " * (mark.end() - position) if depth else text[position : mark.end()])
        position = mark.end()
        depth = depth + 1 if mark[1] == "{" else max(depth - 1, 0)
    if depth:
        raise NotUnderstood("a block comment is never closed", position)
    return "".join(pieces) + text[position:]
