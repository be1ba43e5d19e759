"""An option that has no effect says so, and one that has an effect says nothing."""

import warnings
from dataclasses import replace

import pytest

import hybridsched
from hybridsched import InputWarning

DAY = {"day": "08:00-17:00", "iterations": 10}


def network_with(lengths, **more):
    plain = hybridsched.generate(5, 3, sizes=[2], travel="roads")
    sessions = [replace(s, minutes=m) for s, m in zip(plain.sessions, lengths, strict=True)]
    return hybridsched.Network(sessions, stations=plain.stations, travel=plain._travel, **more)


def unused(function, *arguments, **options):
    with warnings.catch_warnings(record=True, action="always", category=InputWarning) as caught:
        function(*arguments, **options)
    return {str(w.message).split(":")[0] for w in caught if "has no effect" in str(w.message)}


@pytest.mark.parametrize(
    ("lengths", "options", "expected"),
    [
        ([60, 60, 60], {**DAY, "session_minutes": 45}, {"--session-minutes"}),
        ([60, 60, 60], {**DAY, "session_minutes": 60}, set()),
        ([60, None, 60], {**DAY, "session_minutes": 45, "setup_minutes": 5}, set()),
        ([60, 30, 60], {**DAY, "session_rule": "dual", "speed": 9}, {"--session-rule", "--speed"}),
        ([None] * 3, {"method": "tabu", "solver": "highs", "threads": 2}, {"--solver"}),
        ([None] * 3, {"method": "gps-ts", "threads": 2}, {"--threads"}),
        ([None] * 3, {"method": "exact", "solver": "highs", "threads": 2}, set()),
    ],
)
def test_options_of_solve(lengths, options, expected):
    options = {"iterations": 10} | options
    assert unused(hybridsched.solve, network_with(lengths), **options) == expected


def test_a_set_up_time_where_each_station_has_its_own():
    network = network_with([60] * 3, setup_minutes={f"M{n}": 5 for n in range(1, 6)})
    assert unused(hybridsched.solve, network, **DAY, setup_minutes=9) == {"--setup-minutes"}


@pytest.mark.parametrize(("stations", "method"), [(5, "anneal"), (41, "auto")])
def test_a_solver_where_design_uses_none(stations, method):
    marks = hybridsched.generate(stations, stations).stations
    options = {"receivers": 3, "method": method, "iterations": 100, "threads": 1}
    assert unused(hybridsched.design, marks, **options, solver="highs") == {"--solver"}
    assert unused(hybridsched.design, marks, **options) == set()


def test_check_names_typed_rules_that_need_a_plan_but_not_saved_ones(command, folder):
    job = folder()
    (job / "settings.toml").write_text('format = 1\nday = "08:00-17:00"\n')
    said = command("check", job, "--speed", 50, "--standard", "minimal", "--save-settings").stderr
    assert ("--speed: it has no effect" in said, "--day" in said) == (True, False)
    assert "does not hold --standard." in said
