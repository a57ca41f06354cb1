"""What every study shares: seed, time allowed, progress, stopping, workers, checkpoints and results."""
