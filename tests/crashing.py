"""Hydraulics that kill their worker."""

import os

from hydrorel.hydraulics.damage import BREAK
from hydrorel.hydraulics.evaluator import HydraulicEvaluator


class CrashesOnOneBreak(HydraulicEvaluator):
    def evaluate(self, states):
        if (states[:, 4] == BREAK).any():
            os._exit(70)
        return super().evaluate(states)
