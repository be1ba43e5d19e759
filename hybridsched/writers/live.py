"""A line of live progress, on standard error and only if that is a terminal."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.live import Live
from rich.text import Text

from hybridsched.survey.result import Progress
from hybridsched.writers.text import count_of, objective_text, percent


@contextmanager
def live_line() -> Iterator[Callable[[str], None]]:
    """Yields a function that replaces the line's text. The line is erased at the end."""
    if not sys.stderr.isatty():
        yield lambda text: None
        return
    with Live(console=Console(stderr=True), auto_refresh=False, transient=True) as live:
        yield lambda text: live.update(Text(text, no_wrap=True), refresh=True)


def describe_progress(progress: Progress, objective: str | None, unit: str) -> str:
    days = f"{count_of(progress.days, 'day')}, " if progress.days else ""
    what = "cost" if objective == "money" else "driving"
    best = f"{days}{what} {objective_text(progress.cost, objective, unit)}"
    gap = f"at most {percent(progress.gap)} to save"
    return f"{best}   {gap}   {progress.seconds:.1f} s   (Ctrl-C stops)"
