"""The time-bucket engines, akin to tau-leaping. `engine` is the leap: it uses `sweep` where the model allows, and
otherwise the steps of `lleap.exact`. `paper` is the scheme of Chiang, Lin and Long.
"""
