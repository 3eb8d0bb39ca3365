"""What `rank` and `retrofit` share."""
