"""All that a program can be written against, as plain data, from whichever release is installed.

It finds its way from the public names alone, so that it runs under every release.
"""

import dataclasses
import inspect
import sys
import typing
from importlib.metadata import entry_points
from unittest import mock

import pydantic
import typer
from pydantic_settings import BaseSettings

import coverprobe


def commands():
    """For each command and each spelling of a flag: what it takes."""
    [script] = entry_points(group="console_scripts", name="coverprobe")
    with mock.patch.object(typer.Typer, "__call__", autospec=True) as called:
        script.load()()
    root = typer.main.get_command(called.call_args.args[0])
    return {
        name: {
            spelling: {
                "required": flag.required,
                "repeats": flag.multiple,
                "switch": getattr(flag, "is_flag", False),
                "variable": flag.envvar,
            }
            for flag in command.params
            for spelling in flag.opts
        }
        for name, command in {"coverprobe": root, **root.commands}.items()
    }


def settings():
    """Each variable and its default."""
    home = coverprobe.read_graph.__module__.partition(".")[0]  # using a name has loaded them
    [model] = (each for each in BaseSettings.__subclasses__() if each.__module__.startswith(home))
    prefix = model.model_config["env_prefix"]
    return {prefix + name.upper(): str(field.default) for name, field in model.model_fields.items()}


def python_names():
    return {name: _describe(getattr(coverprobe, name)) for name in coverprobe.__all__}


def _describe(thing):
    if not inspect.isclass(thing):
        return _signature(thing)
    ours = [base for base in thing.__mro__ if _is_ours(base)]
    members = {name for base in ours for name in [*vars(base), *inspect.get_annotations(base)]}
    built = dataclasses.is_dataclass(thing) or inspect.isfunction(thing.__init__)
    if issubclass(thing, pydantic.BaseModel):
        members -= set(dir(pydantic.BaseModel))
    return {
        "bases": sorted(base.__name__ for base in ours if base.__name__ in coverprobe.__all__),
        "abstract": sorted(getattr(thing, "__abstractmethods__", ())),
        "call": _signature(thing) if built else {},
        "members": {
            name: _signature(member) if inspect.isfunction(member) else {}
            for name in sorted(members)
            if not name.startswith("_")
            for member in [getattr(thing, name, None)]
        },
    }


def _is_ours(cls):
    package = sys.modules[coverprobe.estimate.__module__.partition(".")[0]]
    return cls.__module__.partition(".")[0] == package.__name__


def _signature(function):
    parameters = {}
    for position, each in enumerate(inspect.signature(function).parameters.values()):
        if each.kind is each.VAR_KEYWORD and typing.get_args(each.annotation):
            [keywords] = typing.get_args(each.annotation)
            parameters |= {name: {"required": False} for name in keywords.__annotations__}
        else:
            parameters[each.name] = {"required": each.default is each.empty}
            if each.kind is each.POSITIONAL_OR_KEYWORD:
                parameters[each.name]["position"] = position
    return {"parameters": parameters, "awaited": inspect.iscoroutinefunction(function)}
