"""`roads assign` and `roads reliability`."""
