"""`run`: plain replications on one engine."""
