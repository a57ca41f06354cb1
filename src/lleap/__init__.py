"""Simulate supply chains under uncertainty.

>>> import lleap
>>> lleap.estimate("push").metrics["produced:P8"].value
357.0

The names in `__all__` are the whole public interface. Other submodules may change from one release to the next.
"""

import lazy_loader

from lleap.version import VERSION

__version__ = VERSION

# The stub beside this file lists the names. Each is imported when first used, so a command loads only what it needs.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
