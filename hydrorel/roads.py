"""Degraded road networks: where traffic goes when roads close, and how reliable each pair's connection is."""

from hydrorel.studies.road_assign import assign
from hydrorel.studies.road_reliability import reliability
from hydrorel.studies.road_results import AssignResult, ReliabilityResult

__all__ = ["AssignResult", "ReliabilityResult", "assign", "reliability"]
