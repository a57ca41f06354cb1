"""The leap: the network advanced in time buckets, by compiled code.

`sweep` is the fast way, for networks whose orders never wait on their material, and `step` takes all others.
`engine` chooses between them. `support` says which models they take, and imports no Numba.
"""
