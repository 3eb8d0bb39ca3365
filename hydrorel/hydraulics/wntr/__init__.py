"""Solving damage states through WNTR, as a slow reference."""
