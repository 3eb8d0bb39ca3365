"""Write this folder's town, register, districts and liquefaction layer. All of it is made up."""

import csv
import itertools
import json
import math
import random
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

import pyproj

CRS, EAST, NORTH = "EPSG:32610", 500_000, 4_400_000
COLUMNS, ROWS, BLOCK_M = 22, 15, 160
OLD_TOWN, WORKS, TANK = (7, 3), (0, 2), (16, 14)
# Litres a day for each person, and the share of that in each hour.
USE = 280
HOURS = "0.5 0.4 0.4 0.4 0.5 0.8 1.3 1.6 1.5 1.2 1.1 1.0 1.1 1.0 1.0 1.0 1.1 1.3 1.5 1.4 1.2 1.1 0.9 0.7"
# A weight is a chance in a year.
EARTHQUAKES = [
    ("name", "weight", "magnitude", "distance"),
    ("Valley fault", 0.004, 6.3, 12),
    ("Coast fault", 0.002, 7.0, 25),
    ("Coast fault in full", 0.0005, 7.8, 25),
]
FACILITIES = [("facility", "type", "cost"), ("Hill", "steel-unanchored", "$300,000.00")]
COST_PER_M = {100: 420, 150: 520, 200: 640, 300: 950, 400: 1380}
# Each class, and how many metres north of the river it starts and ends.
BANDS = [("Very High", -300, 330), ("High", 330, 620), ("Moderate", 620, 950), ("Low", 950, 1400)]
BANDS += [("None", 1400, 3200)]

Corner = tuple[int, int]
Street = tuple[Corner, Corner]
chance = random.Random(1)
CORNERS = {
    (i, j): (BLOCK_M * i + chance.uniform(-35, 35), BLOCK_M * j + chance.uniform(-35, 35))
    for i, j in itertools.product(range(COLUMNS), range(ROWS))
    if math.hypot((i - 10.5) / 13, (j - 4) / 12) < 1
}
NODES = {corner: f"J{number}" for number, corner in enumerate(CORNERS, start=1)}


def river_y(x: float) -> float:
    return 130 * math.sin(x / 520) - 200


def diameter_mm(street: Street) -> int:
    (i, j), (other_i, other_j) = street
    if j == other_j == WORKS[1] and i < 16:
        return 400 if i < 7 else 300
    if i == other_i and j >= WORKS[1] and i in (7, TANK[0]):
        return 300 if i == TANK[0] else 200
    return 200 if j == other_j == 9 else 100 if (i + 2 * j) % 3 == 0 else 150


def streets() -> list[Street]:
    """The mains, enough others to reach every corner, and some that close a loop."""
    every = [(a, b) for a in CORNERS for b in ((a[0] + 1, a[1]), (a[0], a[1] + 1)) if b in CORNERS]
    group, laid = {corner: corner for corner in CORNERS}, []
    for a, b in sorted(every, key=lambda street: (-diameter_mm(street), chance.random())):
        if group[a] != group[b] or diameter_mm((a, b)) >= 200 or chance.random() < 0.45:
            group = {corner: group[a] if old == group[b] else old for corner, old in group.items()}
            laid.append((a, b))
    return sorted(laid)


def year_and_code(street: Street) -> tuple[int, str]:
    """The town grew outwards, and some pipes have been renewed."""
    year = round(1900 + 6.5 * math.dist(street[0], OLD_TOWN) + chance.uniform(0, 14))
    if diameter_mm(street) < 300 and chance.random() < 0.12:
        year = chance.randrange(1995, 2020)
    eras = {1930: "CI", 1950: "SPUN", 1972: "AC", 1988: "DICL", 2003: "uPVC", 9999: "POLY"}
    return year, next(code for end, code in eras.items() if year < end)


def model(pipes: dict[str, Street], people: dict[Corner, int]) -> list[str]:
    lines = [
        "[TITLE]",
        "A made-up town",
        "[OPTIONS]",
        "Units LPS",
        "Pattern day",
        "[TIMES]",
        "Duration 24:00",
    ]
    lines += ["[PATTERNS]", f"day {HOURS}", "[RESERVOIRS]", "Works 78", "[TANKS]", "Hill 70 4 0 6 24"]
    lines += ["[JUNCTIONS]"]
    lines += [f"{NODES[c]} {6 + y / 75:.1f} {people[c] * USE / 86_400:.3f}" for c, (_, y) in CORNERS.items()]
    lines += [
        "[PIPES]",
        f"WM-0001 Works {NODES[WORKS]} 300 400 120",
        f"WM-0002 Hill {NODES[TANK]} 300 300 120",
    ]
    for name, (a, b) in pipes.items():
        length_m = math.dist(CORNERS[a], CORNERS[b])
        lines.append(f"{name} {NODES[a]} {NODES[b]} {length_m:.1f} {diameter_mm((a, b))} 110")
    places = {NODES[corner]: place for corner, place in CORNERS.items()}
    places["Works"] = CORNERS[WORKS][0] - 300, CORNERS[WORKS][1]
    places["Hill"] = CORNERS[TANK][0], CORNERS[TANK][1] + 300
    lines += ["[COORDINATES]", *(f"{node} {EAST + x:.1f} {NORTH + y:.1f}" for node, (x, y) in places.items())]
    return [*lines, "[END]"]


def register(pipes: dict[str, Street]) -> list[Sequence[object]]:
    rows = [
        ("WM-0001", "STL", 400, "1964-09-01", "In service"),
        ("WM-0002", "DICL", 300, "1981-04-01", "In service"),
    ]
    for name, street in pipes.items():
        year, code = year_and_code(street)
        date = f"{year}-{chance.randint(1, 12):02}-{chance.randint(1, 28):02}"
        if chance.random() < 0.04:
            code, date = chance.choice([code, "UNK"]), "9999-12-31"
        rows.append((name, code, diameter_mm(street), date, "In service"))
    del rows[-3:]  # too new to be in it
    rows += [(f"WM-{9001 + k}", "CI", 100, f"{1902 + k}-01-01", "Abandoned") for k in range(12)]
    headings = "OBJECTID", "ASSET_ID", "MATL", "DIAM_MM", "INSTALLED", "STATUS"
    return [headings, *((number, *row) for number, row in enumerate(rows, start=1))]


def district(corner: Corner) -> str:
    if math.dist(corner, OLD_TOWN) < 3.7:
        return "Old Town"
    return "Riverside" if corner[1] < 4 else "West Hill" if corner[0] < 11 else "East Hill"


def layer() -> str:
    """In longitude and latitude, as a geological survey would publish it."""
    to_degrees = pyproj.Transformer.from_crs(CRS, "EPSG:4326", always_xy=True).transform
    xs, features = range(-600, 4001, 200), []
    for name, south, north in BANDS:
        ring = [(x, river_y(x) + south) for x in xs] + [(x, river_y(x) + north) for x in reversed(xs)]
        points = [[round(each, 6) for each in to_degrees(EAST + x, NORTH + y)] for x, y in (*ring, ring[0])]
        shape = {"type": "Polygon", "coordinates": [points]}
        features.append(json.dumps({"type": "Feature", "properties": {"LIQ_SUSC": name}, "geometry": shape}))
    return '{"type": "FeatureCollection", "features": [\n' + ",\n".join(features) + "\n]}\n"


def write_csv(path: Path, rows: Iterable[Sequence[object]]) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, lineterminator="\n").writerows(rows)


def main(folder: Path) -> None:
    pipes = {f"WM-{number:04}": street for number, street in enumerate(streets(), start=3)}
    people = {c: round(chance.uniform(40, 120) * (2 if district(c) == "Old Town" else 1)) for c in CORNERS}
    (folder / "town.inp").write_text("\n".join(model(pipes, people)) + "\n", "utf-8")
    (folder / "liquefaction.geojson").write_text(layer(), "utf-8")
    write_csv(folder / "register.csv", rows := register(pipes))
    customers = [(NODES[corner], district(corner), number) for corner, number in people.items()]
    write_csv(folder / "customers.csv", [("node", "region", "population"), *customers])
    costs = [(size, f"${cost:,}") for size, cost in COST_PER_M.items()]
    write_csv(folder / "unit_costs.csv", [("diameter_mm", "cost_per_m"), *costs])
    write_csv(folder / "earthquakes.csv", EARTHQUAKES)
    write_csv(folder / "facilities.csv", FACILITIES)
    oldest = sorted(rows[1:-12], key=lambda row: str(row[4]))[:25]
    write_csv(folder / "oldest_first.csv", [["ASSET_ID"], *([row[1]] for row in oldest)])


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parent)
