"""Moves, candidate lists and tabu lists on one order."""

from itertools import combinations

import numpy as np
import pytest

from hybridsched.core.arrays import ints
from hybridsched.core.assignment import assign, schedule_cost
from hybridsched.heuristics.published import cooling, neighbourhood, tabu_list
from hybridsched.heuristics.published.candidate_list import IS_ADMISSIBLE, new_candidates
from hybridsched.heuristics.published.neighbourhood import SHIFT_EARLIER, SHIFT_LATER, SWAP
from tests.heuristics.published.support import SEYCHELLES, moved, search_on
from tests.oracles.orders import Case, case


@pytest.mark.parametrize("seed", range(60))
def test_every_change_in_cost_equals_the_recomputed_one(seed):
    given = case(seed, sessions=(2, 12), size=(1, 4), stations=(6, 15))
    search, size = search_on(given), given.problem.sessions
    moves = neighbourhood.new_neighbourhood(size, shifts=True)
    tabu = tabu_list.new_tabu_list(size, tabu_list.PAIR)
    for move in neighbourhood.random_moves(moves, 60, np.random.default_rng(seed)):
        expected = moved(search.sessions, *move)
        search.tabu_step(move, tabu)
        assert search.sessions.tolist() == expected
        assert search.cost == schedule_cost(given.problem, search.schedule())


def test_swaps_are_examined_in_the_papers_sequence():
    search, swaps = search_on(case(1, sessions=(5, 5))), neighbourhood.new_neighbourhood(5)
    seen = []
    for _ in range(2 * neighbourhood.size_of(swaps)):
        seen.append(tuple(swaps.cursor[1:]))
        search.chain(swaps, cooling.isothermal(1), 1)
    assert seen == 2 * list(combinations(range(1, 6), 2))


def test_the_list_has_recency_above_the_diagonal_and_frequency_below():
    tabu = tabu_list.new_tabu_list(3, tabu_list.PAIR)
    for iteration in (4, 9):
        tabu_list.forbid(tabu, (2, 1, 0, 3), iteration, cost=0)
    assert tabu.table.tolist() == [[0, 0, 9], [0, 0, 0], [2, 0, 0]]


@pytest.mark.parametrize(
    ("kind", "back"), [(SWAP, SWAP), (SHIFT_LATER, SHIFT_EARLIER), (SHIFT_EARLIER, SHIFT_LATER)]
)
@pytest.mark.slow
def test_osmans_list_forbids_the_way_back_for_its_tenure(kind, back):
    search = search_on(Case(SEYCHELLES, {}))
    moves = neighbourhood.new_neighbourhood(71, shifts=True)
    tabu = tabu_list.new_tabu_list(71, tabu_list.BOTH, tabu_list.NEVER)
    search.tabu_step(ints([kind, 5, 20]), tabu)
    forbidden = []
    for _ in range(3):
        candidates = new_candidates(neighbourhood.size_of(moves))
        search.best_move(moves, tabu, 2, candidates)
        forbidden.append(candidates.rows[candidates.rows[:, IS_ADMISSIBLE] == 0, :3].tolist())
        search.tabu_step(None, tabu)
    assert forbidden == [[[back, 5, 20]], [[back, 5, 20]], []]


def test_first_best_admissible_takes_the_first_gain_and_best_admissible_the_largest():
    given = Case(SEYCHELLES, {})
    moves, tabu = neighbourhood.new_neighbourhood(71), tabu_list.new_tabu_list(71, tabu_list.BOTH)
    search, swaps = search_on(given), neighbourhood.all_moves(moves)
    orders = (moved(range(71), *swap) for swap in swaps)
    costs = np.array([schedule_cost(given.problem, assign(given.problem, o)) for o in orders])
    for first, expected in ((False, costs.argmin()), (True, (costs < search.cost).argmax())):
        found = search.best_move(moves, tabu, 0, new_candidates(None, first))
        assert found.tolist() == swaps[expected].tolist()
