"""Long-run averages, from one long run of the DES."""
