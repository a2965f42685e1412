"""A laboratory for sublinear edit distance.

The public names load on first use, so that importing the package costs nothing. To add one, list
it in `__init__.pyi`.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
