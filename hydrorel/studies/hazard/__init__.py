"""`hazard`: each pipe's shaking and chance of damage."""
