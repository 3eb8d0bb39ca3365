"""What an earthquake does to a water network, and how sure that answer is."""

import importlib
from typing import TYPE_CHECKING

from hydrorel.errors import HydrorelWarning, InputError, SolveError

if TYPE_CHECKING:
    from hydrorel.studies.check import CheckResult, check
    from hydrorel.studies.coverage import CoverageResult
    from hydrorel.studies.examples import examples
    from hydrorel.studies.hazard import HazardResult, hazard
    from hydrorel.studies.maxflow import maxflow
    from hydrorel.studies.msr import msr
    from hydrorel.studies.msr_result import MsrResult
    from hydrorel.studies.route_screens import pfm, srm
    from hydrorel.studies.screen_result import ScreenResult
    from hydrorel.studies.solve import SolveResult, solve

__all__ = [
    "CheckResult",
    "CoverageResult",
    "HazardResult",
    "HydrorelWarning",
    "InputError",
    "MsrResult",
    "ScreenResult",
    "SolveError",
    "SolveResult",
    "check",
    "examples",
    "hazard",
    "maxflow",
    "msr",
    "pfm",
    "solve",
    "srm",
]

# Imported on first use, so that --help and each worker process start fast.
_STUDIES = {
    "CheckResult": "check",
    "CoverageResult": "coverage",
    "HazardResult": "hazard",
    "MsrResult": "msr_result",
    "ScreenResult": "screen_result",
    "SolveResult": "solve",
    "check": "check",
    "examples": "examples",
    "hazard": "hazard",
    "maxflow": "maxflow",
    "msr": "msr",
    "pfm": "route_screens",
    "solve": "solve",
    "srm": "route_screens",
    "RankResult": "rank_result",
    "RetrofitResult": "retrofit_result",
    "SweepResult": "sweep_result",
    "rank": "rank",
    "retrofit": "retrofit",
    "sweep": "sweep",
}


def __dir__() -> list[str]:
    return __all__


if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name == "roads":
            return importlib.import_module("hydrorel.roads")
        if name not in _STUDIES:
            raise AttributeError(f"module 'hydrorel' has no attribute {name!r}")
        return getattr(importlib.import_module(f"hydrorel.studies.{_STUDIES[name]}"), name)
