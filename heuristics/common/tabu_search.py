"""Tabu search over sampled candidate lists, which returns to its best plan when it stalls."""

from functools import partial

from hybridsched.core.arrays import Ints
from hybridsched.heuristics.common.acceptance import greedy_rule
from hybridsched.heuristics.common.local_search import LocalSearch, wander
from hybridsched.heuristics.common.tabu_memory import new_tabu_memory
from hybridsched.heuristics.idle.routes import BEST
from hybridsched.heuristics.tour.chained_lk import Tour
from hybridsched.runtime.budget import Budget
from hybridsched.runtime.incumbent import Incumbent
from hybridsched.runtime.pacing import Pacer

NAME = "tabu search"


def tabu_search(walker: LocalSearch, incumbent: Incumbent, budget: Budget, rng: Ints) -> None:
    sessions = walker.problem.sessions
    candidates = 20 if isinstance(walker.walk, Tour) else min(20 * sessions, 2000)
    mean_changeover = walker.best_cost / sessions
    memory = new_tabu_memory(sessions, candidates, min(3 + sessions // 6, 15), 2 * mean_changeover)
    pacer, work = (
        Pacer(budget),
        partial(wander, walker.walk, walker.scores, rng, greedy_rule(), memory),
    )
    patience, stalled = 1, 0
    while not pacer.over:
        best = walker.scores[BEST]
        walker.report(incumbent, NAME, pacer.run(work, 50 * candidates))
        stalled = 0 if walker.scores[BEST] < best else stalled + 1
        if stalled >= patience:
            # Go back to the best plan, and stray further before the next return.
            walker.return_to_best()
            patience, stalled = patience + 1, 0
        elif stalled == 0:
            patience = 1
