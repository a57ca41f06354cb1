"""The discrete-event simulation (DES), on SimPy: the ground truth for the other engines."""
