"""What a model's rules do about a change, such as emptied tanks. EPANET runs them only between steps."""

import functools
from collections.abc import Sequence

from hydrorel.epanet import codes
from hydrorel.network.inp_text import Line, join_lines
from hydrorel.network.intact_run import open_for_run
from hydrorel.network.moment import link_statuses


def ruled_statuses(text: bytes, changed: Sequence[Line], time_s: int) -> dict[bytes, bytes | float]:
    """The status of the links that the rules set in one way for `text`, and another if changed."""
    named = {
        token for line in changed if line.section == b"[RULES]" and line.element for token in line.tokens
    }
    if not named:
        return {}
    before, after = (_after_one_second(each, time_s) for each in (text, join_lines(changed)))
    return {link: status for link, status in after.items() if link in named and status != before[link]}


@functools.lru_cache(maxsize=2)
def _after_one_second(text: bytes, time_s: int) -> dict[bytes, bytes | float]:
    """`time_s` of the user's run have passed by the text's time zero."""
    project = open_for_run(text)
    for rule, premise, seconds in project.time_premises():
        project.set_premise(rule, premise, seconds - time_s)
    if not project.demand_model()[0]:
        project.set_pressure_driven(0, 1, 0.5)  # or a network with no water left has no solution
    project.set_option(codes.UNBALANCED, 0)
    for parameter in (codes.DURATION, codes.HYDSTEP, codes.RULESTEP):
        project.set_time(parameter, 1)
    project.solve()
    project.advance()
    statuses = link_statuses(project)
    project.close_solver()
    return statuses
