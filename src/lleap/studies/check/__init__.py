"""`check`: what can be said of a model with no simulation."""
