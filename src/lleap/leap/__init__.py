"""The leap: the network advanced in time buckets, on cumulative curves.

`support` says which models it takes and imports no Numba; `engine` runs them.
"""
