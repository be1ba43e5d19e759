"""Executors for independent runs: a pool of local processes, or a Dask cluster."""

import logging
import multiprocessing
import os
import signal
import threading
import time
import warnings
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager
from typing import Any

from hybridsched.runtime.cluster import Cluster
from hybridsched.runtime.heartbeats import Heartbeats
from hybridsched.runtime.threads import Job
from hybridsched.survey.errors import InputError, quoted

_CONNECT_SECONDS = 4
_HANDSHAKE_SECONDS = 10  # A frozen scheduler accepts a connection, but then says nothing.
_WORKERS_SECONDS = 4  # The wait for a first worker.
_CLOSE_SECONDS = 0.3


@contextmanager
def local_processes(workers: int) -> Iterator[Executor]:
    # Forking a process that has solver threads is not safe.
    others = set(multiprocessing.active_children())
    pool = ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), _set_up_worker)
    try:
        yield pool
    finally:
        for worker in set(multiprocessing.active_children()) - others:
            worker.terminate()
        pool.shutdown(cancel_futures=True)


def _set_up_worker() -> None:
    """Leave Ctrl-C to the parent, and do not outlive it."""

    def exit_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=exit_with_parent, daemon=True).start()


@contextmanager
def cluster_client(address: str) -> Iterator[Cluster]:
    """Connect to a Dask scheduler that has at least one worker."""
    client = _connect(address)
    dask_logs = [logging.getLogger(f"distributed.{name}") for name in ("client", "batched", "core")]

    def drop(_: logging.LogRecord) -> bool:
        """Dask logs a lost scheduler with a traceback. `Cluster` reports it in a sentence."""
        return False

    def close() -> None:
        try:
            client.close()
        finally:
            for log in dask_logs:
                log.removeFilter(drop)

    for log in dask_logs:
        log.addFilter(drop)
    watch, deadline = Heartbeats(client), time.monotonic() + _WORKERS_SECONDS
    try:
        while not watch.workers:
            if time.monotonic() > deadline:
                cause = f"Start some with `dask worker {address}`."
                raise InputError(f"the scheduler at {quoted(address)} has no workers. {cause}")
            time.sleep(0.01)
        yield (cluster := Cluster(client, watch, address))
        cluster.report_silence()
    finally:
        watch.stop()
        Job(close).done.wait(_CLOSE_SECONDS)  # A frozen scheduler would delay this.


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError('a cluster needs Dask: pip install "hybridsched[cluster]".') from None
    clients = []
    with warnings.catch_warnings(record=True) as caught:
        job = Job(
            lambda: clients.append(Client(address, timeout=_CONNECT_SECONDS, set_as_default=False))
        )
        job.done.wait(_HANDSHAKE_SECONDS)
    for warning in caught:  # Dask warns of mismatched versions in a table of several lines.
        logging.getLogger("hybridsched").warning("%s", warning.message)
    if clients:
        return clients[0]
    if not isinstance(job.error, OSError | ValueError | RuntimeError | OverflowError | None):
        raise job.error
    cause = "Start one with `dask scheduler`, and give the address that it prints."
    raise InputError(f"no Dask scheduler answers at {quoted(address)}. {cause}")
