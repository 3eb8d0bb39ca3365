"""Every study's command, in the order of --help."""

from hydrorel.studies.check.options import CHECK
from hydrorel.studies.hazard.options import HAZARD
from hydrorel.studies.msr.options import MSR
from hydrorel.studies.rank.options import RANK
from hydrorel.studies.recover.options import RECOVER
from hydrorel.studies.retrofit.options import RETROFIT
from hydrorel.studies.roads.options import ASSIGN, RELIABILITY
from hydrorel.studies.screens.options import MAXFLOW, PFM, SRM
from hydrorel.studies.sensitivity.options import SENSITIVITY
from hydrorel.studies.solve.options import SOLVE
from hydrorel.studies.sweep.options import SWEEP

COMMANDS = (
    CHECK,
    HAZARD,
    MSR,
    SWEEP,
    SENSITIVITY,
    RANK,
    RETROFIT,
    RECOVER,
    SOLVE,
    MAXFLOW,
    PFM,
    SRM,
    ASSIGN,
    RELIABILITY,
)
