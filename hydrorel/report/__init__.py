"""Results as terminal text, files, plots and a page."""
