"""Reading a user's files and side tables, whatever they are about."""
