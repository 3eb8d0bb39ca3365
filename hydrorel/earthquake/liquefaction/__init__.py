"""Ground failure, from a map of susceptibility."""
