"""The chances of a system's states, and how states are listed or drawn."""
