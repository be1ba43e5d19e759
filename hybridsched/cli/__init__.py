"""The `hybridsched` command. Each command imports what it needs, so that --help is instant."""

import gc
import importlib
import io
import os
import sys
import threading
from pathlib import Path
from typing import Any

import typer
from typer.core import TyperCommand

from hybridsched.cli.console import say, show_warnings_and_notes
from hybridsched.survey.errors import InputError, NoPlanError

# Each command is the function of that name in the module of that name.
_SURVEY_COMMANDS = (
    "serve design solve replan check parties divide init stations sky standards travel compile"
)
_RESEARCH_COMMANDS = "examples generate methods compare study bound model"


class _Command(TyperCommand):
    """Lets --almanac take several files, and adds a hint where `compare` lacks its NETWORK."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        try:
            return super().parse_args(ctx, _with_each_almanac_flagged(args))
        except typer.BadParameter as error:
            if error.param and error.param.name == "networks" and ctx.params.get("sessions"):
                error.message = "Give the table of sessions as NETWORK, without --sessions."
            raise


def _with_each_almanac_flagged(args: list[str]) -> list[str]:
    """Repeat --almanac before each further almanac. A network or a plan may follow them too."""
    flagged: list[str] = []
    for word in args:
        if flagged[-2:-1] == ["--almanac"] or "".join(flagged[-1:]).startswith("--almanac="):
            from hybridsched.readers.almanacs import holds_almanac

            flagged += ["--almanac"] * holds_almanac(Path(word))
        flagged.append(word)
    return flagged


app = typer.Typer(
    help="Plan the sessions of a GNSS survey for the least driving, with a proof or a gap.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for name in f"{_SURVEY_COMMANDS} {_RESEARCH_COMMANDS}".split():
    app.command(cls=_Command)(getattr(importlib.import_module(f"{__name__}.{name}"), name))


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"hybridsched {version('hybridsched')}")
        raise typer.Exit


@app.callback()
def _global_options(
    version: bool = typer.Option(
        False, "--version", callback=_show_version, is_eager=True, help="Show the version."
    ),
) -> None:
    pass


def main() -> None:
    """Run the command line, and turn the library's errors into messages and exit statuses."""
    # Importing the solvers makes many objects but no garbage, so collections would waste 0.3 s.
    gc.set_threshold(2_000_000)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    show_warnings_and_notes()
    status = 0
    try:
        app(prog_name="hybridsched")
    except InputError as error:
        for line in error._lines():
            say(f"Error: {line}")
        status = 2
    except NoPlanError as error:
        for reason in error.reasons:
            say(reason)
        status = 1
    except SystemExit as error:
        status = int(error.code or 0)
    if any(thread.name == "hybridsched" for thread in threading.enumerate()):
        # A solver is still busy in native code, where Python's orderly exit could crash it.
        sys.stdout.flush()
        os._exit(status)
    gc.freeze()  # This skips a slow, needless collection at exit.
    sys.exit(status)
