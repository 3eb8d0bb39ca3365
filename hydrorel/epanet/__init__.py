"""A thin binding to the EPANET 2.3 library. Values are in the units of the open file."""
