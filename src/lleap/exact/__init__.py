"""The exact engine: the rules of the DES, compiled. It gives the DES's result in every replication.

`records` is its state, `building` makes that from a model, `replicate` is the loop, and `engine` is what Python calls.
Given a bucket, it takes many single runs or orders together, and is then the leap's way by "steps".
"""
