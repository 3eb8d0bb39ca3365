"""Solved states on disk, and their reweighting for other chances."""
