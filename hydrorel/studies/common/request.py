"""The call that made a result, so that a report can say how to repeat it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from hydrorel.report.repeat import input_hashes


@dataclass(frozen=True)
class Call:
    command: str  # as typed: "msr", or "roads assign"
    arguments: Mapping[str, Any]  # by their names in Python
    hashes: Mapping[str, str] = field(default_factory=dict)  # of the input files, if there is to be a report

    @classmethod
    def of(cls, command: str, local_names: Mapping[str, Any]) -> "Call":
        """From `locals()` on a study's first line. A file may be edited during a long run, so hash it now."""
        arguments = dict(local_names)
        arguments = arguments.pop("damage", {}) | arguments
        return cls(command, arguments, {} if arguments.get("out") is None else input_hashes(arguments))
