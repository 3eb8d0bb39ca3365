"""Our own solver: Newton's method for eight damage states at a time. docs/solver.md explains it."""
