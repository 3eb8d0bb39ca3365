"""`maxflow`, `pfm` and `srm`: quick screens on the graph."""
