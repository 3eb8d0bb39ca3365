"""Repair rates, one module per published model, and the damage probabilities that follow."""
