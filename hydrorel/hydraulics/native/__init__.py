"""Our own solver: Newton's method for eight damage states at a time. See docs/internals/solver.md."""
