"""One steady state of each of many scenarios, and what solves them."""

from dataclasses import dataclass
from typing import Any, Protocol

from hydrorel.arrays import Flags, Floats, Ints
from hydrorel.hydraulics.holes import Holes
from hydrorel.hydraulics.solutions import Solutions
from hydrorel.recovery.controls import Commands


@dataclass(frozen=True)
class Instants:
    holes: Holes
    demand_m3s: Floats  # by junction
    shut_in: Flags  # by junction: behind closed isolation valves
    head_m: Floats  # by tank and reservoir, as the next two are
    full: Flags
    drained: Flags
    commands: Commands  # a link that is shut in, or has failed, is off

    def __len__(self) -> int:
        return len(self.holes)

    def take(self, rows: Ints) -> "Instants":
        return Instants(
            self.holes.take(rows),
            self.demand_m3s[rows],
            self.shut_in[rows],
            self.head_m[rows],
            self.full[rows],
            self.drained[rows],
            self.commands.take(rows),
        )


class Stepper(Protocol):
    def memory(self, scenarios: int) -> Any:
        """Where it keeps each scenario's last solution."""
        ...

    def solve(
        self, instants: Instants, memory: Any, scenarios: Ints, remember: bool = True
    ) -> tuple[Solutions, Flags]:
        """Also which are EPANET's. `scenarios` has that of each instant."""
        ...
