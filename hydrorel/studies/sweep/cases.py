"""From a study's points to networks that are ready to be solved. Each is read and solved intact once."""

import contextlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from hydrorel.earthquake.damage import Damage, assess
from hydrorel.earthquake.scenario import Scenario
from hydrorel.errors import InputError, SolveError
from hydrorel.hydraulics.settings import HydraulicSettings, settings_as_asked, with_engine_chosen
from hydrorel.network.model import Network
from hydrorel.network.reading.reader import read_network
from hydrorel.reliability.sampling_plan import SamplingPlan
from hydrorel.studies.common.exposed_network import ExposedNetwork, chances_at
from hydrorel.studies.sweep.grid import Point


@dataclass(frozen=True, eq=False)
class Assessed:
    """A case whose input is sound. Nothing of it is solved yet."""

    point: Point
    network: Network
    damage: Damage
    settings: HydraulicSettings
    likely_states: int


class Cases:
    def __init__(self, encoding: str | None, plan: SamplingPlan) -> None:
        self._encoding, self._plan = encoding, plan
        self._networks: dict[tuple[int, str], Network] = {}
        self._intact: dict[tuple[Network, HydraulicSettings], ExposedNetwork] = {}

    def network(self, point: Point) -> Network:
        moment = point.options["time"], point.options["tanks"]
        if (key := (id(point.model), repr(moment))) not in self._networks:
            self._networks[key] = read_network(point.model, self._encoding, *moment)
        return self._networks[key]

    def assess(self, point: Point) -> Assessed:
        options, network = point.options, self.network(point)
        damage = assess(network, Scenario.of(options), options["damage_model"], options["leak_model"])
        components = chances_at(network, damage.chances).marginal
        self._plan.check_feasible(components)
        settings = settings_as_asked(network, options)
        return Assessed(point, network, damage, settings, self._plan.likely_states(components))

    def expose(self, case: Assessed) -> ExposedNetwork:
        if (key := (case.network, case.settings)) not in self._intact:
            self._intact[key] = ExposedNetwork.solved(case.network, case.damage, case.settings)
        return self._intact[key].under(case.damage, case.point.options.get("theta", 0))


def with_one_engine(cases: Sequence[Assessed]) -> list[Assessed]:
    """`auto` chooses once for all, or a difference between cases could be one between engines."""
    open_cases = list(filter(_is_auto, cases))
    # Cases with the same hydraulics share most of their states.
    by_hydraulics: dict[tuple[Network, HydraulicSettings], int] = {}
    for case in open_cases:
        key = case.network, case.settings
        by_hydraulics[key] = max(by_hydraulics.get(key, 0), case.likely_states)
    states = sum(by_hydraulics.values())
    chosen = {with_engine_chosen(case.settings, case.network, states).engine for case in open_cases}
    engine = "native" if "native" in chosen else "epanet"
    return [
        replace(case, settings=replace(case.settings, engine=engine)) if _is_auto(case) else case
        for case in cases
    ]


def _is_auto(case: Assessed) -> bool:
    return case.settings.engine == "auto"


@contextlib.contextmanager
def naming(point: Point) -> Iterator[None]:
    try:
        yield
    except (InputError, SolveError) as error:
        if not point.labels:
            raise
        raise type(error)(f"With {point}: {error}") from None
