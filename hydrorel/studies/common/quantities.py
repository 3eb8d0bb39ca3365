"""What a study asks of a water network's evaluator, to put names to its columns and states."""

from typing import Any, Protocol

from hydrorel.arrays import States
from hydrorel.network.model import Network


class Quantities(Protocol):
    @property
    def network(self) -> Network: ...

    @property
    def columns(self) -> dict[str, slice]:
        """Where each quantity stands among the columns."""
        ...

    def describe(self, state: States) -> dict[str, Any]:
        """The IDs of a state's leaks and breaks, and the names of what else has failed."""
        ...
