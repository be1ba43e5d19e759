"""The published methods: their shared pieces, their rules, and the papers' worked numbers."""

from itertools import combinations, islice

import numpy as np
import pytest

import hybridsched
from hybridsched import InputError, solve
from hybridsched.core.arrays import ints
from hybridsched.core.assignment import assign, schedule_cost
from hybridsched.core.changeovers import new_changeovers
from hybridsched.heuristics.common.cooling import temperature_for_rise
from hybridsched.heuristics.common.rng import new_rng
from hybridsched.heuristics.published import cooling, neighbourhood, osman, saleh_dare, tabu_list
from hybridsched.heuristics.published.candidate_list import choice, new_candidates
from hybridsched.heuristics.published.neighbourhood import SHIFT_EARLIER, SHIFT_LATER, SWAP
from hybridsched.heuristics.published.order_search import Context, Search
from hybridsched.runtime.budget import Budget
from hybridsched.solver.registry import PUBLISHED
from hybridsched.studies.comparison import relative_deviation, relative_reduction
from tests.oracles.orders import Case, case

SEYCHELLES = hybridsched.read("synthetic-seychelles")


def currents(result):
    return [sample.current for sample in result._trace if sample.current is not None]


def search_on(given):
    incumbent, costs = given.incumbent(), new_changeovers(given.problem)
    context = Context("test", given.problem, costs, incumbent, Budget(), new_rng(0))
    return Search(context, incumbent.best.schedule)


def moved(order, kind, i, j):
    order = list(order)
    if kind == SWAP:
        order[i - 1], order[j - 1] = order[j - 1], order[i - 1]
    else:
        source, target = (i, j) if kind == SHIFT_LATER else (j, i)
        order.insert(target - 1, order.pop(source - 1))
    return order


def test_the_papers_worked_numbers():
    assert round(temperature_for_rise(16.5, 0.92)) == 198
    assert cooling.chain_length(71) == 1242
    assert round(relative_reduction(994, 933), 2) == 6.14
    assert round(saleh_dare.gain(976, 969), 2) == 0.72
    assert relative_deviation(13, 10) == 30


@pytest.mark.parametrize("seed", range(60))
def test_every_change_in_cost_equals_the_recomputed_one(seed):
    given = case(seed, sessions=(2, 12), size=(1, 4), stations=(6, 15))
    search, size = search_on(given), given.problem.sessions
    moves, tabu = (
        neighbourhood.new_neighbourhood(size, shifts=True),
        tabu_list.new_tabu_list(size, 0),
    )
    for move in neighbourhood.random_moves(moves, 60, np.random.default_rng(seed)):
        expected = moved(search.sessions, *move)
        search.step(move, tabu)
        assert search.sessions.tolist() == expected
        assert search.cost == schedule_cost(given.problem, search.schedule())


def test_swaps_are_examined_in_the_papers_sequence():
    search, swaps = search_on(case(1, sessions=(5, 5))), neighbourhood.new_neighbourhood(5)
    seen = []
    for _ in range(2 * neighbourhood.size_of(swaps)):
        seen.append(tuple(swaps.cursor[1:]))
        search.chain(swaps, cooling.held_at(1), 1)
    assert seen == 2 * list(combinations(range(1, 6), 2))


@pytest.mark.parametrize("seed", range(6))
def test_gps_ts_follows_a_slow_twin_step_by_step(seed):
    given = Case(hybridsched.generate(12, 9, travel="hills", seed=seed), {})

    def cost(order):
        return schedule_cost(given.problem, assign(given.problem, order))

    order, free_at = list(range(9)), {}
    course = [cost(order)]
    for iteration in range(30):
        swaps = sorted(combinations(range(1, 10), 2), key=lambda ij: cost(moved(order, SWAP, *ij)))
        for i, j in swaps[:4]:
            pair, after = frozenset([order[i - 1], order[j - 1]]), moved(order, SWAP, i, j)
            if free_at.get(pair, 0) <= iteration or cost(after) < min(course):
                order, free_at[pair] = after, iteration + 1 + 5
                break
        course.append(cost(order))
    settings = {"candidates": 4, "tenure": 5, "iterations": 30}
    result = solve(given.network, method="gps-ts", parameters=settings)
    assert currents(result) == course


def test_the_list_has_recency_above_the_diagonal_and_frequency_below():
    tabu, line = tabu_list.new_tabu_list(3, tabu_list.PAIR), ints([3, 2, 1, 0, 3])
    for iteration in (4, 9):
        tabu_list.forbid(tabu, line, ints([SWAP, 1, 3]), iteration, cost=0)
    assert tabu.table.tolist() == [[0, 0, 9], [0, 0, 0], [2, 0, 0]]


@pytest.mark.parametrize(
    ("kind", "back"), [(SWAP, SWAP), (SHIFT_LATER, SHIFT_EARLIER), (SHIFT_EARLIER, SHIFT_LATER)]
)
def test_osmans_list_forbids_the_way_back_for_its_tenure(kind, back):
    search = search_on(Case(SEYCHELLES, {}))
    moves = neighbourhood.new_neighbourhood(71, shifts=True)
    tabu = tabu_list.new_tabu_list(71, tabu_list.BOTH, tabu_list.NEVER)
    search.step(ints([kind, 5, 20]), tabu)
    forbidden = []
    for _ in range(3):
        rows = search.examine(moves, tabu, 2, new_candidates(neighbourhood.size_of(moves))).rows
        forbidden.append(rows[rows[:, 4] == 0, :3].tolist())
        search.step(None, tabu)
    assert forbidden == [[[back, 5, 20]], [[back, 5, 20]], []]


def test_first_best_admissible_takes_the_first_gain_and_best_admissible_the_largest():
    given = Case(SEYCHELLES, {})
    moves, tabu = neighbourhood.new_neighbourhood(71), tabu_list.new_tabu_list(71, tabu_list.BOTH)
    search, swaps = search_on(given), neighbourhood.all_moves(moves)
    orders = (moved(range(71), *swap) for swap in swaps)
    costs = np.array([schedule_cost(given.problem, assign(given.problem, o)) for o in orders])
    for first, expected in ((False, costs.argmin()), (True, (costs < search.cost).argmax())):
        found = choice(search.examine(moves, tabu, 0, new_candidates(None, first)))
        assert found.tolist() == swaps[expected].tolist()


def test_osmans_tenures():
    assert osman.OsmanBa().usual_tenure(71, 71, 1) == 42  # -40 + 9.6 ln 5041 = 41.8
    assert osman.OsmanFba().usual_tenure(71, 71, 1) == 63  # 8 + 0.011 × 5041 = 63.5 less a little
    tenures = osman.varying_tenures(10, 0.1, np.random.default_rng(0))
    assert list(islice(tenures, 60)) == [9] * 18 + [10] * 20 + [11] * 22


def temperatures(method, **parameters):
    result = solve(SEYCHELLES, method=method, parameters=parameters)
    return result, np.array([s.temperature for s in result._trace if s.temperature is not None])


def test_gps_sa_cools_geometrically_until_ten_chains_change_nothing():
    result, course = temperatures("gps-sa", temperature=198)
    assert course == pytest.approx(198 * 0.85 ** np.arange(len(course)))
    assert result.search["iterations"] == 1242 * len(course)
    assert len(set(currents(result)[-11:])) == 1


def test_lundy_and_mees_reach_the_final_temperature_in_alpha_moves():
    settings = {"schedule": "lundy-mees", "temperature": 50, "final": 2, "alpha": 30_000}
    result, course = temperatures("osman-sa", **settings)
    assert (result.search["iterations"], course[-1]) == (30_000, pytest.approx(2))
    assert (np.diff(course) < 0).all()


def test_osman_sa_resets_its_temperature():
    assert cooling.reset_temperature(100, now=10, found=7) == 50
    assert cooling.reset_temperature(16, now=10, found=7) == 7
    assert (np.diff(temperatures("osman-sa", alpha=5000, gamma=1)[1]) > 0).any()


def test_sa_opt_reports_its_gain_over_the_same_gps_sa():
    plain, optimised = (solve(SEYCHELLES, method=name, seed=4) for name in ("gps-sa", "sa-opt"))
    assert optimised.search["gps_sa_cost"] == plain.cost >= optimised.cost
    assert optimised.search["gain_percent"] == pytest.approx(
        saleh_dare.gain(plain.cost, optimised.cost)
    )


def test_ts_sa_and_multi_ts_restart():
    stalling = solve(SEYCHELLES, method="ts-sa", parameters={"stall": 5}, iterations=300)
    several = solve(SEYCHELLES, method="multi-ts", iterations=3000)
    assert stalling.search["restarts"] > 0
    assert (several.search["restarts"] > 0, several.search["exchanges"]) == (True, 3000 // 150)


@pytest.mark.parametrize("method", PUBLISHED)
def test_every_method_finds_11_on_four_stations(method):
    assert solve(hybridsched.read("four-stations"), method=method, time_limit=2).cost == 11


@pytest.mark.parametrize("seed", range(96))
def test_any_network_and_objective_gets_a_valid_plan_and_bound(seed):
    given, method = case(seed), list(PUBLISHED)[seed % 8]
    start = {"start": "random" if seed % 3 else "listed"}
    result = solve(given.network, method=method, parameters=start, iterations=200, **given.options)
    assert result.lower_bound - 1e-9 <= given.optimum <= result.cost + 1e-9
    assert result.cost <= result.search["start_cost"] + 1e-9


@pytest.mark.parametrize("method", PUBLISHED)
def test_the_start_is_the_given_plan_and_a_seed_repeats(method):
    good = solve(SEYCHELLES)
    again = solve(SEYCHELLES, method=method, start_from=good.plan, iterations=20)
    assert again.cost == again.search["start_cost"] == good.cost
    random = {"method": method, "parameters": {"start": "random"}, "iterations": 50}
    first, same, other = (solve(SEYCHELLES, seed=seed, **random).plan for seed in (1, 1, 2))
    assert first == same != other


@pytest.mark.parametrize(
    ("method", "parameters", "message"),
    [
        ("gps-ts", {"tenur": 3}, 'no parameter "tenur".*Did you mean "tenure"'),
        ("gps-ts", {"tenure": "2.5"}, "must be a whole number"),
        ("gps-sa", {"cooling": 1}, "must be a number from 0 to 0.999999"),
        ("gps-sa", {"rule": "warm"}, "must be acceptance or largest"),
        ("auto", {"tenure": 3}, "it has none"),
    ],
)
def test_bad_parameters(method, parameters, message):
    with pytest.raises(InputError, match=message):
        solve(SEYCHELLES, method=method, parameters=parameters)
