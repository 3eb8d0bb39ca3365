"""The lines of an .inp file, for edits that must leave every other byte alone."""

import contextlib
import functools
import itertools
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextvars import ContextVar
from dataclasses import dataclass, replace

NODE_SECTIONS = (b"[JUNCTIONS]", b"[RESERVOIRS]", b"[TANKS]")
LINK_SECTIONS = (b"[PIPES]", b"[PUMPS]", b"[VALVES]")
LONGEST_ID = 31

_TOKEN = re.compile(rb'"[^"\r\n]*"?|[^ \t\r\n]+')
_SECTIONS_KEPT = 256
_split_once: "ContextVar[Callable[[bytes, int, bytes], list[Line]] | None]" = ContextVar("", default=None)


@dataclass(frozen=True, slots=True)
class Line:
    number: int  # in the user's file
    text: bytes  # with its line end
    section: bytes  # upper case, with its brackets; a heading belongs to the section that it opens
    tokens: list[bytes]  # without their quotes, and without the comment

    @property
    def is_heading(self) -> bool:
        return bool(self.tokens) and self.tokens[0].startswith(b"[")

    @property
    def element(self) -> bytes:
        """The ID or keyword that the line starts with. Empty for a heading, a comment or a blank line."""
        return self.tokens[0] if self.tokens and not self.is_heading else b""

    def with_tokens(self, *tokens: bytes) -> "Line":
        return replace(self, text=format_line(*tokens), tokens=list(tokens))


@contextlib.contextmanager
def sharing_sections() -> Iterator[None]:
    """Meanwhile a section is split once, however many texts have it. The hours of a day differ in few."""
    token = _split_once.set(functools.lru_cache(_SECTIONS_KEPT)(_split))
    try:
        yield
    finally:
        _split_once.reset(token)


def split_lines(text: bytes) -> list[Line]:
    if (split := _split_once.get()) is None:
        return _split(text, 1, b"")
    lines: list[Line] = []
    starts = [0, *(heading.start() + 1 for heading in re.finditer(rb"\n\[", text)), len(text)]
    for start, stop in itertools.pairwise(starts):
        lines += split(text[start:stop], len(lines) + 1, lines[-1].section if lines else b"")
    return lines


def _split(text: bytes, first_number: int, section: bytes) -> list[Line]:
    lines = []
    for number, line in enumerate(re.findall(rb"[^\n]*\n|[^\n]+", text), start=first_number):
        tokens = [token.strip(b'"') for token in _TOKEN.findall(line.partition(b";")[0])]
        if tokens and tokens[0].startswith(b"[") and section != b"[END]":
            section = tokens[0].upper().partition(b"]")[0] + b"]"
        lines.append(Line(number, line if line.endswith(b"\n") else line + b"\n", section, tokens))
    return lines


def join_lines(lines: Iterable[Line]) -> bytes:
    return b"".join(line.text for line in lines)


def unused_ids(lines: Iterable[Line], stem: bytes) -> Iterator[bytes]:
    taken = {token for line in lines for token in line.tokens}
    return (name for n in itertools.count(1) if (name := b"%s~%d" % (stem, n)) not in taken)


def format_line(*values: bytes | float) -> bytes:
    tokens = [value if isinstance(value, bytes) else b"%.15g" % value for value in values]
    text = b" ".join(b'"%s"' % token if re.search(rb"[ \t]|^$", token) else token for token in tokens)
    if b'"' not in text:
        return text + b"\n"
    # EPANET loses count of a line's length at each quoted ID, and reads on into the line before.
    return text + b" " * 2 * len(tokens) + b";" + b" " * min(len(text), 200) + b"\n"


def format_section(name: bytes, rows: Iterable[bytes]) -> bytes:
    """A section may be repeated, and where two lines set the same thing the later one holds."""
    body = b"".join(rows)
    return b"[%s]\n%s\n" % (name, body) if body else b""


def with_nodes(lines: Sequence[Line], sections: bytes) -> list[Line]:
    """Add sections of nodes after all of the model's own, and before any link that may name them."""
    first_link = next(place for place, line in enumerate(lines) if line.section in LINK_SECTIONS)
    late_nodes = [line for line in lines[first_link:] if line.section in NODE_SECTIONS]
    others = [line for line in lines[first_link:] if line.section not in NODE_SECTIONS]
    return [*lines[:first_link], *late_nodes, Line(0, sections, b"", []), *others]


def extend(lines: Iterable[Line], sections: bytes) -> bytes:
    return join_lines(line for line in lines if line.section != b"[END]") + b"\n" + sections + b"[END]\n"
