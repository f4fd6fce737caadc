"""Reaching our package `app` from a program that has an `app` of its own, as many have.

The program's `app` is then neither imported nor displaced. Ours is loaded under another name, and
its modules get an `__import__` that reads `app` as that name.
"""

import builtins
import sys
from functools import cache
from importlib import import_module
from importlib.machinery import ModuleSpec, SourceFileLoader
from importlib.util import find_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType
from typing import Any

HOME = Path(__file__).parents[1] / "app"
_ALIAS = "_coverprobe_app"


def own_module(name: str) -> ModuleType:
    return import_module(_prefix() + name.removeprefix("app"))


def is_shadowed() -> bool:
    if "app" in sys.modules:
        origin = getattr(sys.modules["app"], "__file__", None)
    else:
        origin = getattr(find_spec("app"), "origin", None)
    return origin is None or Path(origin).parent.resolve() != HOME.resolve()


@cache
def _prefix() -> str:
    if not is_shadowed():
        return "app"
    sys.meta_path.insert(0, _Finder())
    return _ALIAS


class _Finder:
    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        top, *rest = name.split(".")
        if top != _ALIAS:
            return None
        place = HOME.joinpath(*rest)
        file = place / "__init__.py" if place.is_dir() else place.with_suffix(".py")
        if not file.exists():
            return None
        return spec_from_file_location(name, file, loader=_Loader(name, str(file)))


class _Loader(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__builtins__"] = {**vars(builtins), "__import__": _import}
        super().exec_module(module)


def _import(name: str, *arguments: Any, **keywords: Any) -> ModuleType:
    if name.partition(".")[0] == "app":
        name = _ALIAS + name.removeprefix("app")
    return builtins.__import__(name, *arguments, **keywords)
