"""Small road networks, written as rows."""

import pandas as pd
from models import ROOT

VALLEY = ROOT / "examples/valley"
VALLEY_FILES = VALLEY / "roads.csv", VALLEY / "trips.csv"


def table(headings, *rows):
    return pd.DataFrame(list(rows), columns=headings.split())


def net(*rows):
    return table("from to time", *rows)


def trips(*rows):
    return table("origin destination trips", *rows)


def closed(*rows):
    return table("from to duration", *rows)


def patterns(*rows):
    return table("state probability from to duration", *rows)


# A road of 10, a detour of 14 by C, and a dead end at D.
FORK = net(("A", "B", 10), ("A", "C", 6), ("C", "B", 8), ("B", "D", 10))
FORK_TRIPS = trips(("A", "B", 100), ("B", "D", 50))
