"""Pressure-driven steady states of a damaged network."""
