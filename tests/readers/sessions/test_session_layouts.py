"""Random surveys come back from every layout and spelling, and damaged tables never crash."""

import contextlib
import random

import pytest

from hybridsched import InputError
from tests.readers.sessions.session_tables import BY_DAY, BY_TIME, NAMINGS, random_survey, read_text


def random_table(layout, rng):
    known = rng.choice(NAMINGS)
    # A survey that starts at 21:00 or 23:00 has sessions that pass midnight.
    survey = random_survey(rng, known, rng.choice([8, 21, 23]) if layout in BY_TIME else 8)
    return layout(rng, survey), known, survey


@pytest.mark.parametrize("layout", BY_DAY + BY_TIME)
def test_random_sessions_are_read_back(layout):
    for seed in range(40):
        text, known, survey = random_table(layout, random.Random(seed))
        sessions, _ = read_text(text, known)
        assert len({session.name for session in sessions}) == len(survey), text
        found = [sorted(session.stations) for session in sessions]
        assert sorted(found) == sorted(sorted(own.stations) for own in survey), text


def damaged(text, rng):
    for _ in range(rng.randint(1, 4)):
        at, junk = rng.randrange(len(text) + 1), rng.choice([*',;\n"-:.09x ', "", "9" * 30, "²"])
        text = text[:at] + junk + text[at + rng.choice([0, 1, 1, 8, 10_000]) :]
    return text


@pytest.mark.parametrize("layout", BY_DAY + BY_TIME)
@pytest.mark.slow
def test_a_damaged_table_is_read_or_refused(layout):
    read = 0
    for seed in range(60):
        text, known, _ = random_table(layout, rng := random.Random(seed))
        with contextlib.suppress(InputError):
            read += bool(read_text(damaged(text, rng), known)[0])
    assert 0 < read < 60
