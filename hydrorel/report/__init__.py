"""Results as terminal text and as files."""
