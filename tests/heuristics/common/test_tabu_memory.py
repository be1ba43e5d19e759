"""The recency and frequency memory of tabu search."""

import numpy as np

from hybridsched.heuristics.common.local_search import CURRENT, Rule
from hybridsched.heuristics.common.rng import new_rng
from hybridsched.heuristics.common.tabu_memory import ITERATION, new_tabu_memory
from tests.heuristics.common.searches import current_schedule, search_for
from tests.oracles.orders import case


def edges_of(search):
    tour = [*current_schedule(search).order.tolist(), search.problem.depot]
    return {frozenset(pair) for pair in zip(tour, np.roll(tour, 1).tolist(), strict=True)}


def test_a_removed_edge_comes_back_only_after_its_tenure_or_by_aspiration():
    given = case(2, idle=True, sessions=(30, 30), stations=(20, 20), size=(3, 3))
    search, rng = search_for(given), new_rng(0)
    tabu = new_tabu_memory(30, candidates=30, tenure=8, penalty=0.0)
    removed_at, before, uphill, aspired = {}, edges_of(search), 0, 0
    for _ in range(20_000):
        (cost, best), iteration = search.costs, tabu.state[ITERATION]
        search.run(rng, Rule(tabu=tabu), 1)
        if tabu.state[ITERATION] > iteration:
            after = edges_of(search)
            if any(iteration - removed_at.get(edge, -99) < 8 for edge in after - before):
                assert search.costs[CURRENT] < best
                aspired += 1
            removed_at |= dict.fromkeys(before - after, iteration)
            before, uphill = after, uphill + (search.costs[CURRENT] > cost)
    assert uphill > 0
    assert aspired > 0


def test_frequency_memory_spreads_the_search_over_more_edges():
    given = case(2, idle=True, sessions=(15, 15), stations=(20, 20), size=(3, 3))

    def busiest_edges_share(penalty):
        search, tabu = search_for(given), new_tabu_memory(15, 100, 2, penalty)
        search.run(new_rng(0), Rule(tabu=tabu), 200_000)
        return np.sort(tabu.frequency)[-10:].sum() / tabu.frequency.sum()

    assert busiest_edges_share(100.0 * given.incumbent().cost) < busiest_edges_share(0.0) / 1.5
