"""`estimate`: each metric's mean, to a tolerance."""
