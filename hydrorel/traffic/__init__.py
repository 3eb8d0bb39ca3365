"""Degraded road networks, after Asakura and Kashiwadani."""
