"""Each option, declared once: its name, type, default, unit, help and check. All is quick to import."""
