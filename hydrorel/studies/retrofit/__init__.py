"""`retrofit`: the pipes that buy most service within a budget."""
