"""Evaluating batches of states in other processes, or on a Dask cluster."""
