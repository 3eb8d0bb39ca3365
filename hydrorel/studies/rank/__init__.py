"""`rank`: the benefit of retrofitting each pipe."""
