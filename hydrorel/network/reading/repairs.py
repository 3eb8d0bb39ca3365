"""Rewriting, in memory, the lines that EPANET 2.3 refuses although their meaning is plain."""

import itertools
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace

from hydrorel.errors import closest
from hydrorel.network.inp_text import (
    LINK_SECTIONS,
    LONGEST_ID,
    NODE_SECTIONS,
    Line,
    format_line,
    format_section,
    unused_ids,
)

_SECTION_NAMES = """
    TITLE JUNCTIONS RESERVOIRS TANKS PIPES PUMPS VALVES CONTROLS RULES DEMANDS SOURCES EMITTERS LEAKAGE
    PATTERNS CURVES QUALITY STATUS ROUGHNESS ENERGY REACTIONS MIXING REPORT TIMES OPTIONS COORDINATES
    VERTICES LABELS BACKDROP TAGS END
"""
_SECTIONS = _SECTION_NAMES.split()
_NUMBER = re.compile(rb"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")


@dataclass
class Draft:
    """A file's lines as they are being repaired."""

    lines: list[Line]
    repaired: dict[str, list[int]] = field(default_factory=dict)  # what was done, and at which lines
    long_ids: dict[bytes, bytes] = field(default_factory=dict)  # by the short ID that stands in

    def rewrite(self, what: str, rule: Callable[[Line], Line | None]) -> None:
        for place, line in enumerate(self.lines):
            if (changed := rule(line)) is not None:
                self.lines[place] = changed
                self.repaired.setdefault(what, []).append(line.number)

    def data(self, *sections: bytes) -> Iterator[Line]:
        return (line for line in self.lines if line.section in sections and line.element)


def repair(draft: Draft) -> None:
    _mend_headings(draft)
    _put_definitions_first(draft)
    _shorten_ids(draft)
    _move_inline_pump_curves(draft)
    _move_demand_multiplier(draft)
    _give_smooth_pipes_a_roughness(draft)
    _drop_stale_tags(draft)
    draft.rewrite("AM or PM is parted from its time", _part_clock_time)
    draft.rewrite("the status ACTIVE is left out, as it is a valve's default", _drop_active_status)
    draft.rewrite("EMITTER BACKFLOW is left out, as emitters never take water in here", _drop_backflow)


def misspelt_section(line: Line) -> str | None:
    """The section that an unknown heading may have been meant to open."""
    name = line.section.strip(b"[]").decode("latin-1")
    # A vendor's PIPE_INFO or DEMAND_ZONES is no misspelling.
    similar = [section for section in _SECTIONS if abs(len(section) - len(name)) <= 2]
    return None if name in _SECTIONS else closest(name, similar, cutoff=0.8)


def _mend_headings(draft: Draft) -> None:
    """Leave a vendor's section out, but never one that may be a misspelt part of the network."""
    known = {b"[%s]" % section.encode() for section in _SECTIONS}
    headings = {line.section: line for line in draft.lines if line.is_heading and line.section not in known}
    for section, heading in headings.items():
        meant, name = misspelt_section(heading), section.decode("ascii", "replace")
        if meant and name[1:-1] in (meant.removesuffix("S"), meant + "S"):
            what, new = f"{name} is read as [{meant}]", b"[%s]" % meant.encode()
        elif not meant:
            what, new = f"the unknown section {name} is left out", b""
        else:
            continue
        draft.repaired[what] = [heading.number]
        for place, line in enumerate(draft.lines):
            if line.section == section:
                line = line if new else line.with_tokens()
                draft.lines[place] = replace(line.with_tokens(new) if line.is_heading else line, section=new)


def _put_definitions_first(draft: Draft) -> None:
    def rank(line: Line) -> int:
        if line.section in (b"", b"[TITLE]"):
            return 0
        return 1 if line.section in NODE_SECTIONS else 2 if line.section in LINK_SECTIONS else 3

    # These name no node or link, so they may stand anywhere.
    free = (b"", b"[TITLE]", b"[OPTIONS]", b"[TIMES]", b"[PATTERNS]", b"[CURVES]")
    bound = [line for line in draft.lines if line.element and line.section not in free]
    late = [second.number for first, second in itertools.pairwise(bound) if rank(second) < rank(first)]
    if late:
        draft.lines.sort(key=rank)
        draft.repaired["nodes and links are read before the sections that name them"] = late[:1]


def _shorten_ids(draft: Draft) -> None:
    defined = draft.data(*NODE_SECTIONS, *LINK_SECTIONS, b"[PATTERNS]", b"[CURVES]")
    long = dict.fromkeys(line.element for line in defined if len(line.element) > LONGEST_ID)
    short = dict(zip(long, unused_ids(draft.lines, b"long"), strict=False))
    draft.long_ids = {stand_in: name for name, stand_in in short.items()}

    def rule(line: Line) -> Line | None:
        if short.keys().isdisjoint(line.tokens):
            return None
        return line.with_tokens(*(short.get(token, token) for token in line.tokens))

    draft.rewrite(
        f"an ID of over {LONGEST_ID} bytes is shortened for EPANET, and kept whole in results", rule
    )


def _move_inline_pump_curves(draft: Draft) -> None:
    """EPANET 1 gave a power, a head and a flow, or a shutoff head and two such points."""
    curves = unused_ids(draft.lines, b"curve")

    def rule(line: Line) -> Line | None:
        pump, numbers = line.tokens[:3], line.tokens[3:]
        if line.section != b"[PUMPS]" or not all(map(_NUMBER.fullmatch, numbers)):
            return None
        match numbers:
            case [power]:
                return line.with_tokens(*pump, b"POWER", power)
            case [head, flow]:
                points = [(flow, head)]
            case [shutoff, head_1, flow_1, head_2, flow_2, *_]:
                points = [(b"0", shutoff), (flow_1, head_1), (flow_2, head_2)]
            case _:
                return None
        curve = next(curves)
        section = format_section(b"CURVES", (format_line(curve, *point) for point in points))
        return replace(line, text=section + b"[PUMPS]\n" + format_line(*pump, b"HEAD", curve))

    draft.rewrite("a pump's numbers are read as its curve or power, as in EPANET 2.2", rule)


def _move_demand_multiplier(draft: Draft) -> None:
    nodes = {line.element for line in draft.data(*NODE_SECTIONS)}

    def rule(line: Line) -> Line | None:
        if line.section != b"[DEMANDS]" or line.element in nodes or len(line.tokens) < 2:
            return None
        option = b"[OPTIONS]\nDemand Multiplier %s\n[DEMANDS]\n" % line.tokens[1]
        return replace(line, text=option) if line.element.upper().startswith(b"MULT") else None

    draft.rewrite("MULTIPLY is read as the demand multiplier, as in EPANET 2.2", rule)


def _give_smooth_pipes_a_roughness(draft: Draft) -> None:
    laws = [
        line.tokens[-1].upper() for line in draft.data(b"[OPTIONS]") if line.element[:5].upper() == b"HEADL"
    ]

    def rule(line: Line) -> Line | None:
        roughness = line.tokens[5] if line.section == b"[PIPES]" and len(line.tokens) > 5 else b""
        if not _NUMBER.fullmatch(roughness) or float(roughness) != 0:
            return None
        return line.with_tokens(*line.tokens[:5], b"1e-9", *line.tokens[6:])

    if laws[-1:] == [b"D-W"]:
        draft.rewrite("a Darcy-Weisbach roughness of 0 is read as a smooth pipe, as in EPANET 2.2", rule)


def _drop_stale_tags(draft: Draft) -> None:
    kinds = {b"NODE": NODE_SECTIONS, b"LINK": LINK_SECTIONS}
    known = {(kind, line.element) for kind, sections in kinds.items() for line in draft.data(*sections)}

    def rule(line: Line) -> Line | None:
        sound = len(line.tokens) > 2 and (line.element.upper(), line.tokens[1]) in known
        return line.with_tokens() if line.section == b"[TAGS]" and line.element and not sound else None

    draft.rewrite("a tag that is empty or names nothing in the model is left out, as in EPANET 2.2", rule)


def _part_clock_time(line: Line) -> Line | None:
    if line.section not in (b"[TIMES]", b"[CONTROLS]", b"[RULES]") or b"CLOCKTIME" not in line.text.upper():
        return None
    joined = re.fullmatch(rb"([\d:.]+)([AP]M)", line.tokens[-1], re.IGNORECASE) if line.tokens else None
    return line.with_tokens(*line.tokens[:-1], *joined.groups()) if joined else None


def _drop_active_status(line: Line) -> Line | None:
    is_active = line.section == b"[STATUS]" and [token.upper() for token in line.tokens[1:]] == [b"ACTIVE"]
    return line.with_tokens() if is_active else None


def _drop_backflow(line: Line) -> Line | None:
    words = [token.upper() for token in line.tokens[:2]]
    return line.with_tokens() if line.section == b"[OPTIONS]" and words == [b"EMITTER", b"BACKFLOW"] else None
