"""Parts from which a study makes its page: the answer, map layers, charts and tables."""
