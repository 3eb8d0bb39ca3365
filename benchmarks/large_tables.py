"""Large tables and layers under `ulimit -v 2000000`.

Each is read or refused for its size, memory never runs out, and time grows about linearly. Name `tables`,
`joins` or `refusals` to run only that part. Times are processor seconds of a whole run of `hazard`.
"""

import math
import resource
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import pyogrio
import pyproj
import shapely

CAP_BYTES = 2_000_000 * 1024
PIPES, POLYGONS = 150_000, 10_000
NUMBERS = ("distance_km", "pgv_cms", "pga_g", "pgd_cm", "p_ground_failure", "cg", "cp", "cd", "cost")
NUMBERS += ("repair_rate_per_km", "p_leak", "p_break", "capacity_m3s", "reverse_capacity_m3s")
CRS, ORIGIN, BLOCK_M = "EPSG:32610", np.array([500_000, 4_400_000]), 100
FORMATS = (".csv", ".xlsx", ".gpkg", ".shp", ".geojson")
# For four times the size. Linear growth is 4, and quadratic 16.
MOST_GROWTH = 6
MOST_REFUSAL_S = 15


def model(pipes: int) -> Iterator[str]:
    """Streets from west to east, each joined to the last at its west end."""
    width = math.isqrt(pipes)
    yield "[OPTIONS]\nUnits LPS\n[RESERVOIRS]\nJ0 50\n[JUNCTIONS]\n"
    yield from (f"J{k + 1} 0 0.001\n" for k in range(pipes))
    yield "[PIPES]\n"
    yield from (
        f"P{k - 1} J{k - (1 if k % width else width)} J{k} 100 300 120\n" for k in range(1, pipes + 1)
    )
    yield "[COORDINATES]\n"
    for k in range(pipes + 1):
        x, y = ORIGIN + BLOCK_M * np.array([k % width, k // width])
        yield f"J{k} {x} {y}\n"


def register(rows: int, numbers: int, remarks: int, remark: str = "text") -> Iterator[str]:
    yield ",".join(["pipe", *NUMBERS[:numbers], *(f"note{k}" for k in range(remarks))]) + "\n"
    for row in range(rows):
        yield f"P{row}" + f",0.0{row}" * numbers + f",{remark}{row}" * remarks + "\n"


# Each table, and what the command must say of it.
TABLES = {
    "a register of 150,000 rows and 48 columns": (lambda: register(PIPES, 9, 38), "repairs"),
    "the same of 190 MB, outside ASCII": (lambda: register(PIPES, 9, 38, "\U0001f6b0" + "x" * 20), "repairs"),
    "the most rows and cells": (lambda: register(499_999, 14, 5, "x" * 40), "row 150002"),
    "150 MB of short rows": (lambda: register(8_000_000, 1, 0), "over the limit"),
    "150 MB of long rows": (lambda: register(1_500_000, 1, 7), "over the limit"),
    "150 MB of cells": (lambda: ["pipe,cost\n", *["1," * 750 + "\n"] * 100_000], "over the limit"),
    "150 MB in one line": (lambda: ["pipe,cost", *[",ab" * 1000] * 50_000], "over the limit"),
}


def save_layer(path: Path, table: pd.DataFrame, shapes: np.ndarray, crs: str) -> Path:
    fields = [table[name].to_numpy() for name in table]
    kind = shapes[0].geom_type
    with warnings.catch_warnings(action="ignore"):  # a shapefile cuts headings short
        pyogrio.raw.write(path, shapely.to_wkb(shapes), fields, list(table), geometry_type=kind, crs=crs)
    return path


def exported(path: Path, rows: int) -> Path:
    """As from a GIS, with one abandoned pipe in twenty."""
    rng, number = np.random.default_rng(0), np.arange(rows)
    table = pd.DataFrame(
        {
            "ASSET_ID": [f"{'P' if k % 20 else 'X'}{k}" for k in number],
            "MATL": rng.choice(["CI", "SPUN", "DIP", "AC", "uPVC", "UNK"], rows).astype(object),
            "INSTALLED": (np.datetime64("1900-01-01") + rng.integers(45_000, size=rows)).astype(str),
            "REPL_COST": [f"${cost:,.2f}" for cost in rng.uniform(100, 2e6, rows)],
            **{f"NOTE{k}": [f"Street {row // 9}" for row in number] for k in range(8)},
        }
    )
    if path.suffix == ".csv":
        table.to_csv(path, index=False)
    elif path.suffix == ".xlsx":
        table.to_excel(path, index=False)
    else:
        save_layer(path, table, shapely.linestrings(ORIGIN + rng.integers(9999, size=(rows, 2, 2))), CRS)
    return path


def zones(path: Path, polygons: int, side_m: float, step_m: float) -> Path:
    """Irregular cells that cover the model, in degrees, with a point every `step_m` of their edges."""
    rng, area = np.random.default_rng(0), shapely.box(*ORIGIN - BLOCK_M, *ORIGIN + side_m + 2 * BLOCK_M)
    centres = shapely.multipoints(ORIGIN + rng.uniform(0, side_m, (polygons, 2)))
    cells = shapely.intersection(shapely.get_parts(shapely.voronoi_polygons(centres, extend_to=area)), area)
    to_degrees = pyproj.Transformer.from_crs(CRS, "EPSG:4326", always_xy=True).transform
    shapes = shapely.transform(
        shapely.segmentize(cells, step_m), lambda xy: np.column_stack(to_degrees(*xy.T))
    )
    classes = rng.choice(["very high", "high", "moderate", "low", "very low", "none"], polygons)
    print(f"{path.name}: {polygons:,} polygons, {shapely.get_num_coordinates(shapes).sum():,} points")
    return save_layer(path, pd.DataFrame({"susceptibility": classes}), shapes, "EPSG:4326")


def cap() -> None:
    resource.setrlimit(resource.RLIMIT_AS, (CAP_BYTES, CAP_BYTES))


def hazard(name: str, expected: str, *arguments: object) -> tuple[float, str]:
    """Its seconds, which are infinite if it does not say what is expected, and its first line."""
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    command = [sys.executable, "-m", "hydrorel", "hazard", *map(str, arguments)]
    run = subprocess.run(command, capture_output=True, text=True, preexec_fn=cap)
    seconds = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
    print(f"{name}: exit {run.returncode} in {seconds:.1f} s", flush=True)
    if expected not in run.stdout + run.stderr or "Traceback" in run.stderr:
        print(run.stderr[-500:])
        return math.inf, ""
    return seconds, run.stdout.partition("\n")[0]


def saved_model(folder: Path, pipes: int) -> Path:
    (folder / "city.inp").write_text("".join(model(pipes)))
    return folder / "city.inp"


def tables(folder: Path) -> bool:
    inp, table, seconds = saved_model(folder, PIPES), folder / "pipes.csv", []
    for name, (lines, expected) in TABLES.items():
        with table.open("w", encoding="utf-8") as file:
            file.writelines(lines())
        seconds.append(
            hazard(f"{name}, {table.stat().st_size / 1e6:.0f} MB", expected, inp, "--pipes", table)[0]
        )
    return math.inf not in seconds


def joins(folder: Path) -> bool:
    options = "--columns", "pipe=ASSET_ID,material=MATL,year=INSTALLED,cost=REPL_COST", "--skip-unmatched"
    options += "--materials", "SPUN=CI", "--magnitude", 7, "--crs", CRS
    seconds, agree = {}, True
    for pipes, polygons in ((PIPES // 4, POLYGONS // 4), (PIPES, POLYGONS)):
        inp, results = saved_model(folder, pipes), set()
        layer = zones(folder / f"zones{polygons}.gpkg", polygons, BLOCK_M * math.sqrt(pipes), 15)
        hazard(f"{pipes:,} pipes alone", "repairs", inp, "--magnitude", 7)
        for ending in FORMATS:
            files = "--pipes", exported(folder / f"register{pipes}{ending}", pipes), "--liquefaction", layer
            seconds[pipes, ending], result = hazard(
                f"{pipes:,} rows as {ending}", "repairs", inp, *files, *options
            )
            results.add(result)
        agree &= len(results) == 1 and "" not in results
    # The largest model again, under nearly the most points.
    layer = zones(folder / "fine.gpkg", POLYGONS, BLOCK_M * math.sqrt(PIPES), 3.2)
    files = "--pipes", folder / f"register{PIPES}.gpkg", "--liquefaction", layer
    agree &= hazard("the same with that layer", "repairs", inp, *files, *options)[0] < math.inf
    growth = max(seconds[PIPES, ending] / seconds[PIPES // 4, ending] for ending in FORMATS)
    print(f"Four times the size takes at most {growth:.1f} times as long. The formats agree: {agree}")
    return agree and growth <= MOST_GROWTH


def refusals(folder: Path) -> bool:
    inp, seconds = saved_model(folder, 100), []
    options = inp, "--magnitude", 7, "--crs", CRS
    for ending in (".gpkg", ".shp", ".geojson"):
        lines = shapely.linestrings(np.arange(4 * 500_001).reshape(-1, 2, 2))
        ids = pd.DataFrame({"pipe": [f"P{k}" for k in range(len(lines))]})
        table = save_layer(folder / f"long{ending}", ids, lines, CRS)
        seconds.append(hazard(f"500,001 rows as {ending}", "over the limit", *options, "--pipes", table)[0])
        layer = zones(folder / f"over{ending}", POLYGONS, 38_000, 3)
        seconds.append(hazard("too many points", "over the limit", *options, "--liquefaction", layer)[0])
    return max(seconds) <= MOST_REFUSAL_S


def main() -> int:
    met = []
    for part in (tables, joins, refusals):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            with tempfile.TemporaryDirectory() as folder:
                met.append(part(Path(folder)))
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
