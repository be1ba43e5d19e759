"""`hybridsched serve`."""

from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from hybridsched.cli.console import say
from hybridsched.survey.errors import InputError


def serve(
    job: Annotated[
        Path, Argument(metavar="JOB", help="The job's folder. It is made if it does not exist.")
    ] = Path("job"),
    port: Annotated[
        int, Option(metavar="N", min=0, max=65535, help="The port; 0 takes any that is free.")
    ] = 0,
    no_browser: Annotated[bool, Option("--no-browser", help="Only print the address.")] = False,
) -> None:
    """Open a job in a browser, on this machine: from a dropped file to an edited plan."""
    if not all(map(find_spec, ("starlette", "uvicorn"))):
        way_out = 'in the checkout of hybridsched, run pip install ".[app]"'
        raise InputError(f'the app needs the extra "app", as in hybridsched[app]: {way_out}.')
    from hybridsched.app.launch import launch

    say(f"Opening the job in {job.resolve()}. Each change is saved there. Ctrl-C stops the app.")
    launch(job, port, not no_browser)
