"""What a user's program can rely on. `python tests/interface.py FILE` writes it down for a release."""

import inspect
import json
import sys
import warnings
from pathlib import Path

import pandas as pd
import typer.main

import hydrorel
from hydrorel.cli.app import app

ROOT = Path(__file__).parents[1]
TOWN, VALLEY = ROOT / "inp_models/twenty_pipe.inp", ROOT / "examples/valley"
# Under these keys come the user's own names.
BY_NAME = {"pipes", "nodes", "links", "candidates", "facilities", "sources", "short_nodes", "supply_cases"}


def results():
    """One of every kind, with something in every table."""
    few = pd.DataFrame({"pipe": ["P1", "P4"], "repair_rate_per_km": 0.5})
    hill = pd.DataFrame({"facility": ["Hill"], "p_fail": [0.2]})
    regions = pd.DataFrame({"node": ["J1", "J2"], "region": "North"})
    quake, roads = (
        {"pipes": few, "facilities": hill, "workers": 1},
        (VALLEY / "roads.csv", VALLEY / "trips.csv"),
    )
    screen = {"nodes": regions, "lose": "Hill"}
    return {
        "msr": hydrorel.msr(TOWN, cdf="water_lost", **quake),
        "sweep": hydrorel.sweep(TOWN, theta=[0.1, 0.2], **quake),
        "rank": hydrorel.rank(TOWN, **quake),
        "retrofit": hydrorel.retrofit(TOWN, budget=5, **quake),
        "hazard": hydrorel.hazard(TOWN, magnitude=7, facilities=hill),
        "solve": hydrorel.solve(TOWN, leak="P1"),
        "check": hydrorel.check(TOWN, required_pressure=80),
        "curve": hydrorel.maxflow(TOWN, broken=[1], workers=1, **screen),
        **{name: getattr(hydrorel, name)(TOWN, **quake, **screen) for name in ("maxflow", "pfm", "srm")},
        "assign": hydrorel.roads.assign(*roads, closures=VALLEY / "quake.csv"),
        "patterns": hydrorel.roads.reliability(*roads, states=VALLEY / "history.csv", workers=1),
        "closures": hydrorel.roads.reliability(*roads, closures=VALLEY / "structures.csv", workers=1),
    }


def keys(value, path, named=False):
    if isinstance(value, list):
        return {key for item in value for key in keys(item, f"{path}[]")}
    if not isinstance(value, dict):
        return {path}
    parts = ((item, f"{path}.{'*' if named else key}", key in BY_NAME) for key, item in value.items())
    return {path}.union(*(keys(*part) for part in parts))


def arguments(function, name):
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        if parameter.kind == parameter.POSITIONAL_OR_KEYWORD:
            yield f"{name}({parameter.name}) at {place}"
        if parameter.default is parameter.empty:
            yield f"{name}({parameter.name})"
        else:
            default = parameter.default
            yield f"{name}({parameter.name}={float(default) if type(default) is int else default!r})"


def flags(command, name):
    yield name
    for parameter in command.params:
        words = [parameter.name] if parameter.param_type_name == "argument" else parameter.opts
        yield from (f"{name} {word}" for word in (*words, *parameter.secondary_opts))
        if parameter.multiple:
            yield f"{name} {words[0]} repeated"
    for word, child in getattr(command, "commands", {}).items():
        yield from flags(child, f"{name} {word}")


def promises():
    found = set(flags(typer.main.get_command(app), "$ hydrorel"))
    for module in (hydrorel, hydrorel.roads):
        for name in module.__all__:
            found.add(full_name := f"{module.__name__}.{name}")
            if inspect.isfunction(member := getattr(module, name)):
                found.update(arguments(member, full_name))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for name, result in results().items():
            found |= keys(result.to_dict(), f"JSON of {name}")
            for attribute in (each for each in dir(result) if not each.startswith("_")):
                found.add(full_name := f"{type(result).__name__}.{attribute}")
                if inspect.ismethod(member := getattr(result, attribute)):
                    found.update(arguments(member, full_name))
    return found


if __name__ == "__main__":
    Path(sys.argv[1]).write_text(json.dumps(sorted(promises()), indent=0) + "\n")
