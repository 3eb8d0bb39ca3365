"""`hydrorel recover`: the days after the earthquake."""
