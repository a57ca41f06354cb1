"""The error that bad input raises."""


class ModelError(ValueError):
    """A model or an option cannot be used. The message names the place, the value and the remedy."""
