"""A plan of the sample network, and a way to write it to a file."""

import pytest

import hybridsched
from tests.writers.sample import NAMES, NETWORK


@pytest.fixture(scope="session")
def result():
    return hybridsched.solve(NETWORK, base=NAMES[0])


@pytest.fixture
def write(result, tmp_path):
    """Writes the sample result, or another, in the format of a suffix, and returns the path."""

    def write(suffix, what=result):
        hybridsched.write(what, tmp_path / f"plan.{suffix}")
        return tmp_path / f"plan.{suffix}"

    return write
