"""The `hybridsched` command. Each command imports what it needs, so that --help is instant."""

import gc
import io
import os
import sys
import threading
import warnings

import typer

from hybridsched.cli import (
    bound,
    check,
    compare,
    design,
    examples,
    generate,
    init,
    methods,
    model,
    replan,
    solve,
    standards,
    stations,
    study,
    travel,
)
from hybridsched.cli.options import say
from hybridsched.survey.errors import InputError, InputWarning, NoPlanError

app = typer.Typer(
    help="Plan the sessions of a GNSS survey for the least driving, with a proof or a gap.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (
    design.design,
    solve.solve,
    replan.replan,
    check.check,
    init.init,
    stations.stations,
    standards.standards,
    travel.travel,
    examples.examples,
    generate.generate,
    methods.methods,
    compare.compare,
    study.study,
    bound.bound,
    model.model,
):
    app.command()(command)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"hybridsched {version('hybridsched')}")
        raise typer.Exit


@app.callback()
def _options(
    version: bool = typer.Option(
        False, "--version", callback=_show_version, is_eager=True, help="Show the version."
    ),
) -> None:
    pass


def main() -> None:
    # The solvers' imports make many objects and no garbage. Collecting costs a third of a second.
    gc.set_threshold(2_000_000)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    warnings.simplefilter("always", InputWarning)
    warnings.showwarning = lambda message, *_, **__: say(f"Warning: {message}")
    status = 0
    try:
        app(prog_name="hybridsched")
    except InputError as error:
        say(f"Error: {error}")
        status = 2
    except NoPlanError as error:
        for reason in error.reasons:
            say(reason)
        status = 1
    except SystemExit as leaving:
        status = int(leaving.code or 0)
    if any(thread.name == "hybridsched" for thread in threading.enumerate()):
        # A solver is still busy in native code, where Python's orderly exit could crash it.
        sys.stdout.flush()
        os._exit(status)
    gc.freeze()
    sys.exit(status)
