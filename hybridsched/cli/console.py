"""What the commands share at the terminal: the start time, messages and Ctrl-C."""

import json
import logging
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from hybridsched.survey.errors import NoPlanError, printable

# A time limit covers the whole command, and this is as early as the clock can be read.
STARTED = time.monotonic()


def say(message: str) -> None:
    """Print a line on standard error. Control characters in users' text are escaped."""
    print(printable(message), file=sys.stderr)


class _NoteHandler(logging.Handler):
    """Says each message once, since a command may read a file twice."""

    def __init__(self) -> None:
        super().__init__()
        self.said: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        if (message := record.getMessage()) not in self.said:
            self.said.add(message)
            say(message)


def show_notes() -> None:
    """Say what the readers log, such as where the stations are."""
    logger = logging.getLogger("hybridsched.readers")
    logger.setLevel(logging.INFO)
    logger.handlers, logger.propagate = [_NoteHandler()], False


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
