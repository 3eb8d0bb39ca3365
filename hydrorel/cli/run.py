"""Calling a study with a command's arguments, and printing its result."""

import sys
import warnings
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from hydrorel.errors import HydrorelWarning
from hydrorel.report.files import as_json
from hydrorel.report.text import printable

if TYPE_CHECKING:
    from hydrorel.studies.common.result import Result


def report(study: Callable[..., "Result"], json: bool, **arguments: Any) -> None:
    arguments |= arguments.pop("damage", {})
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", HydrorelWarning)
        result = study(**{name: value for name, value in arguments.items() if value is not None})
    print(as_json(result.to_dict()) if json else f"{result}\n", end="", flush=True)
    # Last, so that they do not scroll away.
    for message in result.warnings:
        print(f"Warning: {printable(message)}", file=sys.stderr)
