"""What `compare` and `study` share: options, reading networks, and resuming after Ctrl-C."""

import hashlib
import os
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any, Generic, NamedTuple, TypeVar

import typer
from typer import Argument, Option

import hybridsched
from hybridsched.cli.console import say
from hybridsched.cli.option_groups import Options, with_almanac_read
from hybridsched.cli.settings import stored_options
from hybridsched.survey.errors import InputError

_NETWORKS_HELP = "Folders, files or examples. A table of sessions needs --stations or --travel."
_SETTINGS_HELP = "Use this file's rules and reading options. Give one, or one for each network."
Networks = Annotated[list[str], Argument(metavar="NETWORK...", help=_NETWORKS_HELP)]
Settings = Annotated[list[Path] | None, Option(metavar="FILE", help=_SETTINGS_HELP)]
Seeds = Annotated[int, Option(metavar="COUNT", min=1, help="The number of runs of each method.")]
TimeLimit = Annotated[
    float | None, Option(metavar="SECONDS", help="The time for each run. [default: 5]")
]
Workers = Annotated[int | None, Option(metavar="N", help="Local processes. [default: all cores]")]
_EXIT_INTERRUPTED = 130
# The rules that the name of an unnamed journal has held from the first, in their order there.
FIRST_RULES = (
    *("receivers", "objective", "base", "day", "session_minutes", "session_rule"),
    *("setup_minutes", "speed", "start", "weekdays"),
)


_Network = TypeVar("_Network")


class Inputs(NamedTuple, Generic[_Network]):
    networks: list[_Network]
    rules: list[Options]  # For each network.
    paths: list[Any]  # All that was read, which no output may overwrite.


def read_inputs(
    context: Any, paths: list[str], settings: list[Path] | None, rules: Options, reading: Options
) -> Inputs["hybridsched.Network"]:
    """Read each network with the typed options, and then those of its settings file, if named."""
    from hybridsched.readers.parts import PARTS

    files = settings or []
    if len(files) not in (0, 1, len(paths)):
        raise InputError("give --settings once, or once for each network in the same order.")
    stored = {
        file: with_almanac_read(stored_options(context, file, [*rules, *reading])) for file in files
    }
    for file in stored:
        say(f"Using the rules and reading options in {file}.")
    for path in dict.fromkeys(paths):
        _say_if_settings_unused(Path(path), files)
    each = [rules | reading | stored[file] for file in files] or [rules | reading]
    each *= len(paths) // len(each)
    sessions = {options["sessions"] for options in each}
    if None not in sessions and len(sessions) < len(set(paths)):
        raise InputError("--sessions is for one network. Give each table of sessions as a NETWORK.")
    inputs = Inputs["hybridsched.Network"]([], [], [*paths])
    for path, options in zip(paths, each, strict=True):
        inputs.networks.append(hybridsched.read(path, **{name: options[name] for name in reading}))
        inputs.rules.append({name: options[name] for name in rules})
        inputs.paths.extend(options[part] for part in PARTS)
    return inputs


def read_assignments(
    paths: list[str], rules: Options, reading: Options
) -> Inputs["hybridsched.AssignmentProblem"]:
    if given := [name.replace("_", "-") for name, value in reading.items() if value]:
        raise InputError(f"--{given[0]} is for networks, not .ccp or .gap files.")
    return Inputs([*map(hybridsched.read_assignment, paths)], [rules] * len(paths), [*paths])


def _say_if_settings_unused(network: Path, used: list[Path]) -> None:
    """Unlike `solve`, these commands read a network's settings file only when told to."""
    from hybridsched.readers.settings import settings_path

    file = settings_path(network) if network.exists() else None
    if file and file.exists() and not any(map(file.samefile, used)):
        say(f"Not using {file}. To apply its rules as `solve` does, name it with --settings.")


def later_rules(rules: Options) -> list[tuple[str, Any]]:
    """The other rules that are given, with their names. Even 0 may override a standard's rule."""
    given = {name: value for name, value in rules.items() if value is not None}
    return sorted(item for item in given.items() if item[0] not in FIRST_RULES)


@contextmanager
def resumable(
    journal: Path | None, folder: Path, request: list[object], **more: object
) -> Iterator[tuple[Path, Callable[[int, int], None]]]:
    """Gives a journal's path and a progress callback.

    Unless the user names a journal, it is a file in `folder` that is removed after success. Its
    name has a digest of `request` and of those of `more` that are set. Add any new option to
    `more`, so that the journals of earlier releases keep their names.
    """
    from hybridsched.writers.live import live_line

    description = ascii((*request, *(item for item in more.items() if item[1])))
    digest = hashlib.sha256(description.encode()).hexdigest()[:8]
    folder = folder if os.access(folder, os.W_OK) else Path(tempfile.gettempdir())
    path = journal or folder / f"hybridsched-runs-{digest}.jsonl"
    if path.exists():
        say(f"Resuming from the runs saved in {path}.")
    try:
        with live_line() as show:
            yield path, lambda done, total: show(f"{done} of {total} runs done   (Ctrl-C pauses)")
    except KeyboardInterrupt:
        say(f"Stopped. The same command resumes from {path}.")
        raise typer.Exit(_EXIT_INTERRUPTED) from None
    except BrokenExecutor:
        say("The processes that make the runs were killed, perhaps for lack of memory.")
        say(f"Try fewer --workers. The command resumes from {path}.")
        raise typer.Exit(1) from None
    if journal is None:
        path.unlink(missing_ok=True)
