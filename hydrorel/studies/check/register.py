"""A pipe table beside the model: what the pipes are made of, and what either of the two lacks."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from hydrorel.earthquake.notes import Notes
from hydrorel.earthquake.pipe_fragility import pipe_materials
from hydrorel.earthquake.pipe_table import read_pipe_table
from hydrorel.earthquake.register import Register
from hydrorel.network.model import Network


@dataclass(frozen=True)
class RegisterCheck:
    materials: pd.DataFrame  # empty if nothing gives a material or a year
    unmatched_rows: list[str] | None  # None with no table
    unmatched_pipes: list[str] | None
    notes: Notes


def check_register(network: Network, options: Mapping[str, Any]) -> RegisterCheck:
    """Rows that the model lacks are what the user came to see, so here they are no error."""
    register, has_table = Register.of(options), options["pipes"] is not None
    table = read_pipe_table(options["pipes"], network, replace(register, skip_unmatched=True))
    notes = Notes(list(table.assumptions), list(table.warnings))
    if table.unmatched and not register.skip_unmatched:
        notes.warnings.append(
            f"A study refuses the unmatched rows of {table.name}, unless given --skip-unmatched."
        )
    # Tags may be about anything, so they are only remarked on to someone who asks about materials.
    about_tags = notes if has_table or register.materials else Notes()
    pairs = pipe_materials(network, table, np.ones(len(network.pipe_ids), bool), about_tags)
    pipes = pd.DataFrame(
        {
            "material": pd.Series([material or None for material, _ in pairs], dtype=object),
            "decade": pd.Series(table.numbers["year"] // 10 * 10).astype("Int64"),
            "length_m": network.length_m,
        }
    )
    if pipes[["material", "decade"]].isna().all(axis=None):
        pipes = pipes[:0]
    grouped = pipes.groupby(["material", "decade"], dropna=False).length_m
    materials = grouped.agg(pipes="size", length_m="sum").reset_index()
    materials["decade"] = np.array(
        [None if pd.isna(each) else int(each) for each in materials.decade], object
    )
    unlisted = [network.pipe_ids[pipe] for pipe in np.flatnonzero(~table.listed)]
    if not has_table:
        return RegisterCheck(materials, None, None, notes)
    return RegisterCheck(materials, list(table.unmatched), unlisted, notes)
