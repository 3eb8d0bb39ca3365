"""Turning EPANET's refusal of a file into one message: the file, the line, the cause and the remedy."""

import re
from collections.abc import Sequence

from hydrorel.epanet.project import EpanetError
from hydrorel.network.inp_text import NODE_SECTIONS, Line
from hydrorel.network.reading.repairs import misspelt_section
from hydrorel.tables.encodings import guess_encoding

_REMEDIES = {
    201: "Correct its keywords and its number of values",
    202: "Put a valid number there",
    203: "Define that node, or correct the ID",
    204: "Define that link, or correct the ID",
    205: "Define that pattern, or correct the ID",
    206: "Define that curve, or correct the ID",
    207: "Remove the check valve, or its control or status",
    213: "Correct that option, or delete it",
    215: "Give one of the two elements another ID",
    219: "Put a junction and a short pipe between the valve and the tank or reservoir",
    220: "Put a short pipe between the two valves",
    222: "Give the link two different ends",
    223: "Give an EPANET model, exported as an .inp file",
    224: "Add a source",
    225: "Set the initial level between the minimum and the maximum",
    226: "Give the pump a HEAD curve or a POWER",
    227: "Give the pump a curve whose head falls as its flow rises",
    230: "List the curve's points in rising order",
    234: "Connect the node, or delete it",
}
# These errors quote no line, but end with the ID of an element.
_SECTIONS_OF_ELEMENT = {
    225: NODE_SECTIONS,
    226: (b"[PUMPS]",),
    227: (b"[PUMPS]",),
    230: (b"[CURVES]",),
    234: NODE_SECTIONS,
}
_FIRST_ERROR = re.compile(rb"Error (\d+): *([^\r\n]*)(?:\r?\n([^\n]*))?")
_IN_A_RULE = re.compile(rb"(.*?) +in following line of Rule (.*):")


def explain_refusal(error: EpanetError, lines: Sequence[Line], name: str, encoding: str | None) -> str:
    first = _FIRST_ERROR.search(error.report) or _FIRST_ERROR.search(str(error).encode())
    code, cause, quoted = (int(first[1]), first[2].strip(), first[3] or b"") if first else (0, b"", b"")
    if in_rule := _IN_A_RULE.fullmatch(cause):
        # EPANET garbles the line here, and quotes it whole under the error that follows.
        whole = _FIRST_ERROR.search(error.report, first.end() if first else 0)
        cause, quoted = in_rule[1] + b" in rule " + in_rule[2], (whole and whole[3]) or quoted
    line = _find_line(code, cause, quoted, lines)
    shown = b" ".join(line.text.partition(b";")[0].split()) if line else b""
    encoding = encoding or guess_encoding([cause, shown])
    reason = " ".join(cause.decode(encoding, "replace").rstrip(":").split())
    reason = f"EPANET error {code}, {reason.removesuffix(': section contents ignored.')}"
    where = f"{name}, line {line.number}: {shown.decode(encoding, 'replace')[:200]!r}" if line else name
    return f"{where}: {reason}. {_remedy(code, line)}."


def _find_line(code: int, cause: bytes, quoted: bytes, lines: Sequence[Line]) -> Line | None:
    if code in _SECTIONS_OF_ELEMENT:
        defining = (line for line in lines if line.section in _SECTIONS_OF_ELEMENT[code] and line.element)
        return next((line for line in defining if cause.endswith(b" " + line.element)), None)
    words = quoted.partition(b";")[0].split()
    found = [line for line in lines if words and line.text.partition(b";")[0].split() == words]
    found = [line for line in found if line.section in cause.upper()] or found
    # Of two equal lines, the second is the duplicate.
    return next(iter(found[1:] if code == 215 and len(found) > 1 else found), None)


def _remedy(code: int, line: Line | None) -> str:
    if line is None:
        return _REMEDIES.get(code, "Give an .inp file that runs in EPANET")
    if line.is_heading and (meant := misspelt_section(line)):
        return f"Write [{meant}] if that is meant, or else delete the section"
    if any(re.fullmatch(rb"-?\d+,\d+", token) for token in line.tokens[1:]):
        return "Write numbers with a decimal point and no comma"
    if code == 202 and line.section == b"[PIPES]":
        return "Give the pipe a length, a diameter and a roughness above 0"
    if code == 202 and line.section == b"[RULES]" and b"TIME" in line.text.upper():
        return "Write the time as 21:30 or as 9:30 PM"
    if code == 201 and line.section == b"[RULES]":
        return "Put each clause (RULE, IF, AND, THEN, ELSE) on a line of its own, in that order"
    return _REMEDIES.get(code, "Correct that line")
