"""Follows the heartbeats of a Dask cluster, to tell a frozen process from a busy one.

A worker sends its heartbeats from another thread than its tasks, so they go on during compilation
and long runs. Dask itself waits five minutes for a silent worker, and for ever for a scheduler.
"""

import threading
import time
from typing import Any, NamedTuple

from hybridsched.runtime.threads import Job

PATIENCE_SECONDS = 20.0  # A process that is silent for this long counts as frozen.
_POLL_SECONDS = 0.25


class Worker(NamedTuple):
    threads: int
    heartbeat: float  # The time of its last one, on the scheduler's clock.
    silence: float  # The seconds for which it has sent no heartbeat, or has been paused.
    is_paused: bool  # Dask pauses a worker that is short of memory.


class Heartbeats:
    """Polls the scheduler in a thread of its own, so that reading the attributes never blocks."""

    def __init__(self, client: Any) -> None:
        self.workers: dict[str, Worker] = {}  # By address. Each poll makes a new dictionary.
        self._client, self._stop = client, threading.Event()
        self._answered = time.monotonic()
        self._job = Job(self._poll_until_stopped)

    @property
    def scheduler_silence(self) -> float:
        return time.monotonic() - self._answered

    @property
    def error(self) -> BaseException | None:
        """Why the polls have ended. It is a TimeoutError if the scheduler is frozen."""
        return self._job.error

    def stop(self) -> None:
        self._stop.set()

    def _poll_until_stopped(self) -> None:
        client = self._client
        while not self._stop.is_set():
            answer = client.sync(client.scheduler.identity, callback_timeout=PATIENCE_SECONDS)
            # A long gap between answers is a delay here or at the scheduler, and not at a worker.
            elapsed = min(self.scheduler_silence, 4 * _POLL_SECONDS)
            self._answered = time.monotonic()
            self.workers = {
                address: _updated(self.workers.get(address), state, elapsed)
                for address, state in answer["workers"].items()
            }
            self._stop.wait(_POLL_SECONDS)


def _updated(before: Worker | None, state: dict[str, Any], elapsed: float) -> Worker:
    heartbeat, is_paused, silence = state["last_seen"], state["status"] == "paused", 0.0
    if before is not None and (is_paused or heartbeat == before.heartbeat):
        silence = before.silence + elapsed
    return Worker(state["nthreads"], heartbeat, silence, is_paused)
