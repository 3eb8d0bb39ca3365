"""Reading a model and its side tables."""
