"""Bounds on the minimum vertex cover of a graph that is too big or too remote to read.

>>> import coverprobe, networkx
>>> found = coverprobe.estimate(networkx.star_graph(99))
>>> found.lower_bound, found.estimate
(1, 1)
"""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from app import __version__ as __version__
    from app.local.public import *  # noqa: F403
else:
    # Loaded at first use, so that the command can start here and still answer --help at once.
    from coverprobe._private_import import own_module as _own_module

    def __getattr__(name):
        if name == "__version__":
            return _own_module("app").__version__
        if name == "__all__" or not name.startswith("_"):
            public = _own_module("app.local.public")
            if name == "__all__" or name in public.__all__:
                return getattr(public, name)
        raise AttributeError(f"module 'coverprobe' has no attribute {name!r}")

    def __dir__():
        return [*__getattr__("__all__"), "__version__"]
