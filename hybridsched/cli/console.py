"""What the commands share at the terminal: the start time, messages and Ctrl-C."""

import functools
import json
import logging
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from hybridsched.survey.errors import InputWarning, NoPlanError, printable

# A time limit covers the whole command, and this is as early as the clock can be read.
STARTED = time.monotonic()


def say(message: str) -> None:
    """Print a line on standard error. Control characters in users' text are escaped."""
    print(printable(message), file=sys.stderr)


def name_written(paths: Sequence[Path]) -> None:
    """End a command's report on standard output with the files that it wrote, if any."""
    if paths:
        *others, last = dict.fromkeys(map(str, paths))
        print("\n" + printable(f"Wrote {', '.join(others)}{' and ' * bool(others)}{last}."))


class _NoteHandler(logging.Handler):
    def __init__(self, show: Callable[[str], None]) -> None:
        super().__init__()
        self._show = show

    def emit(self, record: logging.LogRecord) -> None:
        self._show(record.getMessage())


def show_warnings_and_notes() -> None:
    """Say each warning, and each line that the readers log, such as where the stations are."""
    say_once = functools.cache(say)  # A command may read a file or apply an option many times.
    warnings.simplefilter("always", InputWarning)
    warnings.showwarning = lambda message, *_, **__: say_once(f"Warning: {message}")
    logger = logging.getLogger("hybridsched.readers")
    logger.setLevel(logging.INFO)
    logger.handlers, logger.propagate = [_NoteHandler(say_once)], False


def stop_on_ctrl_c() -> threading.Event:
    """Make Ctrl-C set the returned event instead of raising KeyboardInterrupt."""
    stop = threading.Event()
    signal.signal(signal.SIGINT, lambda number, frame: stop.set())
    return stop


@contextmanager
def reporting_no_plan(as_json: bool) -> Iterator[None]:
    """Print the status of a NoPlanError. `main` then gives its reasons and the exit status."""
    try:
        yield
    except NoPlanError as error:
        if as_json:
            print(json.dumps(error.to_dict()), flush=True)
        if error.status == "infeasible":
            say("The rules cannot be met.")
        raise
