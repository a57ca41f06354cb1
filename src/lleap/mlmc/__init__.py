"""Multilevel Monte Carlo. Sees rungs that give samples, and knows nothing of supply chains."""
