"""`sweep`: `msr` over a grid of options."""
