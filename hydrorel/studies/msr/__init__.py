"""`msr`: the distribution of service after an earthquake."""
