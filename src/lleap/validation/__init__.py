"""How far the time-bucket engines are from the DES on one model, bucket by bucket."""

from lleap.validation.results import Validation
from lleap.validation.validate import validate

__all__ = ["Validation", "validate"]
