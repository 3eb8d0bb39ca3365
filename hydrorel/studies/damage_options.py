"""The damage options, which several studies share."""

import inspect
from collections.abc import Callable
from typing import Any, TypeVar

from hydrorel.earthquake.scenario import Scenario

_Study = TypeVar("_Study", bound=Callable[..., Any])


def takes_damage_options(study: _Study) -> _Study:
    """Spell out a study's `**damage` in its signature and docstring, for help() and editors."""
    signature = inspect.signature(study)
    model, *others, _ = signature.parameters.values()
    options = [p.replace(kind=p.KEYWORD_ONLY) for p in inspect.signature(Scenario).parameters.values()]
    study.__dict__["__signature__"] = signature.replace(parameters=[model, *options, *others])
    listed = (inspect.getdoc(Scenario) or "").partition("Args:")[2]
    study.__doc__ = f"{inspect.getdoc(study)}\n\nDamage options:{listed}"
    return study
