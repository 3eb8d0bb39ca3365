"""Damage that the user names, as on the morning after."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from hydrorel.earthquake.facilities import Facility
from hydrorel.earthquake.notes import Notes
from hydrorel.errors import InputError, flag
from hydrorel.hydraulics.damage import LEAK, DamageModel
from hydrorel.hydraulics.holes import Holes
from hydrorel.hydraulics.settings import HydraulicSettings
from hydrorel.network.model import Network
from hydrorel.options.command import declared_in, usual
from hydrorel.options.earthquake import Earthquake
from hydrorel.options.headings import headed
from hydrorel.studies.common.ids import listed
from hydrorel.studies.common.named_damage import named_outages, with_mean_leaks
from hydrorel.studies.recover.options import KnownDamage
from hydrorel.tables.rows import Layout, Word, read_rows

_KINDS = {
    "leak": "leak",
    "leaks": "leak",
    "leaking": "leak",
    "break": "break",
    "breaks": "break",
    "broken": "break",
}
_LAYOUT = Layout(key="pipe", columns={"kind": Word(_KINDS)}, telltales={}, required=("kind",), records=True)
# These say nothing of an earthquake.
_FOR_BOTH = ("crs", "out_of_service", "columns")


@dataclass(frozen=True)
class Known:
    damage: Holes
    facilities: list[Facility]


def is_known(options: Mapping[str, Any]) -> bool:
    """With no damage at all but with --hours, it is an undamaged run."""
    named, shaking = (
        [
            flag(name)
            for name in declared_in(group)
            if name not in _FOR_BOTH and options[name] is not None and options[name] is not False
        ]
        for group in (KnownDamage, Earthquake)
    )
    if named and shaking:
        raise InputError(f"{named[0]} gives the damage, and {shaking[0]} its chances. Give one or the other.")
    if not (named or shaking or options["hours"]):
        raise InputError(
            "No damage is given. Give an earthquake, as --magnitude 7; or known damage, with --leak, --break "
            "or --observed; or only --hours, for a run with none."
        )
    return not shaking


def read_known(
    network: Network, settings: HydraulicSettings, options: Mapping[str, Any], notes: Notes
) -> Known:
    """A pipe may be named several times. Its leaks and breaks then lie evenly along it."""
    faults = [
        (network.pipe_index(name), option == "break_")
        for option in ("leak", "break_")
        for name in listed(options[option], set(network.link_ids))
    ]
    if options["observed"] is not None:
        layout = headed(_LAYOUT, options["columns"])
        table, rows, warnings = read_rows(options["observed"], layout, network.pipe_ids, network.encoding)
        if not rows:
            raise InputError(f"{table} lists no damage. Give it a row for each leak and break.")
        faults += [(row.resolve(network.pipe_index, row.key), row.words["kind"] == "break") for row in rows]
        notes.warnings.extend(warnings)
    pipes, broken = np.array(sorted(faults, key=lambda fault: fault[0]), np.int64).reshape(-1, 2).T
    places = (np.arange(len(pipes)) - np.searchsorted(pipes, pipes) + 0.5) / np.bincount(pipes)[pipes]
    leaks = with_mean_leaks(DamageModel.of(network, settings), settings.leak_model, notes).openings[:, LEAK]
    openings = np.where(broken, np.inf, leaks[pipes])
    damage = Holes(
        np.array([0, len(pipes)]), np.ascontiguousarray(pipes), places, openings, np.ones(len(pipes), bool)
    )

    outages = named_outages(network, options["fail_tank"], options["fail_pump"])
    state = options["out_of_service"] or usual(Earthquake, "out_of_service")
    return Known(
        damage, [Facility(name, outage, 1, out_of_service=state) for name, outage in outages.items()]
    )
