"""Runs calls on a Dask cluster, and reports each worker or scheduler that fails.

Every wait for Dask happens in a background thread, so no fault of the cluster blocks the caller.
"""

import logging
import pickle
import queue
import time
import warnings
from collections import Counter, deque
from collections.abc import Callable, Hashable, Iterator, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

from hybridsched.runtime import heartbeats
from hybridsched.runtime.heartbeats import Heartbeats, Worker
from hybridsched.runtime.remote_call import describe_failure, pack
from hybridsched.runtime.threads import Job
from hybridsched.survey.errors import InputError, NoPlanError, printable

_WAIT_SECONDS = 0.05
_RESTART_SECONDS = 10.0  # How long Dask may take to replace a worker that has died.
_MAX_DEATHS = 3  # Of workers during one call, before the call is taken for the cause.
_log = logging.getLogger("hybridsched")


class ClusterLostError(Exception):
    """The cluster can do no more work. The message is a sentence that says why."""


class Collected(NamedTuple):
    results: dict[Any, Any]  # By the key of the call.
    lost: list[Any]  # The keys of the calls whose workers have failed.


class Cluster:
    """Gives each call to one thread of one worker. A worker that fails gets no more calls."""

    def __init__(self, client: Any, watch: Heartbeats, address: str) -> None:
        self._client, self._watch = client, watch
        self._scheduler = f"The scheduler at {printable(address)}"
        self._workers = watch.workers  # As they were at the last check.
        self._failed: set[str] = set()
        self._running: dict[Any, tuple[Hashable, str]] = {}  # Each future's key and worker.
        self._ended: queue.SimpleQueue[tuple[Any, Any, BaseException | None]] = queue.SimpleQueue()
        self._deaths: Counter[Hashable] = Counter()  # Of workers, by the key of their call.
        self._restart_deadline = 0.0
        self._is_disconnected = self._is_lost = False

    @property
    def is_busy(self) -> bool:
        return bool(self._running)

    def free_threads(self) -> list[str]:
        """A worker's address for each of its threads that has no call."""
        threads = Counter({address: w.threads for address, w in self._usable(self._workers)})
        return list((threads - Counter(worker for _, worker in self._running.values())).elements())

    def submit(self, worker: str, key: Hashable, call: Callable[[], object]) -> None:
        packed = pack(call)
        try:
            # Dask warns about the size of a large problem.
            with warnings.catch_warnings(action="ignore", category=UserWarning):
                future = self._client.submit(pickle.loads, packed, workers=[worker], pure=False)
        except Exception:  # The type for a closed client depends on the version of Dask.
            self._is_disconnected = True
        else:
            self._running[future] = key, worker
            Job(lambda: self._fetch(future))

    def collect(self) -> Collected:
        """Wait a moment for calls to end.

        Raises:
            ClusterLostError: The scheduler or the last worker has failed, and no result is left.
            InputError, NoPlanError: A call raised it. Any other error is its worker's failure.
        """
        results = {}
        with suppress(queue.Empty):
            future, result, error = self._ended.get(timeout=_WAIT_SECONDS)
            if future not in self._running:
                pass  # Its worker was given up, and the call was reported as lost.
            elif error is None:
                results[self._running.pop(future)[0]] = result
            elif isinstance(error, InputError | NoPlanError):
                raise error
            elif future.status == "error":
                self._give_up(self._running[future][1], describe_failure(error))
            else:
                self._is_disconnected = True
        self._check_workers()
        if not results and self._ended.empty() and (cause := self._cause_of_loss()):
            self._is_lost = True
            raise ClusterLostError(cause)
        lost = [future for future, (_, worker) in self._running.items() if worker in self._failed]
        self._failed &= self._workers.keys()  # A new worker may take the address of an old one.
        return Collected(results, [self._running.pop(future)[0] for future in lost])

    def run_all(self, calls: Mapping[str, Callable[[], Any]]) -> Iterator[tuple[str, Any]]:
        """Yield each call's key and result as it ends. A failed worker's calls go to another."""
        waiting = deque(calls)
        while waiting or self.is_busy:
            for worker in self.free_threads()[: len(waiting)]:
                key = waiting.popleft()
                self.submit(worker, key, calls[key])
            results, lost = self.collect()
            yield from results.items()
            waiting.extendleft(lost)

    def report_silence(self) -> None:
        """At the end of a run, name each process that was silent but was not yet given up."""
        workers = self._usable(self._watch.workers)
        silences = {f"The worker at {printable(address)}": w.silence for address, w in workers}
        for name, seconds in (silences | {self._scheduler: self._watch.scheduler_silence}).items():
            if seconds > heartbeats.PATIENCE_SECONDS / 4 and not self._is_lost:
                _log.warning("%s did not respond in the last %.0f s of the run.", name, seconds)

    def _fetch(self, future: Any) -> None:
        try:
            self._ended.put((future, future.result(), None))
        except BaseException as error:  # This includes the cancellation of the future.
            self._ended.put((future, None, error))

    def _usable(self, workers: Mapping[str, Worker]) -> list[tuple[str, Worker]]:
        return [(address, w) for address, w in workers.items() if address not in self._failed]

    def _check_workers(self) -> None:
        before, self._workers = self._workers, self._watch.workers
        for address in before.keys() - self._workers.keys():
            self._give_up(address, "has died or left the cluster.")
            self._deaths.update(key for key, worker in self._running.values() if worker == address)
            self._restart_deadline = time.monotonic() + _RESTART_SECONDS
        patience = heartbeats.PATIENCE_SECONDS
        for address, worker in self._workers.items():
            if worker.silence > patience and worker.is_paused:
                self._give_up(address, f"has been paused for {patience:g} s, for lack of memory.")
            elif worker.silence > patience:
                self._give_up(address, f"has not responded for {patience:g} s.")

    def _give_up(self, worker: str, cause: str) -> None:
        if worker not in self._failed:
            self._failed.add(worker)
            _log.warning("The worker at %s", printable(f"{worker} {cause}"))

    def _cause_of_loss(self) -> str | None:
        if isinstance(self._watch.error, TimeoutError):
            return f"{self._scheduler} has not responded for {heartbeats.PATIENCE_SECONDS:g} s."
        if self._is_disconnected or self._watch.error is not None:
            return f"{self._scheduler} has stopped, or the connection to it is broken."
        if max(self._deaths.values(), default=0) >= _MAX_DEATHS:
            return f"{_MAX_DEATHS} workers have died during one run. They may lack memory."
        if not self._usable(self._workers) and time.monotonic() > self._restart_deadline:
            return "The cluster has no usable worker left."
        return None
