"""Files to models, and back."""

from lleap.formats.examples import example_names, example_text
from lleap.formats.loading import load, parse_value

__all__ = ["example_names", "example_text", "load", "parse_value"]
