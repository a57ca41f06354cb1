"""Models from other people's layouts."""
