"""Ground motion, one module per published model."""
