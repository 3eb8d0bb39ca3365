"""Road files as they are published and saved, and the commands as a user types them."""

import inspect
import itertools
import json
import re
import shutil

import pandas as pd
import pytest
from models import ROOT
from road_models import FORK, FORK_TRIPS, VALLEY, VALLEY_FILES, closed, net, table, trips

from hydrorel import InputError, roads

# Zones 1 to 4. The way through zone 2 is the quickest, and no link touches zone 4.
NET = """<NUMBER OF ZONES>\t4\t\t
<NUMBER OF NODES> 5
<FIRST THRU NODE> 5
<NUMBER OF LINKS> 5
<ORIGINAL HEADER>~ \tInit node \tTerm node \tCapacity \tLength \tFree Flow Time \t;
<END OF METADATA>


~\tinit_node\tterm_node\tcapacity\tlength\tfree_flow_time\tb\t;
\t1\t2\t900\t70\t1\t0.15\t;
\t2\t3\t900\t70\t1\t0.15\t;
\t1\t5\t900\t70\t0.00000E+00\t0.15\t;
\t5\t3\t900\t10\t6.5\t0.15\t;
\t5\t3\t900\t70\t6\t0.15\t;
"""
TRIPS = """<NUMBER OF ZONES> 4
<TOTAL OD FLOW> 135.5
<END OF METADATA>

Origin \t1
    1 :      5.0;     2 :    20.0;
 3 : 100.5 ;
Origin 2

Origin 3
 4 : 10;  1 : 0.0;
"""
PAGE = (ROOT / "docs/roads.md").read_text("utf-8")


@pytest.mark.parametrize(
    "save",
    [
        str.encode,
        lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
        lambda text: text.replace("\t;", ";").replace("\t", "  ").encode("utf-16"),
        lambda text: text.replace("\n\n", "\n~ Zürich\n").encode("cp1252"),
    ],
)
def test_tntp(write, save):
    result = roads.assign(write(save(NET), ".tntp"), write(save(TRIPS), ".txt"), beta=0)
    assert result.links.flow.tolist() == [20, 0, 100.5, 0, 100.5]
    assert (result.total_trips, result.intrazonal_trips, result.unroutable_trips) == (135.5, 5, 10)
    assert len(result.warnings) == 1


def test_a_tntp_flow_file_gives_counts_and_a_link_id_picks_among_parallel_links(write):
    flows = write(
        "From \tTo \tVolume \tCost \n1 \t2 \t40 \t1.1 \n1 \t5 \t201 \t1 \n2 \t3 \t0 \t2 \n", ".tntp"
    )
    files = write(NET), write(TRIPS)
    one = roads.assign(*files, counts=flows, closures=table("from to link", (5, 3, 5)), beta=0)
    assert (one.links.flow["4"], one.count_correlation) == pytest.approx((100.5, 1))
    both = roads.assign(*files, closures=table("from to", (5, 3)), beta=0)
    assert both.added_cancelled_trips == 100.5
    assert "closes all parallel links" in both.assumptions[-1]


@pytest.mark.parametrize(
    ("net_text", "trips_text", "message"),
    [
        (NET.rsplit("\t5\t3", 1)[0], TRIPS, "declares 5 links but holds 4"),
        (NET, TRIPS.split("Origin 3")[0], "declares 135.5 trips but holds 125.5"),
        (
            NET.replace("\t", " ").replace("900 10", "10"),
            TRIPS,
            "line 13 has 5 fields, but the first link has 6",
        ),
    ],
    ids=range(3),
)
def test_a_tntp_file_that_may_be_damaged_is_warned_of(write, net_text, trips_text, message):
    assert message in roads.assign(write(net_text), write(trips_text)).warnings[0]


@pytest.mark.parametrize(
    ("net_text", "trips_text", "message"),
    [
        (TRIPS, NET, "holds trips, not links"),
        (NET, NET, "has no line such as 'Origin 1'"),
        (NET.replace("6.5", "6,5"), TRIPS, "line 13: the free-flow time must be a number"),
        (NET.replace("6.5", "-6.5"), TRIPS, "line 13: the free-flow time must be a number"),
        (NET.replace("\t10\t", "\t\t"), TRIPS, "line 13: .* is not one link"),
        (NET.replace(";\n\t2", ";\t2"), TRIPS, "line 10: .* is not one link"),
        (NET, TRIPS.replace("ZONES> 4", "ZONES> 24"), "is for 24 zones"),
        (NET, TRIPS.replace(" 4 : 10", " 9 : 10"), "line 11: .* has no node '9'"),
        (NET, TRIPS.replace("3 : 100.5", "2 : 100.5"), "line 7: the pair from 1 to 2 is in line 6 too"),
        (NET, TRIPS.replace("3 : 100.5", "3 100.5"), "line 7: .* cannot be read"),
        (NET, "origin;destination;trips\n1;2;1.200\n1;3;30", "row 2: '1.200' can be read in two ways"),
        (NET, "origin,destination,trips\n1,2,\n", "row 2: it has nothing under 'trips'"),
        (NET, "origin,destination,trips\n1,2,0\n", "holds no trips"),
        (NET, "origin,destination,trips\n1.0,2,5\n", "no node '1.0'. Did you mean '1'?"),
        ("from,to,time (min)\n1,2,3", TRIPS, r"Rename 'time \(min\)' if that holds the values"),
        ("from,to,time\n1,2,0", TRIPS, "every link's time is 0"),
        ("link,from,to,time\na,1,2,1\na,2,1,1", TRIPS, "row 3: another link has the ID 'a'"),
        ("", TRIPS, "is empty. It needs headings such as 'from', 'to', 'time'"),
    ],
    ids=itertools.count(),
)
def test_bad_files(write, net_text, trips_text, message):
    with pytest.raises(InputError, match=message):
        roads.assign(write(net_text), write(trips_text))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"closures": closed(("A", "D", 9))}, "row 1: the network has no link from A to D. .* lead to B, C"),
        ({"closures": closed(("a", "B", 9))}, "no node 'a'. Did you mean 'A'"),
        ({"closures": closed(("A", "B", 9), ("A", "B", 5))}, "row 2: the link from A to B is in row 1 too"),
        ({"closures": closed(("A", "B", -1))}, "duration must be a number of at least 0"),
        ({"closures": table("from to hours", ("A", "B", 9))}, "Did you mean 'duration'"),
        ({"closures": table("from to link", ("A", "B", 2))}, "with the ID '2'. Give 1"),
        ({"closures": VALLEY / "missing.csv"}, "missing.csv"),
        ({"closures": table("state from to", (1, "A", "B"), (2, "A", "C"))}, "lists several states"),
        ({"centroids": "A,Q"}, "--centroids: the network has no node 'Q'"),
        ({"beta": 20}, "--beta must be a number from 0 to 1"),
        ({"detour_limit": 0.5}, "--detour-limit must be a number of at least 1"),
        ({"increments": 0}, "--increments must be a whole number"),
        ({"increments": 10**9}, "--increments must be at most"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(InputError, match=message):
        roads.assign(FORK, FORK_TRIPS, **options)


@pytest.mark.parametrize(
    ("closures", "message"),
    [
        (closed(), "has no rows, so it closes nothing"),
        (closed(("A", "B", 0)), "A duration of 0 closes nothing: A to B"),
        (table("from to probability", ("A", "B", 0.1)), "its probabilities are not used"),
        (table("from to cause", ("A", "B", "flood")), "these columns are not used: cause"),
    ],
)
def test_closures_that_may_not_do_what_was_meant(closures, message):
    (warning,) = roads.assign(FORK, FORK_TRIPS, closures=closures).warnings
    assert message in warning


def test_a_road_closed_in_one_direction_is_named():
    result = roads.assign(
        *VALLEY_FILES, closures=closed(("Port", "Mill", 9), ("Pass", "Market", 9), ("Market", "Pass", 9))
    )
    assert result.assumptions[-1].endswith("the way back stays open for Port to Mill.")


@pytest.mark.parametrize(("option", "column"), [("closures", "section"), ("states", "state")])
def test_one_closure_spelled_in_two_ways(option, column):
    rows = table(f"{column} probability from to", ("Ford", 0.1, "A", "B"), ("ford.", 0.1, "C", "B"))
    result = roads.reliability(FORK, FORK_TRIPS, beta=0, workers=1, **{option: rows})
    assert f"these count as different {column}s: 'Ford' and 'ford.'" in result.warnings[0]


def test_tables_as_spreadsheets_save_them(write):
    links = write("Roads\nInit node;Term node;Free flow time\nBrücke;007;1,5\n007;7;2\n".encode("cp1252"))
    result = roads.assign(links, trips(("Bru\u0308cke", "7", 4)).set_index(["origin", "destination"]), beta=0)
    assert result.pairs.shortest_time.to_dict() == {("Brücke", "7"): 3.5}
    assert "these count as different nodes: '7' and '007'" in result.warnings[0]


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("assign", {"closures": VALLEY / "quake.csv"}),
        ("reliability", {"states": VALLEY / "history.csv", "theta": "0.3,0.5", "workers": 1}),
    ],
)
def test_json_and_files_are_the_twins_result_and_the_manual_names_every_key(cli, tmp_path, name, options):
    flags = [word for option, value in options.items() for word in (f"--{option}", value)]
    code, output, errors = cli("roads", name, *VALLEY_FILES, *flags, "--json", "--out", tmp_path)
    document, twin = (
        json.loads(output, parse_constant=pytest.fail),
        getattr(roads, name)(*VALLEY_FILES, **options),
    )
    assert (code, errors, document) == (0, "".join(f"Warning: {w}\n" for w in twin.warnings), twin.to_dict())
    assert json.loads((tmp_path / "summary.json").read_text()) == document
    saved = pd.read_csv(tmp_path / "pairs.csv")
    pd.testing.assert_frame_equal(saved, pd.DataFrame(document["pairs"]))

    keys = [*document, *(key for table in twin._CSV_TABLES for key in getattr(twin, table).reset_index())]
    assert [key for key in keys if f"`{key}`" not in PAGE] == []
    for option in list(inspect.signature(getattr(roads, name)).parameters)[2:]:
        assert re.search(rf"`--(no-)?{option.replace('_', '-')}\b", PAGE), option


def test_bad_input_exits_with_2_and_an_input_is_never_overwritten(cli, tmp_path):
    shutil.copy(VALLEY_FILES[0], tmp_path / "links.csv")
    code, output, errors = cli("roads", "assign", tmp_path / "links.csv", VALLEY_FILES[1], "--out", tmp_path)
    assert (code, output, errors.count("\n")) == (2, "", 1)
    assert "would be overwritten" in errors


@pytest.mark.parametrize(
    ("links", "demand", "options"),
    [
        (FORK, trips(("A", "A", 1)), {}),
        (FORK, trips(("D", "A", 1)), {}),
        (FORK, FORK_TRIPS, {"increments": 1}),
        (net(("A", "B", 0), ("B", "D", 1)), trips(("A", "B", 1e-9)), {}),
    ],
)
def test_summaries_of_cases_with_little_to_say(links, demand, options):
    closures = table("from to probability", ("B", "D", 0.5))
    for result in (
        roads.assign(links, demand, **options),
        roads.assign(links, demand, closures=closures, **options),
        roads.reliability(links, demand, closures=closures, workers=1, **options),
    ):
        json.dumps(result.to_dict(), allow_nan=False)
        assert "Cancelled" in str(result)
        assert not re.search(r"\b(nan|None)\b", str(result))


def test_the_manual_word_for_word(cli, monkeypatch, capsys):
    monkeypatch.chdir(VALLEY)
    for block in re.findall(r"```console\n\$ hydrorel (.*?)```", PAGE, re.DOTALL):
        arguments, _, shown = block.partition("\n")
        workers = ["--workers", 1] if "reliability" in arguments else []
        code, output, _ = cli(*arguments.split(), *workers)
        assert (code, output[: len(shown)]) == (0, shown)
    (script,) = re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL)
    exec(script)
    assert capsys.readouterr().out.splitlines() == re.findall(r"  # (.*)", script)
