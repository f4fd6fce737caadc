"""Bounds on the minimum vertex cover of a graph that is too big or too remote to read.

>>> import coverprobe, networkx
>>> found = coverprobe.estimate(networkx.star_graph(99))
>>> found.lower_bound, found.estimate
(1, 1)
"""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.2.0"

if TYPE_CHECKING:
    from .local.public import *  # noqa: F403
else:
    # Loaded at first use, so that the command can start here and still answer --help at once.
    def __getattr__(name):
        if name == "__all__" or not name.startswith("_"):
            public = import_module(".local.public", __name__)
            if name == "__all__" or name in public.__all__:
                return getattr(public, name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__():
        return [*__getattr__("__all__"), "__version__"]
