"""From evaluated states to means, error bars and distributions."""
