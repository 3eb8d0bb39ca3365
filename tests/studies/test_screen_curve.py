"""The coverage curve, against brute force and NetworkX."""

import itertools

import networkx as nx
import numpy as np
import pytest
from models import ELEVEN, TOWN, town
from screen_models import AMPLE, DEMANDS, PIPES, connected, share, table

import hydrorel
from hydrorel.network.reading.reader import read_network


def test_the_exact_curve_with_regions_and_supply_cases(write):
    model = write(town("[TAGS]", "NODE J1 old town", "NODE J2 old town", "NODE J5 hill", "NODE J6 hill"))
    nodes = table("node", supply_m3s_dry={"R1": 0, "T1": 0})
    result = hydrorel.maxflow(model, broken=range(9), samples=70, lose="R1", nodes=nodes, workers=1, **AMPLE)
    regions = {"old town": ["J1", "J2"], "hill": ["J5", "J6"], "(no region)": ["J3", "J4"]}
    for curve, sources in ((result.curve, ["R1", "T1"]), (result.supply_cases["without R1"].curve, ["T1"])):
        for point in curve.to_dict("records"):
            states = [connected(out, sources) for out in itertools.combinations(PIPES, point["broken"])]
            shares = np.array(list(map(share, states)))
            quantiles = np.quantile(shares, [0, 0.25, 0.5, 0.75, 1], method="averaged_inverted_cdf")
            assert [point[name] for name in ("min", "q25", "median", "q75", "max")] == pytest.approx(
                quantiles
            )
            assert (point["exact"], point["states"], point["standard_error"]) == (True, len(states), 0)
            assert (point["mean"], point["std"]) == pytest.approx((shares.mean(), shares.std()), abs=1e-7)
            assert point["cdf"].tolist() == pytest.approx(
                [(shares <= x + 1e-9).mean() for x in point["cdf"].index]
            )
            means = {name: np.mean([share(s, among) for s in states]) for name, among in regions.items()}
            assert point["regions"] == pytest.approx(means)
    assert result.supply_cases["dry"].curve["max"].max() == 0
    assert result.coverage["mean"]["without R1", "hill", 0] == 1
    # With one pipe out, only the two that lead to the hill cut anything off.
    cuts = result.pipes[result.pipes.cut_probability > 0]
    assert cuts.cut_probability.to_dict() == pytest.approx({"P6": 1 / 8, "P7": 1 / 8})
    assert cuts.shortfall_behind_mean_m3s.tolist() == pytest.approx([0.016 / 8, 0.009 / 8])


def test_a_curve_of_failed_junctions():
    result = hydrorel.maxflow(TOWN, elements="junctions", fractions="33%,0.5", workers=1, **AMPLE)
    means = [
        np.mean([share(connected((), failed=f)) for f in itertools.combinations(DEMANDS, k)]) for k in (2, 3)
    ]
    assert result.curve["mean"].tolist() == pytest.approx(means)


def test_case_b_against_networkx_and_a_sample_against_the_exact_curve():
    flows, network = hydrorel.solve(ELEVEN).pipes.flow_m3s, read_network(ELEVEN)
    ends = dict(zip(network.pipe_ids, zip(network.link_start, network.link_end, strict=True), strict=True))
    node, supplies = network.node_index, {"1": flows["1"] + flows["2"], "7": flows["9"] + flows["11"]}

    def coverage(out):
        graph = nx.Graph((*ends[p], {"capacity": 1.5 * abs(flows[p])}) for p in ends if p not in out)
        graph.add_edges_from(("all", node(source), {"capacity": s}) for source, s in supplies.items())
        graph.add_node(node("4"))
        return min(nx.maximum_flow_value(graph, "all", node("4")) / network.total_demand_m3s, 1)

    exact = hydrorel.maxflow(ELEVEN, broken="2,5", capacity=1.5, workers=1).curve
    expected = np.mean([coverage(out) for out in itertools.combinations(ends, 2)])
    assert exact["mean"][0] == pytest.approx(expected, abs=1e-6)
    sampled = hydrorel.maxflow(ELEVEN, broken=5, capacity=1.5, samples=461, workers=1).curve.iloc[0]
    assert (exact.exact[1], sampled.exact, sampled.states) == (True, False, 461)
    assert sampled.standard_error == pytest.approx(exact["std"][1] / 461**0.5, rel=0.15)
    assert abs(sampled["mean"] - exact["mean"][1]) < 3 * sampled.standard_error


def test_a_huge_supply_or_capacity_is_an_unlimited_one():
    huge = hydrorel.maxflow(
        TOWN, broken=2, capacity=1e300, nodes=table("node", supply_m3s={"R1": 1e308, "T1": 1e308}), workers=1
    )
    means = [share(connected(out)) for out in itertools.combinations(PIPES, 2)]
    assert huge.curve["mean"][0] == pytest.approx(np.mean(means))
    assert "unlimited from 2 sources" in str(huge)


def test_every_sampled_mean_is_printed_with_its_error():
    nodes = table("node", region={"J5": "hill"})
    result = hydrorel.maxflow(TOWN, broken="1,3", samples=20, lose="R1", nodes=nodes, workers=1, **AMPLE)
    rows = [line for line in str(result).splitlines() if line.startswith(("  1 (", "  3 ("))]
    assert [row.count("+/-") for row in rows] == [0, 2] * 3
    line = result.plot("cdf").axes[0].lines[0]
    assert line.get_ydata()[1:-1].tolist() == pytest.approx(result.curve.cdf[0].tolist())


def test_a_share_that_rounds_to_no_pipe_is_refused():
    with pytest.raises(hydrorel.InputError, match="none would be out"):
        hydrorel.maxflow(TOWN, fractions="1%,50%")


def test_the_usual_curve_also_has_light_damage(write):
    """On a line of n equal demands, the node behind i pipes is served if all that are out lie beyond it."""
    pipes = 60
    rows = ["[RESERVOIRS]", "N0 100", "[JUNCTIONS]", *(f"N{i + 1} 0 0.1" for i in range(pipes)), "[PIPES]"]
    rows += [*(f"P{i} N{i} N{i + 1} 10 300 100" for i in range(pipes)), "[OPTIONS]", "Units LPS", "[END]"]
    model, options = write("\n".join(rows)), {"samples": pipes, "workers": 1, **AMPLE}
    result = hydrorel.maxflow(model, **options)
    assert result.curve.broken.tolist() == [1, 2, *range(3, 55, 3)]
    assert result.curve["mean"][0] == pytest.approx((pipes - 1) / 2 / pipes)
    asked = hydrorel.maxflow(model, fractions=0.05, **options)
    assert (asked.curve.broken.tolist(), result.detail_broken) == ([3], 3)
    assert result.to_dict()["pipes"] == asked.to_dict()["pipes"]
