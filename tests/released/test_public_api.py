"""A program written against a release keeps working: no name, parameter or option is lost."""

from pathlib import Path

import pytest

from tests.released.public_api import lines, public_api

RELEASED = Path(__file__).with_name("public_api.txt").read_text(encoding="utf-8").splitlines()


@pytest.fixture(scope="module")
def current():
    return set(lines(public_api()))


def test_no_released_name_parameter_or_option_is_lost_or_changed(current):
    assert len(RELEASED) > 1000
    # A fact that has gained details, such as a command that now has options, is not lost.
    kept = current | {line.rsplit(" ", n)[0] for line in current for n in range(1, 6)}
    # Nor is a requirement lost to a program when it is lifted.
    kept |= {line.replace("required = false", "required = true") for line in current}
    assert [line for line in RELEASED if line not in kept] == []


def test_no_released_command_or_function_has_gained_a_required_argument(current):
    def owner(line):
        return tuple(line.split()[:2])

    owners = set(map(owner, RELEASED))
    new = [line for line in current - set(RELEASED) if owner(line) in owners]
    assert [line for line in new if line.endswith("required = true")] == []
