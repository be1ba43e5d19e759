"""Faults of a real Dask cluster. The calls are those of the standard library, to start quickly."""

import operator
import os
import signal
import time
from functools import partial

import pytest

from hybridsched import InputError
from hybridsched.runtime.cluster import ClusterLostError
from hybridsched.runtime.executors import cluster_client
from hybridsched.survey.errors import require_choice

SQUARES = {str(n): partial(operator.mul, n, n) for n in range(6)}
HIDE = """
import sys

class Hide:
    def find_spec(name, path, target=None):
        if name == {!r}:
            raise ModuleNotFoundError(f"No module named {{name!r}}", name=name)

sys.meta_path.insert(0, Hide)
"""
OTHER_RELEASE = """
from hybridsched.runtime import remote_call
remote_call._release = lambda: ("0.0.7", "")
"""


def run_all(dask, calls):
    with cluster_client(dask.address) as cluster:
        return dict(cluster.run_all(calls))


def test_workers_without_the_same_package_are_named_and_left_out(dask, caplog):
    dask.start_workers(1, HIDE.format("hybridsched"))
    dask.start_workers(1, OTHER_RELEASE)
    with pytest.raises(ClusterLostError, match="no usable worker"):
        run_all(dask, SQUARES)
    assert caplog.text.count("does not have hybridsched.") == 1
    assert caplog.text.count("has another version of hybridsched (0.0.7).") == 1

    dask.start_workers(1)
    assert run_all(dask, SQUARES) == {str(n): n * n for n in range(6)}


def test_a_busy_worker_is_kept_and_a_frozen_one_is_not(dask, short_patience, caplog):
    healthy, frozen = dask.start_workers(2)
    with cluster_client(dask.address) as cluster:
        assert len(dict(cluster.run_all(SQUARES))) == 6
        short_patience(3.0)
        frozen.send_signal(signal.SIGSTOP)
        # One call goes to each worker, and either outlasts the patience.
        results = dict(cluster.run_all(dict.fromkeys("ab", partial(time.sleep, 3.5))))
        assert results == {"a": None, "b": None}
        assert dict(cluster.run_all({"process": os.getpid})) == {"process": healthy.pid}
    assert caplog.text.count("The worker at") == caplog.text.count("not responded for 3 s") == 1


def test_an_error_of_the_request_is_raised_but_a_death_loses_the_cluster(
    dask, short_patience, caplog
):
    dask.start_workers(1)
    with pytest.raises(InputError, match="unknown unit"):
        run_all(dask, {"refused": partial(require_choice, "unit", "ell", ["km"])})
    short_patience(20.0)
    with pytest.raises(ClusterLostError, match="no usable worker"):
        run_all(dask, {"fatal": partial(os._exit, 1)})
    assert "has died or left the cluster" in caplog.text


def test_a_call_that_kills_each_restarted_worker_is_not_repeated_for_ever(dask, monkeypatch):
    monkeypatch.setattr("hybridsched.runtime.cluster._MAX_DEATHS", 2)
    monkeypatch.setattr("hybridsched.runtime.cluster._RESTART_SECONDS", 60.0)
    dask.start_workers(1, nanny=True)
    with pytest.raises(ClusterLostError, match="2 workers have died during one run"):
        run_all(dask, {"fatal": partial(os._exit, 1)})


def test_a_scheduler_without_workers_and_then_frozen(dask, short_patience, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("hybridsched.runtime.executors._WORKERS_SECONDS", 0.2)
        with pytest.raises(InputError, match="has no workers"):
            run_all(dask, SQUARES)
    dask.start_workers(1)
    short_patience()
    with cluster_client(dask.address) as cluster:
        dask.scheduler.send_signal(signal.SIGSTOP)
        with pytest.raises(ClusterLostError, match=r"The scheduler at .* not responded for 2 s"):
            dict(cluster.run_all(SQUARES))
    monkeypatch.setattr("hybridsched.runtime.executors._HANDSHAKE_SECONDS", 0.5)
    with pytest.raises(InputError, match="no Dask scheduler answers"):
        run_all(dask, SQUARES)
