"""Degraded road networks: where traffic goes when roads close, and how reliable each pair's connection is."""

from hydrorel.studies.roads.assign import assign
from hydrorel.studies.roads.reliability import reliability
from hydrorel.studies.roads.result import AssignResult, ReliabilityResult

__all__ = ["AssignResult", "ReliabilityResult", "assign", "reliability"]
