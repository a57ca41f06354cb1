"""The time-bucket scheme of Chiang, Lin and Long, in NumPy over many replications at once.

Numbers of algorithms and equations are those of their paper, "Efficient Propagation of Uncertainties in
Manufacturing Supply Chains: Time Buckets, L-leap and Multilevel Monte Carlo". Begin with `scheme`.
"""
