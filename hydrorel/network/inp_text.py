"""The lines of an .inp file, for edits that must leave every other byte alone."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

_TOKEN = re.compile(rb'"[^"\r\n]*"?|[^ \t\r\n]+')


@dataclass(frozen=True)
class Line:
    text: bytes  # with its line end
    section: bytes  # upper case, with its brackets; a heading belongs to the section that it opens
    tokens: list[bytes]  # with their quotes, and without the comment

    @property
    def is_heading(self) -> bool:
        return bool(self.tokens) and self.tokens[0].startswith(b"[")

    @property
    def element(self) -> bytes:
        """The ID that the line starts with."""
        return self.tokens[0].strip(b'"') if self.tokens and not self.is_heading else b""


def split_lines(text: bytes) -> Iterator[Line]:
    section = b""
    for line in re.findall(rb"[^\n]*\n|[^\n]+", text):
        tokens = _TOKEN.findall(line.partition(b";")[0])
        if tokens and tokens[0].startswith(b"[") and section != b"[END]":
            section = tokens[0].upper().partition(b"]")[0] + b"]"
        yield Line(line, section, tokens)
