"""`sensitivity`: how far each assumption moves the answer of `msr`."""
