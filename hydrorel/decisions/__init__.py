"""Which components to strengthen, and what that buys. Knows nothing of water."""
