"""Solving damage states in EPANET 2.3."""
