"""Does an undamaged recovery follow EPANET's own run, on every model?

python benchmarks/recovery_conformance.py [FOLDER ...]
"""

import sys
import warnings

import loky
import numpy as np
from common import every_model, print_table
from plain_run import hourly

import hydrorel
from hydrorel.network.reading.reader import read_network

HOURS, EQUAL_SERVICE, EQUAL_LEVELS_M = 24, 0.01, 0.1

# The cause of each known difference that no fault in EPANET's run explains.
REASONS = {
    "tank_volume_curve_zero_diameter": "EPANET takes the tank for a reservoir",
    "biws": "A full tank's inlet opens again at other moments",
}


def compare(path):
    """The largest differences of service and of level, and remarks. None if there is nothing to run."""
    warnings.simplefilter("ignore")
    try:
        network, ours = read_network(path), hydrorel.recover(path, hours=HOURS, engine="native")
    except hydrorel.InputError:
        return None
    except hydrorel.SolveError:
        return np.inf, np.inf, ["no solution"]
    service, levels_m, faults = hourly(network, HOURS)
    hours = len(service)
    our_levels_m = ours.tanks.level_mean_m.to_numpy().reshape(len(network.tanks), HOURS + 1)[:, :hours]
    remarks = {
        **dict.fromkeys(sorted(f"EPANET {fault}" for fault in faults), True),
        "has rules": b"\nRULE " in network.text.upper(),
    }
    gaps = (
        np.abs(ours.curve["mean"].to_numpy()[:hours] - service),
        np.abs(our_levels_m - levels_m.reshape(our_levels_m.shape)),
    )
    return *(gap.max(initial=0) for gap in gaps), [r for r in remarks if remarks[r]]


def main():
    paths = every_model()
    compare(paths[0])  # compiles, if need be
    found = zip(paths, loky.get_reusable_executor().map(compare, paths), strict=True)
    results = {path: result for path, result in found if result}
    rows = [
        (
            path.stem,
            f"{service:.3f}",
            f"{level_m:.2f}",
            "; ".join(remark for remark in remarks if "EPANET" in remark)
            or REASONS.get(path.stem, "UNEXPLAINED"),
        )
        for path, (service, level_m, remarks) in results.items()
        if service > EQUAL_SERVICE or level_m > EQUAL_LEVELS_M
    ]
    print_table(("Model", "Service differs by", "A level, m", "Cause"), rows)
    with_rules = sum("has rules" in remarks for *_, remarks in results.values())
    print(f"\n{len(results) - len(rows)} of {len(results)} models follow EPANET. {with_rules} have rules.")
    return all(reason != "UNEXPLAINED" for *_, reason in rows)


if __name__ == "__main__":
    sys.exit(0 if main() else 1)
