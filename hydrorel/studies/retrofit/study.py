"""The pipes and facilities that buy most service within a budget, and what they buy."""

from typing import Unpack

import numpy as np
import pandas as pd

from hydrorel.arrays import Ints
from hydrorel.decisions.knapsack import by_worth, fits
from hydrorel.errors import some_of
from hydrorel.options.types import Model
from hydrorel.reliability.statistics.error_bars import Z_95
from hydrorel.studies.common.request import Request
from hydrorel.studies.common.result import deliver
from hydrorel.studies.pipe_benefits.candidates import Candidates
from hydrorel.studies.pipe_benefits.setting import Setting
from hydrorel.studies.retrofit.choice import Choice, Chooser
from hydrorel.studies.retrofit.options import RETROFIT, RetrofitOptions
from hydrorel.studies.retrofit.result import GivenPlan, RetrofitResult
from hydrorel.studies.retrofit.terms import Terms, check_terms
from hydrorel.studies.retrofit.works import Works


@RETROFIT
def retrofit(model: Model, **options: Unpack[RetrofitOptions]) -> RetrofitResult:
    """The gain is checked on fresh states."""
    request = Request.of(RETROFIT, options, model=model)
    works = Works.of(options)
    check_terms(options)
    setting = Setting(request, RetrofitResult)
    terms, upgrade = Terms.of(setting, options), works.upgrade(setting, options["leak_model"])
    memo, choice = Chooser(setting, terms, upgrade, float(options["precision"])).run()
    works.note(setting, upgrade, choice.order)
    _note_plan(setting, terms, choice)

    candidates, cost = setting.candidates, float(terms.costs[choice.order].cumsum()[-1:].sum())
    pipes, facilities = _tables(candidates, choice)
    figures = {"before": 0, "after": choice.column(-1), "gain": choice.column(-1, gain=True)}
    result = RetrofitResult(
        **setting.fields(memo, choice.at(0)),
        earthquakes=choice.outcomes.by_earthquake(setting, figures),
        facilities=facilities,
        after=choice.at(-1),
        gain=choice.at(-1, gain=True),
        budget=terms.budget,
        cost=min(cost, terms.budget) if terms.chooses else cost,
        rate_factor=works.rate_factor,
        replace_with=works.material,
        pipes=_names(candidates, choice.order)[0],
        curve=_curve(candidates, choice),
        candidates=pipes,
        given_plan=None if terms.given is None else _given_plan(candidates, terms.given, choice),
    )
    deliver(result)
    return result


def _names(candidates: Candidates, plan: Ints) -> tuple[list[str], list[str]]:
    """Of its pipes, and of its facilities."""
    is_pipe = plan < candidates.pipes
    pipes, facilities = ([candidates.names[each] for each in plan[kind]] for kind in (is_pipe, ~is_pipe))
    return pipes, facilities


def _given_plan(candidates: Candidates, given: Ints, choice: Choice) -> GivenPlan:
    return GivenPlan(*_names(candidates, given), float(candidates.costs[given].sum()), *choice.of_given())


def _tables(candidates: Candidates, choice: Choice) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Of the pipes and of the facilities: those in the plan first, and then the rest by their worth."""
    order, everyone = choice.order, np.arange(len(candidates))
    place = pd.Series(np.arange(1, len(order) + 1), order, dtype=object).reindex(everyone)
    columns = {
        "chosen": place.notna().to_numpy(),
        "order": place.to_numpy(),
        "benefit": choice.benefits,
        "standard_error": choice.half_widths / Z_95,
    }
    rest = np.setdiff1d(everyone, order)
    rest = rest[by_worth(np.nan_to_num(choice.benefits[rest], nan=-1), candidates.costs[rest])]
    rows = np.concatenate([order, rest])
    return (
        candidates.pipe_table(columns, {}).iloc[rows[rows < candidates.pipes]],
        candidates.facility_table(columns).iloc[rows[rows >= candidates.pipes] - candidates.pipes],
    )


def _curve(candidates: Candidates, choice: Choice) -> pd.DataFrame:
    steps = range(len(choice.steps))
    means, gains = [choice.at(step) for step in steps], [choice.at(step, gain=True) for step in steps]
    pipe_counts = np.cumsum([0, *(choice.order < candidates.pipes)])[choice.steps]
    return pd.DataFrame(
        {
            "cost": np.cumsum([0, *candidates.costs[choice.order]])[choice.steps],
            "pipe_count": pipe_counts,
            "mean": [each.mean for each in means],
            "standard_error": [each.standard_error for each in means],
            "gain": [each.mean for each in gains],
            "gain_standard_error": [each.standard_error for each in gains],
            "facility_count": choice.steps - pipe_counts,
        }
    )


def _note_plan(setting: Setting, terms: Terms, choice: Choice) -> None:
    warnings, gain, cheapest = setting.notes.warnings, choice.at(-1, gain=True), terms.costs.min()
    if len(terms.included):
        names = some_of([setting.candidates.names[each] for each in terms.included])
        setting.notes.assumptions.append(f"The plan begins with what it had to have: {names}.")
    if len(terms.excluded):
        names = some_of([setting.candidates.names[each] for each in terms.excluded])
        setting.notes.assumptions.append(f"The plan was not to have {names}.")
    if terms.chooses and not fits(cheapest, terms.budget):
        warnings.append(f"--budget {terms.budget:g} buys no pipe: the cheapest costs {cheapest:.3g}.")
    elif not len(choice.order):
        warnings.append("No pipe within --budget adds any service, so the plan is empty.")
    elif gain.mean < -Z_95 * gain.standard_error:
        warnings.append("The plan makes the service worse. Check what its pipes are replaced with.")
    elif gain.mean < Z_95 * gain.standard_error:
        warnings.append(
            "The plan's gain is within its error bar, so it may be none. A smaller --tolerance would tell."
        )
