"""Tabu search (Glover, 1989) on sampled candidate lists, which restarts from its best plan."""

from functools import partial

from hybridsched.core.arrays import Ints
from hybridsched.heuristics.common.local_search import BEST, LocalSearch, Rule
from hybridsched.heuristics.common.tabu_memory import new_tabu_memory
from hybridsched.runtime.budget import Budget
from hybridsched.runtime.incumbent import Incumbent
from hybridsched.runtime.pacing import Pacer

NAME = "tabu search"


def tabu_search(search: LocalSearch, incumbent: Incumbent, budget: Budget, rng: Ints) -> None:
    pacer, sessions = Pacer(budget), search.problem.sessions
    candidates = 20 if search.moves_descend else min(20 * sessions, 2000)
    mean_changeover = search.plan_cost(BEST) / sessions
    tabu = new_tabu_memory(sessions, candidates, min(3 + sessions // 6, 15), 2 * mean_changeover)
    run = partial(search.run, rng, Rule(tabu=tabu))
    patience, stalled = 1, 0
    while not pacer.over:
        best = search.costs[BEST]
        search.report(incumbent, NAME, pacer.run(run, 50 * candidates))
        stalled = 0 if search.costs[BEST] < best else stalled + 1
        if stalled >= patience:
            # Each return that brings no improvement lets the search run longer before the next.
            search.return_to_best()
            patience, stalled = patience + 1, 0
        elif stalled == 0:
            patience = 1
