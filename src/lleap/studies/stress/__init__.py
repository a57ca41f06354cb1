"""`stress`: what an outage of each process costs, and how long one can be borne."""
