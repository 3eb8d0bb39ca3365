"""What the studies that run on the reliability layer share: their plan, counts and warnings."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from typing import Any

import pandas as pd

from hydrorel.arrays import States
from hydrorel.errors import InputError
from hydrorel.reliability.accumulator import Analysis
from hydrorel.reliability.sampling_plan import SamplingPlan
from hydrorel.report import text
from hydrorel.studies.common.result import Result

# The states that bnb leaves out matter if they could add this share to the loss that it reports.
_LOSS_LEFT_OUT = 0.1
_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False, repr=False)
class WeighedResult(Result):
    """A result that weighs states by their probability. `how_weighed` fills these fields."""

    method: str
    seed: int
    states_solved: int
    states_unsolved: int
    states_enumerated: int
    states_sampled: int
    enumerated_probability: float
    unsolved_probability: float
    convergence: pd.DataFrame


@dataclass(frozen=True, eq=False, repr=False)
class StoredResult(WeighedResult):
    """One that can take its states from a store. `how_reused` fills these fields."""

    states_reused: int
    effective_samples: float


def how_reused(analysis: Analysis, solves: int | None) -> dict[str, Any]:
    """`solves` is None if there was no store."""
    statistics, effective = analysis.statistics, analysis.effective_samples
    return {
        "states_reused": 0 if solves is None else max(statistics.states - solves, 0),
        "effective_samples": float(statistics.states - statistics.states_enumerated)
        if effective is None
        else effective,
    }


def how_weighed(plan: SamplingPlan, analysis: Analysis) -> dict[str, Any]:
    statistics = analysis.statistics
    return {
        "method": plan.method,
        "seed": plan.seed,
        "states_solved": statistics.states_solved,
        "states_unsolved": statistics.states_unsolved,
        "states_enumerated": statistics.states_enumerated,
        "states_sampled": statistics.states - statistics.states_enumerated,
        "enumerated_probability": statistics.enumerated_probability,
        "unsolved_probability": statistics.unsolved_probability,
        "convergence": pd.DataFrame(analysis.convergence),
    }


def sampling_plan(options: Mapping[str, Any]) -> SamplingPlan:
    names = (field.name for field in fields(SamplingPlan))
    plan = SamplingPlan(**{name: options[name] for name in names if options.get(name) is not None})
    if options.get("target_probability") is not None and plan.method != "bnb":
        raise InputError("--target-probability is where --method bnb stops. Add that, or use --tolerance.")
    if options.get("scatter") and not plan.samples:
        raise InputError(
            f"Under --scatter states can only be sampled, not listed by {plan.method}. Use --method hybrid."
        )
    if options.get("damage_model") == "poisson" and not plan.samples:
        raise InputError(
            f"Under --damage-model poisson damage can fall anywhere, so --method {plan.method} cannot list "
            "its states. Use --method hybrid."
        )
    return plan


def accuracy_warnings(plan: SamplingPlan, analysis: Analysis, intact: float) -> list[str]:
    statistics = analysis.statistics
    left_out, half_width = statistics.left_out_probability, statistics.sampling_half_width[0]
    if left_out > max(min(SamplingPlan.tolerance, _LOSS_LEFT_OUT * (intact - statistics.mean[0])), _ROUNDING):
        return [
            f"The states left out hold {text.chance(left_out)} of the probability and the worst damage, so "
            f"the mean flatters the network: the truth may be as low as {statistics.lower_bound[0]:.2%}. "
            "--method hybrid has no such bias."
        ]
    if half_width > plan.tolerance > 0:
        return [
            f"Sampling stopped at --max-states ({plan.budget:,}) with a half-width of {half_width:.2g}, "
            f"above --tolerance ({plan.tolerance:g}). More states would narrow the error bars."
        ]
    return []


def unsolved_warnings(in_words: Callable[[States], str], analysis: Analysis) -> list[str]:
    statistics, notable = analysis.statistics, analysis.notable
    warnings = [
        f"A worker crashed on the state with {in_words(state)}. It counts as unsolved. Run again, and if it "
        "recurs, report it with the model."
        for state in list(notable.crashed.values())[:5]
    ]
    if statistics.states_unsolved:
        warnings.append(
            f"{text.count(statistics.states_unsolved, 'state')} (probability "
            f"{text.chance(statistics.unsolved_probability)}) could not be solved. The means leave them out, "
            "and the error bars and bounds allow for any outcome there. See unsolved_states in the JSON."
        )
    return warnings
