"""Pure computation. Knows nothing of hardware, databases, screens or any one standard.

`__init__.pyi` lists the public names. They load on first use, so that light commands start fast.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
