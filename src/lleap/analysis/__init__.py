"""What can be said of a model without simulating it: loads, warnings, effort and queueing formulas."""
