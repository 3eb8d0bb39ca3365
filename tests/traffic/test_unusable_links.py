"""A link whose time is infinite cannot be used."""

import json

import pandas as pd
import pytest

import hydrorel

LINKS = [(1, 3, "inf"), (1, 2, 2), (2, 3, 3), (3, 1, "Infinity")]
TNTP = "<NUMBER OF LINKS> 4\n" + "".join(f"{a}\t{b}\t900\t1\t{time}\t;\n" for a, b, time in LINKS)
CSV = "from,to,time\n" + "".join(f"{a},{b},{time}\n" for a, b, time in LINKS)
TRIPS = pd.DataFrame({"origin": [1, 3], "destination": [3, 1], "trips": [100, 7]})


@pytest.mark.parametrize("text", [TNTP, CSV], ids=["tntp", "csv"])
def test_no_trip_takes_it(write, text):
    result = hydrorel.roads.assign(write(text, ".txt"), TRIPS, beta=1, detour_limit=1e6)
    assert result.links.flow.tolist() == [0, 100, 100, 0]
    assert (result.mean_time, result.unroutable_trips) == (5, 7)
    assert "2 links cannot be used: 1 to 3, 3 to 1" in "".join(result.assumptions)
    document = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    assert [link["time"] for link in document["links"]] == [None, 2, 3, None]


def test_it_is_no_detour_either(write):
    closures = pd.DataFrame({"from": [1], "to": [2]})
    result = hydrorel.roads.assign(write(CSV, ".csv"), TRIPS, closures=closures, detour_limit=1e6)
    assert result.cancelled_trips == 107
