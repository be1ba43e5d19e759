"""`solve` and `check` as a program sees them."""

import _thread
import threading

import numpy as np
import pytest

import hybridsched
from hybridsched import InputError, Network, Plan, Session, Step, TravelTable, check, solve
from tests.oracles.orders import line_network

METHODS = ["auto", "exact", "tabu", "anneal"]


def test_the_worked_example():
    network = hybridsched.read("four-stations")
    result = solve(network)
    assert (result.status, result.cost, result.listed_cost, result.gap) == ("optimal", 11, 16, 0)
    assert solve(network, base="b").cost == 16


def test_an_idle_receiver_waits_for_the_return_visit():
    # R3 stays on h while a and b are observed, so coming back to h costs nothing.
    assert solve(line_network("abh", "ab", "abh")).cost == 0


def test_a_spare_receiver_saves_a_move_unless_it_must_come_from_the_base():
    assert solve(line_network("a", "h"), receivers=2).cost == 0
    # One receiver passes g on its way to h and back; a second one would drive as far again.
    result = solve(line_network("g", "h"), receivers=2, base="a")
    assert (result.cost, result.plan.receivers) == (14, ("R1",))


def test_elapsed_counts_the_longest_move_out_and_home():
    assert solve(line_network("bd"), base="a", objective="elapsed").changeovers == (3, 3)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("sessions", [["ab"], ["ab", "ab", "ab"], ["a"]])
def test_networks_with_nothing_to_move(method, sessions):
    result = solve(line_network(*sessions), method=method)
    assert (result.status, result.cost, result.gap) == ("optimal", 0, 0)


def test_an_all_zero_table():
    table = TravelTable("abc", np.zeros((3, 3)))
    assert solve(Network([Session("1", ["a"]), Session("2", ["b"])], travel=table)).cost == 0


def test_a_millionth_counts_beside_a_thousand_million():
    table = TravelTable("abc", [[0, 1e9, 2e-6], [1e9, 0, 1e-6], [1e-6, 1e-6, 0]])
    result = solve(Network([Session(name, [name]) for name in "abc"], travel=table))
    assert (result.status, result.cost) == ("optimal", 2e-6)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    "name", [pytest.param("synthetic-malta", marks=pytest.mark.slow), "synthetic-hills"]
)
def test_runs_limited_by_iterations_repeat(name, method):
    network = hybridsched.read(name)
    plans = [solve(network, method=method, iterations=300, threads=1, seed=7).plan for _ in "12"]
    assert plans[0] == plans[1]


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
def test_a_plan_to_start_from_never_comes_back_worse(method):
    network = hybridsched.read("synthetic-malta")
    good = solve(network, objective="elapsed", method="anneal", iterations=100_000)
    again = solve(network, objective="elapsed", method=method, start_from=good.plan, iterations=0)
    assert again.cost <= good.cost < again.listed_cost


def test_reaching_the_gap_ends_the_run():
    result = solve(hybridsched.read("synthetic-region"), method="tabu", gap=0.1, iterations=10**12)
    assert 0 < result.gap <= 0.1


@pytest.mark.slow
def test_progress_comes_in_the_callers_thread_and_can_stop_the_run():
    stop, seen = threading.Event(), []

    def watch(progress):
        seen.append((progress, threading.current_thread()))
        if len(seen) == 3:
            stop.set()

    network = hybridsched.read("synthetic-region")
    result = solve(network, method="tabu", iterations=10**12, progress=watch, stop=stop)
    assert result.interrupted
    assert {thread for _, thread in seen} == {threading.current_thread()}
    assert seen[-1][0].cost == result.cost <= seen[0][0].cost


def test_ctrl_c_returns_the_best_plan():
    network, once = hybridsched.read("synthetic-region"), [_thread.interrupt_main]
    result = solve(
        network, method="anneal", iterations=10**12, progress=lambda _: once and once.pop()()
    )
    assert result.interrupted
    assert check(network, result.plan).cost == result.cost


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"receivers": 1}, 'session "S1" needs 2 receivers'),
        ({"receivers": 33}, "limit of 32"),
        ({"base": "A"}, 'the base "A" is not in the travel table. Did you mean "a"'),
        ({"method": "best"}, "choose from auto"),
        ({"solver": "gurobi"}, "choose from cpsat"),
        ({"objective": "fun"}, "choose from travel"),
        ({"time_limit": float("nan")}, "time limit"),
        ({"gap": 5}, "fraction"),
        ({"threads": 0}, "threads"),
        ({"start_from": Plan([])}, 'session "S1" is missing'),
    ],
)
def test_bad_requests(options, message):
    with pytest.raises(InputError, match=message):
        solve(line_network("ab"), **options)


def test_the_checker_names_each_broken_rule():
    plan = Plan(
        [
            Step("S1", {"R1": "a", "R2": "a"}),
            Step("S2", {"R1": "c", "R2": "d", "R3": "e"}),
            Step("S2", {"R1": "c", "R2": "d"}),
            Step("S9", {"R1": "z"}),
        ]
    )
    verdict = check(line_network("ab", "cd", "ef"), plan)
    assert verdict.cost is None
    assert verdict.violations == (
        'session "S2" is observed 2 times.',
        'session "S3" is missing.',
        'session "S1": no receiver is on station "b".',
        'session "S1": 2 receivers are on station "a".',
        'session "S2": station "e" is not one of its stations.',
        'session "S9" is not in the network.',
        "the plan uses 3 receivers; there are 2.",
    )


def test_the_checker_scores_the_papers_plan_as_printed():
    # With each session's stations kept in their columns, the moves are 4 + 3 + 5 + 4 + 1.
    network = hybridsched.read("four-stations")
    steps = [
        Step(s.name, dict(zip(["R1", "R2"], s.stations, strict=True))) for s in network.sessions
    ]
    assert check(network, Plan(steps)).cost == 17
