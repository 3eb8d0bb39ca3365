"""What a study was asked, so that a report can say how to repeat it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from hydrorel.options.command import Command
from hydrorel.report.repeat import input_hashes


@dataclass(frozen=True)
class Request:
    command: str  # as typed: "msr", or "roads assign"
    arguments: Mapping[str, Any]  # by their names in Python
    files: tuple[Any, ...] = ()  # the arguments that may name an input file
    hashes: Mapping[str, str] = field(default_factory=dict)  # of those, if there is to be a report

    @classmethod
    def of(cls, command: Command, options: Mapping[str, Any], **arguments: Any) -> "Request":
        """A file may be edited during a long run, so it is hashed now."""
        arguments |= options
        hashes = {} if arguments["out"] is None else input_hashes(arguments)
        return cls(command.name, arguments, tuple(command.files(arguments)), hashes)
