"""`steady`: steady-state averages, from one long run of the DES."""
