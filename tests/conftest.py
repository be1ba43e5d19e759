"""Fixtures that several test files use, and the rule for which tests are slow."""

import subprocess
import sys
from collections import defaultdict
from contextlib import closing

import pytest

from hybridsched.runtime.compiling import warm_up
from hybridsched.solver.days.warm_up import sky
from hybridsched.solver.design.warm_up import compile_design_kernels
from hybridsched.solver.division.warm_up import compile_division_kernels
from hybridsched.solver.warm_up import compile_kernels
from tests.runtime.dask_processes import DaskProcesses

QUICK_SEEDS = 4


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Mark as slow the tests that start processes, and all but each test's first few seeds."""
    seeds = defaultdict(dict)
    for item in items:
        seed = getattr(item, "callspec", None) and item.callspec.params.get("seed")
        seen = seeds[item.function]
        is_extra_seed = seen.setdefault(seed, len(seen)) >= QUICK_SEEDS
        if is_extra_seed or {"command", "dask", "serve"} & set(item.fixturenames):
            item.add_marker(pytest.mark.slow)


@pytest.fixture(scope="session", autouse=True)
def own_cache_folder(tmp_path_factory):
    """Keeps the digests of written files out of the user's cache."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(scope="session")
def compiled():
    """Fills the kernels' cache, so that other processes neither wait nor print a notice."""
    compile_kernels(published=True, days=True, parties=True)
    compile_design_kernels(timed=True)
    compile_division_kernels(published=True)
    warm_up([sky])


@pytest.fixture
def command(tmp_path, compiled):
    """Runs the real command line in a folder of its own."""

    def run(*arguments):
        line = [sys.executable, "-m", "hybridsched", *map(str, arguments)]
        return subprocess.run(line, cwd=tmp_path, capture_output=True, encoding="utf-8")

    return run


# Playwright keeps an event loop running in this thread, which would break Dask in other modules.
@pytest.fixture(scope="module")
def browser():
    from tests.chromium import launched

    with launched() as chromium:
        yield chromium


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
def dask(tmp_path):
    """A real Dask scheduler on the loopback address, with no workers yet."""
    with closing(DaskProcesses(tmp_path)) as processes:
        processes.start_scheduler()
        yield processes


@pytest.fixture
def cluster(dask, compiled):
    """A scheduler's address, and the processes of its two workers."""
    return dask.address, dask.start_workers(2)


@pytest.fixture
def short_patience(monkeypatch):
    """Call it just before a process is frozen or killed, so that the test need not wait long."""

    def shorten(seconds=2.0):
        monkeypatch.setattr("hybridsched.runtime.heartbeats.PATIENCE_SECONDS", seconds)
        monkeypatch.setattr("hybridsched.runtime.cluster._RESTART_SECONDS", 0.0)

    return shorten


@pytest.fixture(scope="session")
def yuma(tmp_path_factory):
    """A file of the synthetic GPS constellation."""
    from tests.oracles.sky import yuma_text

    (path := tmp_path_factory.mktemp("almanac") / "gps.alm").write_text(yuma_text())
    return path


@pytest.fixture(scope="session")
def almanac(yuma):
    import hybridsched

    return hybridsched.read_almanac(yuma)
