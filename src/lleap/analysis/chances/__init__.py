"""A model's sources of chance, and the rare things that they can do."""
