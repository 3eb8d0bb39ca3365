"""Quick answers from a network's graph alone: maximum flow, PFM-I and SRM."""
