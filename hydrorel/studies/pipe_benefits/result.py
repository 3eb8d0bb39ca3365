"""What the results of a ranking and of a plan share."""

from dataclasses import dataclass

from hydrorel.studies.common.result import SolvedByEngine


@dataclass(frozen=True)
class Mean:
    mean: float
    standard_error: float


@dataclass(frozen=True, eq=False, repr=False)
class Decision(SolvedByEngine):
    """Service is the share of `target` that is delivered. `before` is its mean with no retrofit."""

    method: str
    seed: int
    target: str
    cost_unit: str
    states_solved: int
    states_unsolved: int
    states_reused: int
    intact: float
    before: Mean
