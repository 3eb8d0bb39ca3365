"""--break-share against closed forms. P1 is 900 m long."""

import math

import pandas as pd
import pytest
from models import TOWN

import hydrorel


@pytest.mark.parametrize(("given", "share"), [(None, 0.2), ("35%", 0.35), (0, 0), (1, 1)])
def test_it_splits_the_damage_from_shaking(given, share):
    result, damaged = hydrorel.hazard(TOWN, repair_rate=0.5, break_share=given), 1 - math.exp(-0.45)
    pipe = result.pipes.loc["P1"]
    assert (pipe.p_leak, pipe.p_break) == pytest.approx(((1 - share) * damaged, share * damaged))
    assert f" {1 - share:.0%} of damage is leaks" in " ".join(result.assumptions)


def test_it_splits_the_rate_where_a_pipe_takes_any_number():
    table = pd.DataFrame({"pipe": ["P1"], "repair_rate_per_km": [0.5]})
    options = {"damage_model": "poisson", "tolerance": 0.05, "workers": 1}
    pipe = hydrorel.msr(TOWN, pipes=table, break_share=0.35, **options).pipes.loc["P1"]
    unbroken = math.exp(-0.35 * 0.45)
    assert (pipe.p_leak, pipe.p_break) == pytest.approx((unbroken - math.exp(-0.45), 1 - unbroken))


def test_it_leaves_deformation_and_given_probabilities_alone_and_says_so():
    table = pd.DataFrame({"pipe": ["P1", "P2"], "pgd_cm": [20, None], "p_break": [None, 0.1]})
    usual, other = (hydrorel.hazard(TOWN, pipes=table, break_share=share) for share in (None, 0.5))
    assert other.pipes.p_break.tolist() == usual.pipes.p_break.tolist()
    assert set(other.warnings) - set(usual.warnings) == {
        "No pipe has a repair rate from shaking, so --break-share has no effect."
    }
