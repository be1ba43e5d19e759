"""Converting a network to integer arrays, and a schedule to a plan."""

import io
import pickle
import random

import numpy as np
import pytest

import hybridsched
from hybridsched.core import problem
from hybridsched.core.legs import leg_table
from hybridsched.core.plans import to_plan
from hybridsched.survey.rules import Rules
from tests.oracles.orders import line_network


def test_chords_never_exceed_geodesics(monkeypatch):
    rng = random.Random(1)
    stations = [
        hybridsched.Station(str(n), rng.uniform(-90, 90) / scale, rng.uniform(-180, 180) / scale)
        for n, scale in enumerate([1, 1000] * 50)
    ]
    network = hybridsched.Network(
        [hybridsched.Session(s.name, [s.name]) for s in stations], stations=stations
    )
    exact = problem.Problem.of(network, Rules.of(network)).legs.table
    monkeypatch.setattr(problem, "_MAX_TABULATED", 0)
    legs = problem.Problem.of(network, Rules.of(network)).legs
    chords = leg_table(legs, np.arange(100), np.arange(100))
    assert (chords <= exact).all()
    # The odd stations lie within 50 km of each other, where a chord is 13 cm short at most.
    assert (exact - chords)[1::2, 1::2].max() <= 1


def test_a_total_that_could_overflow_is_refused():
    table = hybridsched.TravelTable("ab", [[0, 1e9], [0.000001, 0]])
    sessions = [hybridsched.Session(str(n), ["ab"[n % 2]]) for n in range(20)]
    with pytest.raises(hybridsched.InputError, match=r'could overflow.*from "a" to "b"'):
        hybridsched.solve(hybridsched.Network(sessions, travel=table))


def test_receivers_are_numbered_as_they_start_work():
    network = line_network("h", "ah")
    given = problem.Problem.of(network, Rules.of(network))
    schedule = problem.Schedule(np.arange(2), np.array([[-1, 0], [1, 0]]))
    assert [step.receivers for step in to_plan(given, schedule).steps] == [
        {"R1": "h"},
        {"R1": "h", "R2": "a"},
    ]


def test_a_problem_can_be_pickled_while_its_cached_properties_are_filled():
    network = line_network("h", "ah")
    given = problem.Problem.of(network, Rules.of(network))

    class Interrupted(pickle.Pickler):
        def reducer_override(self, value):
            if value is given.stations:  # Another thread could do this at any point.
                assert given.has_idle
            return NotImplemented

    Interrupted(file := io.BytesIO()).dump(given)
    copy = pickle.loads(file.getvalue())
    assert (copy.stations.tolist(), copy.has_idle) == (given.stations.tolist(), True)
