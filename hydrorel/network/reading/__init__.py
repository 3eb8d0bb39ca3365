"""From a user's file to a network: its repairs and refusals."""
