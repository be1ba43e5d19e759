"""Warm-up: compiles kernels, or loads them from the cache, before a run's clock starts.

Each kind of problem has warm-up functions, which solve a tiny synthetic instance.
"""

import contextlib
import logging
import pkgutil
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Sequence
from typing import Any

from numba.core import event

from hybridsched.runtime.threads import usable_cores

WarmUp = Callable[[], object]
_NOTICE = "Compiling the search kernels. This happens once, and can take a minute or two."
_done: set[WarmUp] = set()


class _Listener(event.Listener):  # type: ignore[misc]
    """At the first compilation, tells the user and starts a second process on some warm-ups."""

    def __init__(self, shared: Sequence[WarmUp]) -> None:
        self.shared = [f"{warm_up.__module__}:{warm_up.__name__}" for warm_up in shared]
        self.process: subprocess.Popen[bytes] | None = None
        self.has_compiled = False

    def on_start(self, _: Any) -> None:
        if self.has_compiled:
            return
        self.has_compiled = True
        logging.getLogger("hybridsched").warning(_NOTICE)
        if self.shared and usable_cores() > 1:
            command, null = [sys.executable, "-P", "-m", __name__], subprocess.DEVNULL
            with contextlib.suppress(OSError):
                self.process = subprocess.Popen(
                    [*command, *self.shared], stdin=null, stdout=null, stderr=null
                )

    def on_end(self, _: Any) -> None:
        pass


class _NotCachedError(Exception):
    pass


class _Refusal(event.Listener):  # type: ignore[misc]
    """Stops any compilation in the thread that made it."""

    def __init__(self) -> None:
        self._thread = threading.get_ident()

    def on_start(self, _: Any) -> None:
        if threading.get_ident() == self._thread:
            raise _NotCachedError

    def on_end(self, _: Any) -> None:
        pass


def is_cached(warm_ups: Sequence[WarmUp]) -> bool:
    """Whether the warm-ups need no compiling. This loads their kernels, as far as they exist."""
    try:
        with event.install_listener("numba:compile", _Refusal()):
            for function in (one for one in warm_ups if one not in _done):
                function()
                _done.add(function)
    except _NotCachedError:
        return False
    return True


def seconds_compiling(task: Callable[[], object]) -> float:
    """Run a task that has no warm-up. Returns how much of its time went into compiling."""
    seconds: list[float] = []
    with event.install_timer("numba:compile", seconds.append):
        task()
    return sum(seconds)


def warm_up(first: Sequence[WarmUp], second: Sequence[WarmUp] = ()) -> float:
    """Run each warm-up that has not run yet. Returns the seconds spent, or 0 if all was cached.

    While this process compiles `first`, another puts `second` into the cache on disk.
    """
    began = time.monotonic()
    first, second = ([one for one in group if one not in _done] for group in (first, second))
    listener = _Listener(second)
    with event.install_listener("numba:compile", listener):
        for function in first:
            function()
        listener.shared = []
        if listener.process is not None:
            listener.process.wait()
        for function in second:
            function()
    _done.update(first, second)
    return time.monotonic() - began if listener.has_compiled else 0.0


if __name__ == "__main__":
    for name in sys.argv[1:]:
        pkgutil.resolve_name(name)()
