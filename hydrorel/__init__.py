"""What an earthquake does to a water network, and how sure that answer is."""

import importlib
from typing import TYPE_CHECKING

from hydrorel.errors import HydrorelWarning, InputError, SolveError

if TYPE_CHECKING:
    from hydrorel import roads
    from hydrorel.studies.check.result import CheckResult
    from hydrorel.studies.check.study import check
    from hydrorel.studies.examples import examples
    from hydrorel.studies.hazard.result import HazardResult
    from hydrorel.studies.hazard.study import hazard
    from hydrorel.studies.msr.result import MsrResult
    from hydrorel.studies.msr.study import msr
    from hydrorel.studies.rank.result import RankResult
    from hydrorel.studies.rank.study import rank
    from hydrorel.studies.recover.result import RecoverResult
    from hydrorel.studies.recover.study import recover
    from hydrorel.studies.retrofit.result import RetrofitResult
    from hydrorel.studies.retrofit.study import retrofit
    from hydrorel.studies.screens.coverage_curve import CoverageResult
    from hydrorel.studies.screens.maxflow import maxflow
    from hydrorel.studies.screens.pfm_and_srm import pfm, srm
    from hydrorel.studies.screens.result import ScreenResult
    from hydrorel.studies.sensitivity.result import SensitivityResult
    from hydrorel.studies.sensitivity.study import sensitivity
    from hydrorel.studies.solve.result import SolveResult
    from hydrorel.studies.solve.study import solve
    from hydrorel.studies.sweep.result import SweepResult
    from hydrorel.studies.sweep.study import sweep

__all__ = [
    "CheckResult",
    "CoverageResult",
    "HazardResult",
    "HydrorelWarning",
    "InputError",
    "MsrResult",
    "RankResult",
    "RecoverResult",
    "RetrofitResult",
    "ScreenResult",
    "SensitivityResult",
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
    "recover",
    "retrofit",
    "roads",
    "sensitivity",
    "solve",
    "srm",
    "sweep",
]

# Imported on first use, so that --help and each worker process start fast.
_STUDIES = {
    "CheckResult": "check.study",
    "CoverageResult": "screens.coverage_curve",
    "HazardResult": "hazard.study",
    "MsrResult": "msr.result",
    "RankResult": "rank.result",
    "RecoverResult": "recover.result",
    "RetrofitResult": "retrofit.result",
    "ScreenResult": "screens.result",
    "SensitivityResult": "sensitivity.result",
    "SolveResult": "solve.study",
    "SweepResult": "sweep.result",
    "check": "check.study",
    "examples": "examples",
    "hazard": "hazard.study",
    "maxflow": "screens.maxflow",
    "msr": "msr.study",
    "pfm": "screens.pfm_and_srm",
    "rank": "rank.study",
    "recover": "recover.study",
    "retrofit": "retrofit.study",
    "sensitivity": "sensitivity.study",
    "solve": "solve.study",
    "srm": "screens.pfm_and_srm",
    "sweep": "sweep.study",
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
