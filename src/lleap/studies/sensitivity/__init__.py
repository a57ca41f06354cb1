"""`sensitivity`: the share of a metric's variance that each uncertain parameter causes."""
