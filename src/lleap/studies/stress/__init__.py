"""`stress`: what an outage of each process costs, and the time to survive one."""
