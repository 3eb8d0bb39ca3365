"""The models and helpers that the tests of the screens share."""

import networkx as nx
import pandas as pd
from models import TOWN

import hydrorel

SCREENS = [hydrorel.maxflow, hydrorel.pfm, hydrorel.srm]
AMPLE = {"supply": "unlimited", "capacity": "unlimited"}
# The ends of the town's pipes, and its demands in L/s.
PIPES = {line[0]: line[1:3] for line in map(str.split, TOWN.read_text().splitlines()) if len(line) == 8}
DEMANDS = {"J1": 4, "J2": 6, "J3": 8, "J4": 5, "J5": 7, "J6": 9}

FORK = """
[JUNCTIONS]
hub 0 0
big 0 6
mid 0 3
small 0 2
[RESERVOIRS]
R 50
[PIPES]
main R hub 100 300 120
to_big hub big 100 200 120
to_mid hub mid 100 200 120
to_small hub small 100 200 120
[OPTIONS]
Units LPS
"""


def table(key, **columns):
    return pd.DataFrame(columns).rename_axis(key)


def run(screen, model, **options):
    """With no damage, unless some is given."""
    if screen is hydrorel.srm:
        options.pop("capacity", None)
    return screen(model, **{"repair_rate": 0, "workers": 1, **options})


def litres(result):
    return (1000 * result.nodes.delivered_mean_m3s).round(4).to_dict()


def connected(out, sources=("R1", "T1"), failed=()):
    graph = nx.Graph(ends for pipe, ends in PIPES.items() if pipe not in out)
    graph.add_edges_from(("all", source) for source in sources)
    graph.remove_nodes_from(failed)
    return nx.node_connected_component(graph, "all") & DEMANDS.keys()


def share(nodes, among=DEMANDS):
    return sum(DEMANDS[node] for node in nodes if node in among) / sum(DEMANDS[node] for node in among)
