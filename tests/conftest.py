"""Fixtures that several test files use."""

import subprocess
import sys

import pytest

from hybridsched.hybrid.compiling import compile_kernels


@pytest.fixture(scope="session", autouse=True)
def _compiled():
    compile_kernels()


@pytest.fixture
def command(tmp_path):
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
