"""Time buckets. `engine` is the leap: it sweeps the networks that `sweep` takes, and steps through all others with
`lleap.exact`. `paper` is the scheme of Chiang, Lin and Long.
"""
