"""Models that have the shape of a queueing formula."""
