"""What an earthquake does to a water network, and how sure that answer is."""

import importlib
from typing import TYPE_CHECKING

from hydrorel.errors import HydrorelWarning, InputError, SolveError

if TYPE_CHECKING:
    from hydrorel import roads
    from hydrorel.studies.check import CheckResult, check
    from hydrorel.studies.coverage import CoverageResult
    from hydrorel.studies.examples import examples
    from hydrorel.studies.hazard import HazardResult, hazard
    from hydrorel.studies.maxflow import maxflow
    from hydrorel.studies.msr import msr
    from hydrorel.studies.msr_result import MsrResult
    from hydrorel.studies.rank import rank
    from hydrorel.studies.rank_result import RankResult
    from hydrorel.studies.retrofit import retrofit
    from hydrorel.studies.retrofit_result import RetrofitResult
    from hydrorel.studies.route_screens import pfm, srm
    from hydrorel.studies.screen_result import ScreenResult
    from hydrorel.studies.solve import SolveResult, solve
    from hydrorel.studies.sweep import sweep
    from hydrorel.studies.sweep_result import SweepResult

__all__ = [
    "CheckResult",
    "CoverageResult",
    "HazardResult",
    "HydrorelWarning",
    "InputError",
    "MsrResult",
    "RankResult",
    "RetrofitResult",
    "ScreenResult",
    "SolveError",
    "SolveResult",
    "SweepResult",
    "check",
    "examples",
    "hazard",
    "maxflow",
    "msr",
    "pfm",
    "rank",
    "retrofit",
    "roads",
    "solve",
    "srm",
    "sweep",
]

# Imported on first use, so that --help and each worker process start fast.
_STUDIES = {
    "CheckResult": "check",
    "CoverageResult": "coverage",
    "HazardResult": "hazard",
    "MsrResult": "msr_result",
    "RankResult": "rank_result",
    "RetrofitResult": "retrofit_result",
    "ScreenResult": "screen_result",
    "SolveResult": "solve",
    "SweepResult": "sweep_result",
    "check": "check",
    "examples": "examples",
    "hazard": "hazard",
    "maxflow": "maxflow",
    "msr": "msr",
    "pfm": "route_screens",
    "rank": "rank",
    "retrofit": "retrofit",
    "solve": "solve",
    "srm": "route_screens",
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
