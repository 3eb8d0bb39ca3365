"""`solve`: one state of damage."""
