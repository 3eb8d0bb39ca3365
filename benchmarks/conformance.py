"""Does every model that EPANET opens run, with EPANET's heads, and are its damaged states solved?

    python benchmarks/conformance.py [FOLDER ...]

Covers the small files of the tests, every network that WNTR and EPyT ship, and any folders given. EPANET
alone solves the damaged states: as the model stands, and with tanks drained and pumps failed.
"""

import sys
import warnings
from dataclasses import dataclass

import loky
import numpy as np
from common import every_model, print_table, random_states
from plain_epanet import junction_heads_m

import hydrorel
from hydrorel.hydraulics.settings import ATTEMPTS, choose_settings
from hydrorel.hydraulics.solver import Solver
from hydrorel.network.outages import Outage, with_outage
from hydrorel.network.reading.reader import read_network

RATES_PER_KM = (0.05, 0.5)
EQUAL_HEADS_M = 0.01
EQUAL_SERVICEABILITY = 2e-3
MOST_UNSOLVED = 0.001
OUTAGES, FAILING = 8, 0.3

# The reason for each finding that is known.
REASONS = {
    **dict.fromkeys(
        (
            "Awumah_layout1",
            "Awumah_layout8",
            "Battle of the Calibration Networks System",
            "CCWI17-HermanMahmoud",
            "conditional_controls_1",
            "cv_controls",
        ),
        "Every demand in the file is zero.",
    ),
    "Net6_plus": "The file's ACCURACY is 0.001, and the comparison's is 0.00001.",
    "ky11": "EPANET has several answers for its constant-power pumps. Ours is that of the file's own run.",
}


@dataclass
class Finding:
    states: int = 0
    unsolved: int = 0
    head_error_m: float = 0.0
    other_answers: int = 0  # states whose service differs when the solver settings are tried in reverse
    outage_states: int = 0
    outage_unsolved: int = 0
    refusal: str = ""

    def remarks(self):
        found = {
            f"refused: {self.refusal}": self.refusal,
            f"heads differ by {self.head_error_m:.2f} m": self.head_error_m > EQUAL_HEADS_M,
            f"{self.unsolved} of {self.states} unsolved": self.unsolved,
            f"{self.outage_unsolved} of {self.outage_states} unsolved with outages": self.outage_unsolved,
            f"{self.other_answers} of {self.states} with two answers": self.other_answers,
        }
        return [remark for remark, applies in found.items() if applies]


def examine(path, states_per_rate=None):
    """None if EPANET does not open the file."""
    if (expected_m := junction_heads_m(path)) is None:
        return None
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", hydrorel.HydrorelWarning)
            intact = hydrorel.solve(path)
            hydrorel.msr(path, magnitude=7, max_states=8, workers=1, progress=False).to_dict()
    except (hydrorel.InputError, hydrorel.SolveError) as error:
        return Finding(refusal=str(error).replace(str(path), "it").partition(",")[0])

    network = read_network(path)
    heads_m = intact.nodes.pressure_m.to_numpy() + network.elevation_m[: len(expected_m)]
    finding = Finding(head_error_m=np.nanmax(np.abs(heads_m - expected_m), initial=0))
    solver = Solver(network, choose_settings(network))
    count = states_per_rate or (200 if len(network.pipe_ids) <= 5000 else 20)
    for rate in RATES_PER_KM:
        states = random_states(network, rate, count)
        first, second = solver.solve(states), solver.trying(ATTEMPTS[::-1]).solve(states)
        differ = np.abs(first.serviceability - second.serviceability) > EQUAL_SERVICEABILITY
        finding.states += count
        finding.unsolved += int((~first.solved).sum())
        finding.other_answers += int((differ & first.solved & second.solved).sum())
    for outage in outages(network, 2 if states_per_rate else OUTAGES):
        states = np.vstack(
            [random_states(network, rate, max(count // 20, 1), 1) for rate in (0, *RATES_PER_KM)]
        )
        solved = (
            Solver(with_outage(network, outage), choose_settings(network))
            .solve(np.unique(states, axis=0))
            .solved
        )
        finding.outage_states += len(solved)
        finding.outage_unsolved += int((~solved).sum())
    return finding


def outages(network, count):
    """Every other one has all tanks drained."""
    rng, found = np.random.default_rng(0), []
    for number in range(count):
        tanks = frozenset(
            tank for tank in network.tanks.values() if number % 2 == 0 or rng.random() < FAILING
        )
        found.append(
            Outage(
                tanks, frozenset(pump for pump in network.pumps.values() if number and rng.random() < FAILING)
            )
        )
    return [outage for outage in dict.fromkeys(found) if outage != Outage()]


def main():
    paths = every_model()
    # A crash breaks the pool, and so fails the run.
    findings = dict(zip(paths, loky.get_reusable_executor().map(examine, paths), strict=True))
    opened = {path: finding for path, finding in findings.items() if finding}
    rows = [
        (path.stem, "; ".join(finding.remarks()), REASONS.get(path.stem, "UNEXPLAINED"))
        for path, finding in opened.items()
        if finding.remarks()
    ]
    print_table(("Model", "Finding", "Reason"), rows)
    states, unsolved, other_answers, outage_states, outage_unsolved = (
        sum(getattr(finding, name) for finding in opened.values())
        for name in ("states", "unsolved", "other_answers", "outage_states", "outage_unsolved")
    )
    ran = [finding for finding in opened.values() if not finding.refusal]
    equal = sum(finding.head_error_m <= EQUAL_HEADS_M for finding in ran)
    print(f"\nEPANET opens {len(opened)} of {len(paths)} files. {len(ran)} run, with no crash.")
    print(f"{equal} have intact heads within {EQUAL_HEADS_M} m of EPANET's.")
    print(f"Of {states:,} states, {unsolved} ({unsolved / states:.3%}) are unsolved.")
    print(
        f"With outages, {outage_unsolved} of {outage_states:,} ({outage_unsolved / outage_states:.3%}) are."
    )
    print(f"In {other_answers}, the answer depends on the order of the solver settings.")
    return max(unsolved / states, outage_unsolved / outage_states) < MOST_UNSOLVED and all(
        reason != "UNEXPLAINED" for *_, reason in rows
    )


if __name__ == "__main__":
    sys.exit(0 if main() else 1)
