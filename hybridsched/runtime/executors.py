"""Executors for independent runs: a pool of local processes, or a Dask cluster."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager
from typing import Any

from hybridsched.survey.errors import InputError, quoted

_TIMEOUT_SECONDS = 4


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
def cluster_client(address: str) -> Iterator[Any]:
    """A Dask client. The scheduler runs a lost worker's tasks again on another."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError('a cluster needs Dask: pip install "hybridsched[cluster]".') from None
    try:
        client = Client(address, timeout=_TIMEOUT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError, OverflowError):
        cause = "Start one with `dask scheduler`, and give the address that it prints."
        raise InputError(f"no Dask scheduler answers at {quoted(address)}. {cause}") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_TIMEOUT_SECONDS)
        except TimeoutError:
            cause = f"Start some with `dask worker {address}`."
            raise InputError(
                f"the scheduler at {quoted(address)} has no workers. {cause}"
            ) from None
        yield client
