"""The leap by steps: the DES's rules, compiled, over only those buckets in which something happens.

All that falls in a bucket is taken as one instant, by the DES's rules, so policies review and stock is
allotted once for all of it. But each order, lot and server keeps its own time. So a bucket costs no capacity
and adds no wait, and where no two instants share a bucket the result is the DES's.
"""
