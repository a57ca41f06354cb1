"""`compare`: the differences between scenarios, with common random numbers."""
