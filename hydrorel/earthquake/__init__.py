"""From an earthquake, and tables of pipes and facilities, to the chances of damage."""
