"""Fills in a command's options from a job's settings file. Options that are typed override it."""

import functools
import inspect
import os
from collections.abc import Collection
from pathlib import Path
from typing import Any

import typer

from hybridsched.cli import option_groups as groups
from hybridsched.cli.console import say
from hybridsched.cli.option_groups import Command, Options, option, switch
from hybridsched.survey.errors import InputError, error_at, quoted, suggestion, warn_of_no_effect

_NAMES = (*groups.RULES, *groups.SEARCH, "out", *groups.READING)
# A key of the file is its option's parameter name, except that of --set.
_NAME_BY_KEY = {"set" if name == "parameters" else name: name for name in _NAMES}
_OPTIONS = {
    "context": typer.Context,
    "settings": option(Path, "FILE", "Options in TOML. [default: the network's settings.toml]"),
    "no_settings": switch("--no-settings", "Read no settings file."),
    "save_settings": switch("--save-settings", "Save the typed options in the settings file."),
}


def with_settings_file(command: Command, names: Collection[str] = _NAMES) -> Command:
    """Give a command --settings, --no-settings and --save-settings, for these options.

    If it has a parameter `typed`, that gets the names of the options on the command line.
    """
    wants_typed = "typed" in inspect.signature(command).parameters

    @functools.wraps(command)
    def wrapper(
        context: Any, settings: Path | None, no_settings: bool, save_settings: bool, **values: Any
    ) -> None:
        from hybridsched.readers.settings import read_toml
        from hybridsched.writers.toml import write_toml

        if wants_typed:
            values["typed"] = {name for name in values if was_typed(context, name)}
        path = settings or _default_path(values)
        if settings and no_settings and not save_settings:
            warn_of_no_effect("--settings", "--no-settings is given too")
        if path is None:
            if save_settings:
                raise InputError("an example has no folder for its settings; give --settings FILE.")
            command(**values)
            return
        if not no_settings and (path.exists() or (settings and not save_settings)):
            values |= stored_options(context, path, names)
            say(f"Using the settings in {path}.")
        earlier = read_toml(path) if save_settings and path.exists() else {}
        command(**values)
        if save_settings:  # Only now are the options known to be valid.
            keys = {key: name for key, name in _NAME_BY_KEY.items() if name in names}
            typed = {key: name for key, name in keys.items() if was_typed(context, name)}
            saved = {key: relative_to(path.parent, values[name]) for key, name in typed.items()}
            write_toml(earlier | saved, path)
            say(f"Saved the options in {path}.")
            if unsaved := _typed_but_not_saved(context, names):
                say(f"A settings file does not hold {', '.join(unsaved)}.")

    return groups.change_signature(wrapper, _OPTIONS, removed=["typed"])


def with_rules_from_settings(command: Command) -> Command:
    """`with_settings_file` for a command whose search and outputs are not those of `solve`."""
    return with_settings_file(command, (*groups.RULES, *groups.READING))


def stored_options(context: Any, path: Path, names: Collection[str] = _NAMES) -> Options:
    """A file's values for those of the named options that the command has and were not typed."""
    from hybridsched.readers.settings import read_toml

    parameters = {p.name: p for p in context.command.params if p.name in names}
    values = {}
    for key, value in read_toml(path).items():
        if key not in _NAME_BY_KEY:
            hint = suggestion(key, _NAME_BY_KEY)
            raise error_at(str(path), f"{quoted(key)} is not a setting.{hint}")
        name = _NAME_BY_KEY[key]
        if name in parameters and not was_typed(context, name):
            try:
                values[name] = _parse(context, parameters[name], key, value, path)
            except typer.BadParameter as error:
                raise error_at(str(path), f"{key}: {error.message}") from None
    return values


def _default_path(values: Options) -> Path | None:
    from hybridsched.readers.settings import settings_path

    network, sessions = values["network"], values.get("sessions")
    if sessions and "plan" in values and not values["plan"]:
        network = None  # The lone argument is the plan.
    home = network or sessions
    return settings_path(Path(home)) if home and Path(home).exists() else None


def was_typed(context: Any, name: str) -> bool:
    source = context.get_parameter_source(name)
    return source is not None and source.name == "COMMANDLINE"


def _typed_but_not_saved(context: Any, names: Collection[str]) -> list[str]:
    others = [p for p in context.command.params if p.name not in (*names, *_OPTIONS)]
    return [p.opts[0] for p in others if p.opts[0][0] == "-" and was_typed(context, p.name)]


def _parse(context: Any, parameter: Any, key: str, value: Any, path: Path) -> Any:
    """Check and convert a stored value as Typer would if it had been typed."""
    items = value if isinstance(value, list) and parameter.multiple else [value]
    if any(isinstance(item, list | dict) for item in items):
        raise error_at(str(path), f"{key} takes one value, and not a list or a table.")
    is_file = parameter.metavar == "FILE"
    texts = [_join(path.parent, str(item)) if is_file else str(item) for item in items]
    parsed = parameter.process_value(context, texts if parameter.multiple else texts[0])
    if is_file:
        return list(map(Path, parsed)) if parameter.multiple else Path(parsed)
    return parsed


def _join(folder: Path, name: str) -> str:
    """Shortens a path such as job/../plan.xlsx, unless a link would make that another file."""
    path = folder / name
    direct = os.path.normpath(path)
    return direct if os.path.realpath(direct) == os.path.realpath(path) else str(path)


def relative_to(folder: Path, value: Any) -> Any:
    """Paths are stored relative to the settings' folder, so that a job can be moved."""
    if isinstance(value, list):
        return [relative_to(folder, item) for item in value]
    return Path(os.path.relpath(value, folder)).as_posix() if isinstance(value, Path) else value
