"""The time-bucket engines, akin to tau-leaping. `engine` is the leap: it uses `sweep` where the model allows, and
otherwise `steps`, which is the exact engine. `paper` is the scheme of Chiang, Lin and Long.
"""
