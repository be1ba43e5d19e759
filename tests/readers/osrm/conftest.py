"""The real OSRM on a synthetic map. Tests that use it are skipped without the extra `roads`."""

import re
import subprocess
import time
import warnings
from pathlib import Path

import pytest

from hybridsched import InputWarning
from hybridsched.readers.osrm.preparation import Report, prepared_map
from tests.readers.osrm.synthetic_map import COUNTRY, write_map


@pytest.fixture(scope="session")
def compiled():
    """`hybridsched travel` runs no kernel, so `command` need not compile them here."""


@pytest.fixture(autouse=True)
def isolated(tmp_path, monkeypatch):
    """The user's cache is left alone, and an unexpected warning is an error."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    with warnings.catch_warnings(action="error", category=InputWarning):
        yield


@pytest.fixture(scope="session")
def engine():
    """The folder of osrm-bindings."""
    return Path(pytest.importorskip("osrm").__file__).parent


@pytest.fixture(scope="session")
def region(engine, tmp_path_factory):
    return write_map(tmp_path_factory.mktemp("maps") / "region.osm", *COUNTRY)


@pytest.fixture(scope="session")
def serve(engine, region):
    """Starts osrm-routed on the loopback address with a profile, and gives its address."""
    processes = []

    def start(profile, *options):
        dataset = prepared_map(region, profile, engine, Report())
        log = region.with_name(f"server-{len(processes)}.log")
        line = [engine / "bin" / "osrm-routed", "-i", "127.0.0.1", "-p", "0", "-a", "MLD"]
        with log.open("w") as file:
            processes.append(subprocess.Popen([*line, *options, dataset], stdout=file))
        for _ in range(1200):
            if found := re.search(r"Listening on: (\S+)\s.*running", log.read_text(), re.S):
                return f"http://{found[1]}"
            assert processes[-1].poll() is None, log.read_text()
            time.sleep(0.05)
        pytest.fail("osrm-routed did not start.")

    yield start
    for process in processes:
        process.kill()
        process.wait()


@pytest.fixture(scope="session")
def car_server(serve):
    return serve("car")


@pytest.fixture(params=["map", "server"])
def route(request, region):
    """The argument of `road_table` for each way to reach the engine."""
    if request.param == "map":
        return {"map": region}
    return {"server": request.getfixturevalue("car_server")}
