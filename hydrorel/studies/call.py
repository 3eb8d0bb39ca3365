"""The call that made a result, so that a report can say how to repeat it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Call:
    command: str  # as typed: "msr", or "roads assign"
    arguments: Mapping[str, Any]  # by their names in Python

    @classmethod
    def of(cls, command: str, local_names: Mapping[str, Any]) -> "Call":
        """From `locals()` on a study's first line."""
        arguments = dict(local_names)
        return cls(command, arguments.pop("damage", {}) | arguments)
