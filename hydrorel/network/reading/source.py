"""From the bytes of a user's file to text that EPANET opens."""

import codecs
import re
from dataclasses import dataclass, field

from hydrorel.epanet.project import EpanetError
from hydrorel.errors import InputError
from hydrorel.network.inp_text import LINK_SECTIONS, NODE_SECTIONS, Line, join_lines, split_lines
from hydrorel.network.opening import open_project
from hydrorel.network.reading.refusal import explain_refusal
from hydrorel.network.reading.repairs import Draft, repair
from hydrorel.tables.encodings import wide_encoding

# The largest published models have some 50,000.
MOST_ELEMENTS = 500_000

_FREE_TEXT = (b"", b"[TITLE]", b"[LABELS]", b"[BACKDROP]", b"[END]")


@dataclass(frozen=True)
class Source:
    name: str
    text: bytes
    encoding: str | None = None  # where the user or the file states it
    long_ids: dict[bytes, bytes] = field(default_factory=dict)  # by the short ID that stands in
    warnings: tuple[str, ...] = ()


def prepare(data: bytes, name: str, encoding: str | None) -> Source:
    """A file that EPANET accepts keeps its meaning. Only one that it refuses is repaired."""
    text, encoding, warnings = _as_plain_text(data, name, encoding)
    _check_size(text, name)
    if b'"' not in text and _refusal(text) is None:
        return Source(name, text, encoding, warnings=tuple(warnings))

    draft = Draft([_requote(line) for line in split_lines(text)])
    if _refusal(join_lines(draft.lines)):
        if _refusal(text) is None:
            return Source(name, text, encoding, warnings=tuple(warnings))
        repair(draft)
        if error := _refusal(join_lines(draft.lines)):
            raise InputError(explain_refusal(error, draft.lines, name, encoding))
    elif _refusal(text):
        warnings.append(f"{name} has IDs in quotes, which EPANET fails to read. They are read as written.")
    for what, numbers in draft.repaired.items():
        more = f" and {len(numbers) - 1:,} more" if len(numbers) > 1 else ""
        warnings.append(f"{name}, line {numbers[0]}{more}: {what}.")
    return Source(name, join_lines(draft.lines), encoding, draft.long_ids, tuple(warnings))


def _as_plain_text(data: bytes, name: str, encoding: str | None) -> tuple[bytes, str | None, list[str]]:
    warnings = []
    if wide := wide_encoding(data):
        try:
            data, encoding = data.decode(wide).encode(), "utf-8"
        except UnicodeError:
            raise InputError(f"{name} is neither text nor valid {wide}. Export the model as .inp.") from None
        warnings.append(f"{name} is in {wide.upper()}, which EPANET does not open. It is read as that.")
    if b"\0" in data.rstrip(b"\0")[:4096]:
        raise InputError(f"{name} is not a text file. In EPANET, use File > Export > Network to get an .inp.")
    if data.startswith(codecs.BOM_UTF8):
        data, encoding = data.removeprefix(codecs.BOM_UTF8), encoding or "utf-8"
        if re.match(rb"[ \t]*\[(?!TITLE)", data, re.IGNORECASE):
            warnings.append(
                f"{name}: a byte-order mark hides the first section from EPANET. It is read here."
            )
    if data.count(b"\r") > 2 * data.count(b"\n") + 1:
        data = re.sub(rb"\r\n?", b"\n", data)
        warnings.append(f"{name} ends its lines with CR alone, which EPANET does not open. They are read.")
    return data, encoding, warnings


def _check_size(text: bytes, name: str) -> None:
    if text.count(b"\n") <= MOST_ELEMENTS:
        return
    sections = re.findall(rb"^[ \t]*(\[\w+\])(.*(?:\n(?![ \t]*\[).*)*+)", text, re.MULTILINE)
    bodies = (body for heading, body in sections if heading.upper() in NODE_SECTIONS + LINK_SECTIONS)
    elements = sum(1 for body in bodies for _ in re.finditer(rb"\n[ \t]*[^\s;]", body))
    if elements > MOST_ELEMENTS:
        raise InputError(
            f"{name} has {elements:,} nodes and links, over the limit of {MOST_ELEMENTS:,}. "
            "Skeletonise the model, or study one zone at a time."
        )


def _requote(line: Line) -> Line:
    """EPANET misreads a line with quotes, sometimes without an error, unless it is padded."""
    quoted = b'"' in line.text and re.search(rb'(^|[ \t])"', line.text.partition(b";")[0])
    return line.with_tokens(*line.tokens) if quoted and line.section not in _FREE_TEXT else line


def _refusal(text: bytes) -> EpanetError | None:
    try:
        open_project(text)
    except EpanetError as error:
        return error
    return None
