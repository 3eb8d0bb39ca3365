"""What a study was asked, so that a report can say how to repeat it."""

import contextlib
import copy
import importlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from hydrorel.options.command import Command
from hydrorel.report.options_file import as_options_file
from hydrorel.report.repeat import input_hashes


def _working_folder() -> Path:
    with contextlib.suppress(OSError):  # it may have been deleted
        return Path.cwd()
    return Path()


@dataclass(frozen=True)
class Request:
    command: str  # as typed: "msr", or "roads assign"
    arguments: Mapping[str, Any]  # by their names in Python
    files: tuple[Any, ...] = ()  # the arguments that may name an input file
    hashes: Mapping[str, str] = field(default_factory=dict)  # of those
    is_part: bool = True  # of a larger run, as a sweep's case is
    ran_in: Path = field(default_factory=_working_folder)

    @classmethod
    def of(cls, command: Command, options: Mapping[str, Any], **arguments: Any) -> "Request":
        """A file or a list may be edited before the result is saved, so they are hashed and copied now."""
        arguments = {name: _copied(value) for name, value in (arguments | dict(options)).items()}
        return cls(command.name, arguments, tuple(command.files(arguments)), input_hashes(arguments), False)

    def options_file(self, folder: Path) -> bytes:
        # By name, since a result is pickled, and the list of commands stands above every study.
        commands = importlib.import_module("hydrorel.studies.commands").COMMANDS
        command = next(each for each in commands if each.name == self.command)
        return as_options_file(
            command, self.arguments, ran_in=self.ran_in, folder=folder, is_part=self.is_part
        )


def _copied(value: Any) -> Any:
    return copy.copy(value) if isinstance(value, list | dict | set | np.ndarray) else value
