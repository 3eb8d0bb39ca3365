"""Each pipe's chances of each kind of leak, given that it leaks."""

from collections import Counter

import numpy as np

from hydrorel.arrays import Floats
from hydrorel.earthquake.fragility.materials import STEEL
from hydrorel.earthquake.fragility.shi_orourke2008 import SHARES, leaks_as
from hydrorel.earthquake.notes import Notes
from hydrorel.earthquake.pipe_fragility import pipe_materials
from hydrorel.earthquake.pipe_table import PipeTable
from hydrorel.network.model import Network

# Of the pipe table.
COLUMNS = {"ratio": (), "giraffe": ("material", "joint")}


def leak_shares(network: Network, table: PipeTable, leak_model: str, notes: Notes) -> Floats:
    """A row per pipe. What the notes say already is not said again."""
    pipes = len(network.pipe_ids)
    if leak_model == "ratio":
        return np.ones((pipes, 1))
    own = Notes()
    pairs = pipe_materials(network, table, np.ones(pipes, bool), own)
    notes.assumptions.extend(line for line in own.assumptions if line not in notes.assumptions)
    notes.warnings.extend(line for line in own.warnings if line not in notes.warnings)
    choices = Counter((_in_words(*pair), leaks_as(*pair)) for pair in pairs)
    if chosen := [
        f"{name} as {like} ({count:,} pipe{'s' * (count > 1)})"
        for (name, like), count in sorted(choices.items())
        if name != like
    ]:
        notes.assumptions.append(f"Where GIRAFFE has no classes of leak, we choose: {'; '.join(chosen)}.")
    return np.array([SHARES[leaks_as(*pair)] for pair in pairs]).reshape(pipes, -1)


def _in_words(material: str, joint: str) -> str:
    if material == STEEL:
        return f"{joint} {STEEL}" if joint else f"{STEEL} of unknown joint"
    return material or "unknown material"
