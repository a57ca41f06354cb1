"""Values and orders that a model takes from a table of what happened."""
