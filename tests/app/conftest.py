import pytest

from tests.app.jobs import OpenJob, RunningApp, write_planned_job


@pytest.fixture
def serve(compiled):
    """Starts the real command on a folder. The test fails if it prints a traceback or a fault."""
    apps = []

    def start(root, *options):
        apps.append(RunningApp(root, *options))
        return apps[-1]

    yield start
    said = "".join(app.kill() for app in apps if app.process.returncode is None)
    assert "Traceback" not in said
    assert "fault" not in said


@pytest.fixture
def empty(tmp_path):
    return OpenJob(tmp_path / "job")


@pytest.fixture
def planned(tmp_path):
    return OpenJob(write_planned_job(tmp_path / "job"))
