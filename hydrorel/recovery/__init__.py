"""The hours and days after an earthquake, as a chain of steady states."""
