"""How a worker's silence is counted."""

from hybridsched.runtime.heartbeats import _updated


def test_silence_grows_without_a_new_heartbeat_or_while_paused():
    polls = [(1, "running"), (1, "running"), (2, "paused"), (3, "running"), (3, "running")]
    worker, silences = None, []
    for heartbeat, status in polls:
        worker = _updated(worker, {"last_seen": heartbeat, "status": status, "nthreads": 1}, 1.0)
        silences.append(worker.silence)
    assert silences == [0, 1, 2, 0, 1]
