"""A model at another moment of its run, or with empty tanks, as a model whose time zero is that state."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from hydrorel.epanet import codes
from hydrorel.epanet.project import EpanetError, Project
from hydrorel.errors import InputError, check_number
from hydrorel.network.inp_text import Line, extend, format_line, format_section, split_lines
from hydrorel.network.intact_run import open_for_run
from hydrorel.network.reading.source import Source
from hydrorel.options.hydraulics import ANY_HOUR

_HOUR_S, _DAY_S = 3600, 86_400
# A short model's patterns and controls can be run on, but a much later time is a mistake of units.
_LONGEST_RUN_ON_S = 7 * _DAY_S
_LEVEL_NOISE = 1e-6


def is_any_hour(time: object) -> bool:
    return isinstance(time, str) and time.strip().lower() == ANY_HOUR


def seconds_of(time: float | str) -> int:
    """`time` is in hours, or H:MM."""
    if isinstance(time, str):
        if clock := re.fullmatch(r"(\d{1,6}):([0-5]\d)(?::([0-5]\d))?", time.strip()):
            return int(clock[1]) * _HOUR_S + int(clock[2]) * 60 + int(clock[3] or 0)
        if is_any_hour(time):
            raise InputError(
                "This study is of one moment, so give --time as 7.5 or 7:30. msr, sweep, sensitivity, rank, "
                f"retrofit and recover take --time {ANY_HOUR}."
            )
        try:
            time = float(time)
        except ValueError:
            raise InputError(f"--time must be hours into the run, as 7.5 or 7:30, not {time!r}.") from None
    check_number("--time (hours)", time, 0)
    return round(float(time) * _HOUR_S)


def format_time(seconds: int) -> str:
    hours, minutes, rest = seconds // _HOUR_S, seconds // 60 % 60, seconds % 60
    return f"{hours}:{minutes:02}" + (f":{rest:02}" if rest else "")


def at_times(source: Source, stops: Sequence[int]) -> list[Source]:
    """Run the intact model as its file sets it, and keep the demands, levels and statuses at each stop."""
    project = open_for_run(source.text)
    duration = project.time(codes.DURATION)
    warnings = []
    if stops[-1] > duration:
        asked = format_time(stops[0]) if len(stops) == 1 else ANY_HOUR
        past = f"--time {asked} is past the end of {source.name}'s run, {format_time(duration)}"
        if stops[-1] > _LONGEST_RUN_ON_S:
            raise InputError(f"{past}. Give hours into the run, as 7.5 or 7:30.")
        warnings.append(f"{past}. The run is carried on, with its patterns repeating.")
    pattern_start, clock_start = project.time(codes.PATTERNSTART), project.time(codes.STARTTIME)
    lines, tanks, links = split_lines(source.text), _tanks(project), _links(project)
    texts: list[bytes] = []
    for seconds, unbalanced in zip(stops, run_through(project, stops, source.name), strict=False):
        if unbalanced and seconds == stops[-1]:
            warnings.append(
                f"The intact run did not converge at {len(unbalanced)} steps up to --time, the first at "
                f"{format_time(unbalanced[0])}, so its tank levels may be off."
            )
        times = [
            format_line(b"Pattern", b"Start", format_time(pattern_start + seconds).encode()),
            format_line(b"Start", b"ClockTime", format_time((clock_start + seconds) % _DAY_S).encode()),
        ]
        levels = project.node_values(codes.HEAD) - project.node_values(codes.ELEVATION)
        edited = with_levels(lines, {name: levels[node] for name, node in tanks.items()})
        sections = format_section(b"STATUS", _statuses(project, links)) + format_section(b"TIMES", times)
        texts.append(extend(_without_timers(edited, project, seconds), sections))
    project.close_solver()
    return [replace(source, text=text, warnings=(*source.warnings, *warnings)) for text in texts]


def run_through(project: Project, stops: Sequence[int], name: str) -> Iterator[list[int]]:
    """Pause at each of some rising times, with those so far that did not converge. The solver stays open."""
    unbalanced, now, ahead = [], 0, list(stops)
    usual_step = project.time(codes.HYDSTEP)
    project.set_time(codes.DURATION, ahead[-1] + 1)
    try:
        trials = project.solve()
        while True:
            if not np.isfinite(trials):
                break
            if trials > project.option(codes.TRIALS):
                unbalanced.append(now)
            if now == ahead[0]:
                yield unbalanced
                if not (ahead := ahead[1:]):
                    return
            project.set_time(codes.HYDSTEP, min(usual_step, ahead[0] - now))
            if not (step := project.advance()):
                break
            now += step
            trials = project.solve_step()
    except EpanetError:
        pass
    stops_when_unbalanced = bool(unbalanced) and project.option(codes.UNBALANCED) < 0
    other_remedy = ", or set Unbalanced Continue 10 in its [OPTIONS]" if stops_when_unbalanced else ""
    raise InputError(
        f"EPANET's run of the intact {name} halts at {format_time(now)}, where it finds no solution. Give an "
        f"earlier --time{other_remedy}."
    )


def _tanks(project: Project) -> dict[bytes, int]:
    nodes = range(1, project.count(codes.NODECOUNT) + 1)
    tanks = [node for node in nodes if project.get_int("EN_getnodetype", node) == codes.TANK]
    return {project.get_id("EN_getnodeid", node): node - 1 for node in tanks}


def with_levels(lines: list[Line], levels: dict[bytes, float]) -> list[Line]:
    def with_level(line: Line) -> Line:
        name, bottom, _, lowest, highest, *rest = line.tokens
        level = b"%.15g" % levels[name]
        # A full or empty tank must be exactly so, or EPANET lets water in or out.
        if levels[name] <= float(lowest) + _LEVEL_NOISE:
            level = lowest
        elif levels[name] >= float(highest) - _LEVEL_NOISE:
            level = highest
        return line.with_tokens(name, bottom, level, lowest, highest, *rest)

    sections = (b"[TANKS]", b"[RESERVOIRS]")
    return [
        with_level(line) if line.section in sections and line.element in levels else line for line in lines
    ]


def _links(project: Project) -> list[tuple[int, bytes]]:
    links = range(1, project.count(codes.LINKCOUNT) + 1)
    return [(project.get_int("EN_getlinktype", link), project.get_id("EN_getlinkid", link)) for link in links]


def link_statuses(project: Project, links: Sequence[tuple[int, bytes]] = ()) -> dict[bytes, bytes | float]:
    """What controls and rules have set, as [STATUS] has it, in a project from `open_for_run`.

    A closure by the hydraulics is found afresh.
    """
    state, settings = project.link_values(codes.PUMP_STATE), project.link_values(codes.SETTING)
    closed = state == codes.SET_CLOSED
    # A valve that is fixed open or closed reports a setting of 0.
    fixed = (settings == 0) & (closed | (state == codes.SET_OPEN))
    settings[np.abs(settings) < codes.ALMOST_ZERO] = 0
    statuses: dict[bytes, bytes | float] = {}
    for link, (kind, name) in enumerate(links or _links(project)):
        if kind == codes.PUMP:
            has_setting = not closed[link]
        else:
            has_setting = kind not in (codes.PIPE, codes.GPV) and not fixed[link]
        if kind != codes.CVPIPE:
            statuses[name] = settings[link] if has_setting else b"CLOSED" if closed[link] else b"OPEN"
    return statuses


def _statuses(project: Project, links: Sequence[tuple[int, bytes]]) -> list[bytes]:
    """Rows for all but the pipes that are open, and were so from the start."""
    started_open = project.link_values(codes.INITSTATUS) != codes.CLOSED
    open_pipes = {name for kind, name in compress(links, started_open) if kind == codes.PIPE}
    statuses = link_statuses(project, links).items()
    return [
        format_line(link, status) for link, status in statuses if link not in open_pipes or status != b"OPEN"
    ]


def _without_timers(lines: list[Line], project: Project, seconds: int) -> list[Line]:
    """Timed controls would fire again at the new time zero. Only one that is due right now should."""
    places = [place for place, line in enumerate(lines) if line.section == b"[CONTROLS]" and line.element]
    lines = list(lines)
    for index, place in enumerate(places, start=1):
        kind, _, _, _, time = project.control(index)
        if kind == codes.TIMER:
            tokens = lines[place].tokens
            due = time == seconds and tokens[-1].upper() != b"DISABLED"
            lines[place] = lines[place].with_tokens(*([*tokens[:5], b"0"] if due else []))
    return lines
