"""Fixtures that several test files use, and the rule for which tests are slow."""

import subprocess
import sys
from collections import defaultdict

import pytest

from hybridsched.solver.design.warm_up import compile_design_kernels
from hybridsched.solver.warm_up import compile_kernels

QUICK_SEEDS = 4


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Mark as slow the tests that start processes, and all but each test's first few seeds."""
    seeds = defaultdict(dict)
    for item in items:
        seed = getattr(item, "callspec", None) and item.callspec.params.get("seed")
        seen = seeds[item.function]
        is_extra_seed = seen.setdefault(seed, len(seen)) >= QUICK_SEEDS
        if is_extra_seed or {"command", "cluster"} & set(item.fixturenames):
            item.add_marker(pytest.mark.slow)


@pytest.fixture(scope="session")
def compiled():
    """Fills the kernels' cache, so that other processes neither wait nor print a notice."""
    compile_kernels(published=True, days=True)
    compile_design_kernels()


@pytest.fixture
def command(tmp_path, compiled):
    """Runs the real command line in a folder of its own."""

    def run(*arguments):
        line = [sys.executable, "-m", "hybridsched", *map(str, arguments)]
        return subprocess.run(line, cwd=tmp_path, capture_output=True, encoding="utf-8")

    return run


@pytest.fixture
def folder(tmp_path):
    """Writes a small valid network folder, with any table replaced or (by None) left out."""

    def write(**tables):
        defaults = {
            "sessions": "session,stations\nS1,a b\nS2,b c\nS3,a c\n",
            "stations": "station,latitude,longitude\na,0,0\nb,0,1\nc,1,0\n",
            "travel": "minutes,a,b,c\na,0,1,2\nb,1,0,3\nc,2,3,0\n",
        }
        path = tmp_path / "network"
        path.mkdir(exist_ok=True)
        for name, text in (defaults | tables).items():
            if text is not None:
                (path / f"{name}.csv").write_text(text, encoding="utf-8")
        return path

    return write


@pytest.fixture
def cluster(tmp_path, compiled):
    """A real Dask scheduler and two workers on the loopback address: its address, and them."""
    from distributed import Client

    def start(*arguments):
        line = [sys.executable, "-m", "dask", *arguments, "--host", "127.0.0.1", "--no-dashboard"]
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        return subprocess.Popen(
            [*line, "--dashboard-address", "127.0.0.1:0"], cwd=tmp_path, **quiet
        )

    meeting = ["--scheduler-file", str(tmp_path / "scheduler.json")]
    scheduler = start("scheduler", "--port", "0", *meeting)
    workers = [start("worker", "--nthreads", "1", "--no-nanny", *meeting) for _ in range(2)]
    try:
        with Client(scheduler_file=meeting[1], timeout=60) as client:
            client.wait_for_workers(2, timeout=60)
            address = client.scheduler.address
        yield address, workers
    finally:
        for process in (*workers, scheduler):
            process.kill()
            process.wait()
