"""`check`: what to know about a model before a study."""
