"""The top of the report, for a reader who has never seen the tool."""

import html
import re

import pandas as pd
import pytest
from models import TOWN, TWENTY, town

import hydrorel
from hydrorel.report.content import plain
from hydrorel.studies.common.first_screen import after, left_out, which_earthquake, which_hour

QUICK = {"max_states": 40, "workers": 1}
ONE_PIPE = pd.DataFrame({"pipe": ["P7"], "p_break": [0.25]})
JARGON = r"--[a-z]|\d\.\d{3}|\de-\d|hybrid|bnb|sampl|\bstates?\b|seed|serviceab|interval|half-width|/"


def top_of(folder):
    header = re.search("<header>(.*)</header>", (folder / "report.html").read_text("utf-8"), re.DOTALL)[1]
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", header)).split())


def test_the_top_is_plain_and_every_warning_stays_further_down(tmp_path):
    result = hydrorel.msr(TOWN, magnitude=8.4, tolerance=1e-6, out=tmp_path, **QUICK)
    top, page = top_of(tmp_path), (tmp_path / "report.html").read_text("utf-8")
    assert (
        f"8.4 earthquake 10 km away, the network delivers on average {result.serviceability.mean:.0%}" in top
    )
    assert "No distance was given" in top
    assert "was fitted for magnitudes" in top
    assert "1 more warning is about how the study was set up" in top
    assert re.findall(JARGON, top) == []
    below = html.unescape(re.sub("<[^>]*>", "", page.partition('id="warnings"')[2]))
    assert [warning for warning in result.warnings if warning not in below] == []


@pytest.mark.parametrize(
    ("options", "start", "words"),
    [
        (
            {"magnitude": 7, "distance": 25},
            "After a magnitude 7 earthquake 25 km away",
            "25 km from every pipe.",
        ),
        (
            {"magnitude": 6.5, "epicenter": (0, 30000)},
            "After a magnitude 6.5 earthquake 29.",
            "epicentre to pipe",
        ),
        ({"magnitude": "uncertain"}, "After a magnitude 6 to 8.5 earthquake", "Any magnitude from 6 to 8.5"),
        ({"pgv": 30}, "After the shaking assumed", "30 cm a second"),
        ({"repair_rate": 0.5}, "With the damage assumed", "0.5 repairs a km"),
        ({"pipes": ONE_PIPE}, "With the damage assumed", "from the table of pipes"),
    ],
)
def test_which_earthquake(options, start, words):
    subject = hydrorel.hazard(TOWN, **options)._subject()
    assert after(subject).startswith(start)
    assert words in which_earthquake(subject)


def test_a_distance_that_a_table_overrides_is_not_named():
    pipes = pd.DataFrame({"pipe": hydrorel.hazard(TOWN, pgv=9).pipes.index, "distance_km": 42})
    subject = hydrorel.hazard(TOWN, magnitude=7, distance=5, pipes=pipes)._subject()
    assert after(subject) == "After a magnitude 7 earthquake 42 km away"


def test_what_is_left_out_follows_the_options():
    bare = left_out(hydrorel.hazard(TOWN, magnitude=7)._subject())
    assert all(words in bare for words in ("stronger or weaker", "liquefies", "tanks and pumps"))
    moved = pd.DataFrame({"pipe": ["P1"], "pgd_cm": [10]})
    full = hydrorel.hazard(TOWN, magnitude=7, scatter=True, tank_type="steel-anchored", pipes=moved)
    assert "Not counted" not in left_out(full._subject())


@pytest.mark.parametrize(
    ("time", "words"), [(0, "At 22:00 by"), ("2:00", "At midnight by"), ("any", "any hour")]
)
def test_the_hour_is_by_the_models_clock(write, time, words):
    model = write(town("[PATTERNS]", "Day 1 2", "[TIMES]", "Duration 24", "Start ClockTime 10 PM"))
    assert words in which_hour(hydrorel.msr(model, pipes=ONE_PIPE, time=time, **QUICK)._subject())


def test_a_sweep_names_only_what_its_cases_share():
    subject = hydrorel.sweep(TOWN, magnitude=[6, 7], distance=[20], **QUICK)._subject()
    assert after(subject) == "Over the earthquakes studied"
    assert which_earthquake(subject) == "Of several magnitudes, 20 km from every pipe."


def test_the_likeliest_damage_alone_gives_a_range():
    result = hydrorel.msr(TOWN, magnitude=8, method="bnb", target_probability=0.5, workers=1)
    brief = result._subject().content.brief
    low, high = map(float, re.search(r"([\d.]+)% to ([\d.]+)%", brief.answer).groups())
    assert low <= 100 * result.serviceability.lower_bound < 100 * result.serviceability.upper_bound <= high
    assert "flatter" in brief.lines["How sure"]


def test_a_recoverys_top_is_plain(tmp_path):
    homes = pd.DataFrame({"node": ["J1", "J2", "J3", "J4", "J5", "J6"], "population": 1111})
    result = hydrorel.recover(TOWN, magnitude=8, hours=3, nodes=homes, out=tmp_path, **QUICK)
    top = top_of(tmp_path)
    assert f"back to 95% after over {result.hours_to_95.mean:.1f} hours" in top
    assert "At any hour of the day" in top
    assert "the times can be far longer" in top
    assert "of its 6,666 people are without water" in top
    assert re.findall(JARGON, top) == []
    known = hydrorel.recover(TOWN, break_="P1", fail_tank="T1", crews=0, hours=2, nodes=homes)
    brief = known._subject().content.brief
    assert "is not back to 95% when the study ends" in brief.answer
    assert "all of its 6,666 people" in brief.answer
    assert brief.lines["Earthquake"].endswith("broken pipe P1; failed tank T1.")


def test_one_states_top_is_plain(tmp_path):
    hydrorel.solve(TOWN, break_="P7", out=tmp_path)
    assert "The damage is as named: break in P7." in top_of(tmp_path)
    assert re.findall(JARGON, top_of(tmp_path)) == []


def test_single_states_are_listed_only_where_they_explain_the_loss():
    def tables(**options):
        result = hydrorel.msr(TWENTY, **options, **QUICK)
        assert len(result.costliest_states)
        return {
            table.title: table.note for table in result._subject().content.tables if "States" in table.title
        }

    assert (
        "add 100% of the loss"
        in tables(pipes=ONE_PIPE.assign(pipe="P19"))["States that add most to the expected loss"]
    )
    assert tables(repair_rate=1.5) == {}


def test_round_numbers_claim_no_more_than_is_known():
    shares = [plain.share(each) for each in (0, 2e-4, 0.004, 0.456, 0.996, 0.9997, 1)]
    assert shares == ["0%", "under 0.1%", "0.4%", "46%", "99.6%", "over 99.9%", "100%"]
    assert [plain.people(each) for each in (0, 0.2, 7.6, 12_649)] == ["0", "under 1", "8", "13,000"]
    assert plain.people(32_600, most=32_670) == "32,600"
    assert [plain.margin(each / 1.959964) for each in (0.01, 0.11, 121)] == ["0.1", "0.2", "130"]
    assert [plain.duration(each) for each in (1, 30.4, 84)] == ["1 hour", "30 hours", "3.5 days"]
