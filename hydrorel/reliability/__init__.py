"""Matrix-based system reliability of components with any number of states. Knows nothing of water."""
