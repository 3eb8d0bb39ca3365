"""Small random networks with everything that EPANET models, and random damage to them."""

import random
import re
import tempfile
from pathlib import Path

import numpy as np

from hydrorel.network.reading.reader import read_network

VALVES = {
    "PRV": lambda rng: f"{rng.uniform(20, 55)} {rng.choice([0, 2])}",
    "PSV": lambda rng: f"{rng.uniform(20, 55)} {rng.choice([0, 2])}",
    "PBV": lambda rng: f"{rng.uniform(1, 8)} 2",
    "FCV": lambda rng: f"{rng.uniform(2, 30)} {rng.choice([0, 2])}",
    "TCV": lambda rng: f"{rng.uniform(0, 300)} 1",
    "GPV": lambda rng: "Loss 0",
    "PCV": lambda rng: f"{rng.uniform(5, 100)} 3 {rng.choice(['', 'Opening'])}",
}
PUMPS = (
    "HEAD One",
    "HEAD Three",
    "HEAD Table",
    "HEAD Three SPEED 1.15",
    "HEAD Table PATTERN Speed",
    "POWER 12",
)
CURVES = {
    "One": [(20, 60)],
    "Three": [(0, 80), (20, 65), (45, 20)],
    "Table": [(0, 85), (10, 78), (25, 60), (50, 10)],
    "Loss": [(0, 0), (10, 2), (60, 30)],
    "Opening": [(20, 5), (60, 40), (100, 100)],
}


def equipped(seed):
    """The text of a looped network with two valves, a pump and two tanks, and some of all else."""
    rng = random.Random(seed)
    size, law = rng.randint(4, 10), rng.choice(["H-W", "D-W", "C-M"])
    junctions = [f"J{n}" for n in range(size)]
    ends = [(rng.choice(junctions[:n]), junctions[n]) for n in range(1, size)]
    ends += [rng.sample(junctions, 2) for _ in range(rng.randint(0, 4))]
    ends += [("R", "J0"), ("Pumped", "J1"), (rng.choice(junctions), "T"), ("U", rng.choice(junctions))]
    ends += [("J2", "In0"), ("Out0", "Zone"), ("J3", "In1"), ("Out1", rng.choice([*junctions, "Zone"]))]
    ends += [("U", "Zone")] * rng.randint(0, 1)
    states = [rng.choice(["Open"] * 10 + ["CV", "Closed"]) for _ in ends]
    roughness = {"H-W": 115, "D-W": 0.3, "C-M": 0.012}[law]
    kinds = [rng.choice(list(VALVES)) for _ in range(2)]
    plain = [f"P{n}" for n, state in enumerate(states) if state != "CV"]
    sections = {
        "JUNCTIONS": [f"{n} {rng.uniform(0, 35)} {rng.uniform(1, 8)}" for n in [*junctions, "Zone"]]
        + [f"{name} 5 0" for name in ("Pumped", "In0", "Out0", "In1", "Out1")],
        "RESERVOIRS": [f"R 70 {rng.choice(['', 'Speed'])}", "Well 5"],
        "TANKS": [f"{name} {rng.uniform(45, 70)} {rng.choice([1, 3, 3, 6])} 1 6 15 0" for name in "TU"],
        "PIPES": [
            f"P{n} {start} {end} {rng.uniform(50, 900)} {rng.choice([100, 150, 300])} {roughness} "
            f"{rng.choice([0, 3])} {state}"
            for n, ((start, end), state) in enumerate(zip(ends, states, strict=True))
        ],
        "PUMPS": [f"Pump Well Pumped {rng.choice(PUMPS)}"],
        "VALVES": [f"V{n} In{n} Out{n} 150 {kind} {VALVES[kind](rng)}" for n, kind in enumerate(kinds)],
        "CURVES": [f"{name} {x} {y}" for name, points in CURVES.items() for x, y in points],
        "PATTERNS": ["Speed 0.95 1.1"],
        "OPTIONS": ["Units LPS", f"Headloss {law}", "Accuracy 0.00001"],
    }
    extras = [
        ("STATUS", f"V0 {rng.choice(['OPEN', 'CLOSED'])}"),
        ("EMITTERS", f"J1 {rng.uniform(0.1, 1)}"),
        ("OPTIONS", f"Emitter Exponent {rng.choice([0.5, 1.15])}"),
        ("LEAKAGE", "\n".join(f"{pipe} {rng.uniform(0, 20)} {rng.uniform(0, 0.1)}" for pipe in plain[::2])),
        (
            "OPTIONS",
            "Demand Model PDA\nMinimum Pressure 4\nRequired Pressure 30\n"
            f"Pressure Exponent {rng.choice([0.5, 0.7, 1])}",
        ),
        (
            "CONTROLS",
            f"LINK {rng.choice([*plain, 'Pump', 'V1'])} {rng.choice(['OPEN', 'CLOSED'])} IF NODE J2 BELOW 12",
        ),
        (
            "CONTROLS",
            f"LINK {rng.choice([*plain, 'Pump'])} CLOSED IF NODE T {rng.choice(['BELOW', 'ABOVE'])} 2",
        ),
        ("RULES", "RULE 1\nIF TANK U LEVEL BELOW 2\nTHEN PUMP Pump STATUS IS CLOSED"),
    ]
    for name, row in extras:
        if rng.random() < 0.25:
            sections.setdefault(name, []).append(row)
    return "".join(f"[{name}]\n" + "\n".join(rows) + "\n" for name, rows in sections.items())


def network_of(text):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "model.inp").write_text(text)
        return read_network(Path(folder, "model.inp"))


def damaged(evaluator, count, seed):
    rng = np.random.default_rng(seed)
    pipes = rng.choice(3, (count, len(evaluator.network.pipe_ids)), p=[0.8, 0.14, 0.06])
    return np.hstack([pipes, rng.random((count, len(evaluator.outages))) < 0.15]).astype(np.uint8)


def with_a_well(text, seed):
    rng = random.Random(seed)
    well = f"Bore {rng.uniform(0, 30)} {-rng.uniform(2, 25)}"
    pipe = (
        f"Riser Bore {rng.choice(['J1', 'J3', 'Zone'])} 200 150 {re.search('^P0( [^ ]+){5}', text, re.M)[1]}"
    )
    return text.replace("[RESERVOIRS]", f"{well}\n[RESERVOIRS]").replace("[PUMPS]", f"{pipe}\n[PUMPS]")
