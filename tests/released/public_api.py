"""Lists what a program can rely on: public names, their parameters, and the commands' options.

To record a new release, run this file with that release installed and keep what it prints.
"""

import dataclasses
import inspect
import json
import typing

import typer.main

import hybridsched
from hybridsched.cli import app

# The library makes these classes, so programs read them and never call them.
RESULTS = {"Assessment", "Comparison", "Design", "Progress", "Result", "Verdict"}


def is_public(name):
    return not name.startswith("_")


def parameters(function):
    """Each public parameter's position, if it has one, and its default, if it has one."""
    found = {}
    for position, parameter in enumerate(inspect.signature(function).parameters.values()):
        if parameter.kind is parameter.VAR_KEYWORD:
            for typed_dict in typing.get_args(parameter.annotation):
                found |= {name: {"required": False} for name in typed_dict.__annotations__}
        elif is_public(parameter.name):
            found[parameter.name] = {"required": parameter.default is parameter.empty}
            if parameter.kind is parameter.POSITIONAL_OR_KEYWORD:
                found[parameter.name]["position"] = position
            if parameter.default is not parameter.empty:
                found[parameter.name]["default"] = repr(parameter.default)
    return found


def attributes(cls):
    names = set(dir(cls))
    if dataclasses.is_dataclass(cls):
        names |= {field.name for field in dataclasses.fields(cls)}
    elif cls is hybridsched.NoPlanError:
        names |= vars(cls("unknown", [])).keys()
    elif cls is hybridsched.TravelTable:
        names |= vars(cls(["a"], [[0]])).keys()
    elif cls is hybridsched.Network:
        names |= vars(hybridsched.read("four-stations")).keys()
    return sorted(filter(is_public, names - set(dir(Exception))))


def python_names():
    found = {}
    for name in hybridsched.__all__:
        value = getattr(hybridsched, name)
        found[name] = {}
        if name not in {*RESULTS, "InputError", "InputWarning"}:
            found[name]["parameters"] = parameters(value)
        if inspect.isclass(value):
            found[name]["attributes"] = attributes(value)
            found[name]["bases"] = [b.__name__ for b in value.__mro__ if b.__module__ == "builtins"]
    return found


def choices(annotation):
    """The values of any Literal within an annotation."""
    if typing.get_origin(annotation) is typing.Literal:
        return list(typing.get_args(annotation))
    return [value for part in typing.get_args(annotation) for value in choices(part)]


def options(command):
    """Each flag, and each argument by its position, with its choices and its default."""
    found = {}
    arguments = [p for p in command.params if p.param_type_name == "argument"]
    for parameter in command.params:
        facts = {"default": repr(parameter.default), "required": parameter.required}
        facts["repeatable"] = bool(parameter.multiple) or parameter.nargs == -1
        declared = inspect.signature(command.callback).parameters.get(parameter.name)
        if declared and choices(declared.annotation):
            facts["choices"] = choices(declared.annotation)
        is_argument = parameter in arguments
        flags = [f"argument {arguments.index(parameter)}"] if is_argument else parameter.opts
        found |= dict.fromkeys([*flags, *parameter.secondary_opts], facts)
    return found


def public_api():
    main = typer.main.get_command(app)
    commands = {"": main, **main.commands}
    return {"python": python_names(), "commands": {n: options(c) for n, c in commands.items()}}


def lines(tree, path=()):
    """One line for each fact, so that a lost one is named and a new one does no harm."""
    if isinstance(tree, dict | list) and tree:
        for key, value in tree.items() if isinstance(tree, dict) else ((v, {}) for v in tree):
            yield from lines(value, (*path, key))
    else:
        yield " ".join(filter(None, path)) + ("" if tree in ({}, []) else f" = {json.dumps(tree)}")


if __name__ == "__main__":
    print(*lines(public_api()), sep="\n")
