"""Fills in a command's options from the job's settings file. Flags override it."""

import functools
import os
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Option

from hybridsched.cli import options
from hybridsched.cli.option_groups import READING, RULES, SEARCH, Command, with_parameters
from hybridsched.survey.errors import InputError, error_at, quoted, suggestion

# By its key in the file, each option's parameter.
_KEYS = {"set" if n == "parameters" else n: n for n in (*RULES, *SEARCH, "out", *READING)}
_OPTIONS = {
    "context": typer.Context,
    "settings": Annotated[
        Path | None,
        Option(metavar="FILE", help="Options in TOML. [default: the network's settings.toml]"),
    ],
    "no_settings": Annotated[bool, Option("--no-settings", help="Read no settings file.")],
    "save_settings": Annotated[
        bool, Option("--save-settings", help="Keep these options in the settings file.")
    ],
}


def with_settings_file(command: Command) -> Command:
    @functools.wraps(command)
    def filling_in(
        context: Any, settings: Path | None, no_settings: bool, save_settings: bool, **given: Any
    ) -> None:
        from hybridsched.readers.settings import read_toml
        from hybridsched.writers.toml import write_toml

        path = settings or _usual_path(given)
        flags = {key: given[n] for key, n in _KEYS.items() if _was_typed(context, n)}
        stored: dict[str, Any] = {}
        if path is not None and (path.exists() or (settings and not save_settings)):
            stored = {} if no_settings and not save_settings else read_toml(path)
            used = {k: v for k, v in stored.items() if k not in flags and not no_settings}
            given |= _converted(context, used, path)
            if not no_settings:
                options.say(f"Using the settings in {path}.")
        if save_settings and path is None:
            raise InputError("an example has no folder for its settings; give --settings FILE.")
        command(**given)
        if save_settings and path is not None:  # By now the options are known to be good.
            write_toml(stored | {key: _storable(value, path) for key, value in flags.items()}, path)
            options.say(f"Saved the options in {path}.")

    return with_parameters(filling_in, command, _OPTIONS, without=set())


def _usual_path(given: dict[str, Any]) -> Path | None:
    from hybridsched.readers.settings import settings_path

    network = given["network"] if given.get("plan", True) or not given["sessions"] else None
    home = network or given["sessions"]
    return settings_path(Path(home)) if home and Path(home).exists() else None


def _was_typed(context: Any, name: str) -> bool:
    source = context.get_parameter_source(name)
    return source is not None and source.name == "COMMANDLINE"


def _converted(context: Any, stored: dict[str, Any], path: Path) -> dict[str, Any]:
    """The settings that this command has options for, each checked as its flag would be."""
    parameters, found = {p.name: p for p in context.command.params}, {}
    for key, value in stored.items():
        if key not in _KEYS:
            raise error_at(str(path), f"{quoted(key)} is not a setting.{suggestion(key, _KEYS)}")
        if (parameter := parameters.get(_KEYS[key])) is None:
            continue
        items = value if isinstance(value, list) and parameter.multiple else [value]
        if any(isinstance(item, list | dict) for item in items):
            raise error_at(str(path), f"{key} takes one value, and not a list or a table.")
        texts = [_beside(path, str(i)) if parameter.metavar == "FILE" else str(i) for i in items]
        try:
            value = parameter.process_value(context, texts if parameter.multiple else texts[0])
        except typer.BadParameter as error:
            raise error_at(str(path), f"{key}: {error.message}") from None
        items = value if parameter.multiple else [value]
        items = [Path(item) if parameter.metavar == "FILE" else item for item in items]
        found[parameter.name] = items if parameter.multiple else items[0]
    return found


def _beside(settings: Path, name: str) -> str:
    """Without a detour such as job/../plan.xlsx, unless a link makes that another file."""
    path = settings.parent / name
    direct = os.path.normpath(path)
    return direct if os.path.realpath(direct) == os.path.realpath(path) else str(path)


def _storable(value: Any, path: Path) -> Any:
    """Files are named from the settings' own folder, so that a job can be moved."""
    if isinstance(value, list):
        return [_storable(item, path) for item in value]
    return (
        Path(os.path.relpath(value, path.parent)).as_posix() if isinstance(value, Path) else value
    )
