"""Earthquake reliability of water networks."""
