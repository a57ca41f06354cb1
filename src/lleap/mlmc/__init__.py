"""Multilevel Monte Carlo (MLMC), with no knowledge of supply chains.

A rung is a simulator at one bucket width, or the exact one (the truth). A ladder is a choice of rungs. A level is one
term of its telescoping sum: the coarsest rung's mean, or the mean difference between two neighbours.
"""
