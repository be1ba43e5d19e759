"""Simulated annealing with geometric cooling, restarted from the best plan for ever longer runs.

The first temperature comes from a sample of uphill moves, so there is nothing to tune.
"""

from functools import partial

from hybridsched.core.arrays import Ints, zeros
from hybridsched.heuristics.common.cooling import geometric, temperature_for_sample
from hybridsched.heuristics.common.local_search import LocalSearch, Rule
from hybridsched.runtime.budget import Budget
from hybridsched.runtime.incumbent import Incumbent
from hybridsched.runtime.pacing import Pacer

NAME = "simulated annealing"
_STAGES = 50
_GROWTH = 2


def anneal(search: LocalSearch, incumbent: Incumbent, budget: Budget, rng: Ints) -> None:
    pacer, problem, descends = Pacer(budget), search.problem, search.moves_descend
    length = float(problem.sessions * (2 if descends else 500))
    rises = zeros(200 if descends else 4000)
    # At this interval, an exact assignment of receivers takes about a tenth of the time.
    interval, last_reoptimised = 7 * (problem.sizes.sum() / problem.receivers) ** 2, 0

    def run(temperature: float, iterations: float) -> None:
        done = pacer.run(partial(search.run, rng, Rule(temperature, rises=rises)), iterations)
        search.report(incumbent, NAME, done, temperature or None)

    run(0.0, len(rises))
    hot = temperature_for_sample(rises, acceptance=0.05 if descends else 0.03)
    cold = hot / (30 if descends else 12)
    while not pacer.over:
        # If no longer run would fit after this one, this one uses all that is left.
        is_last = pacer.left < (1 + _GROWTH) * length
        for stage in range(_STAGES):
            share = pacer.left / (_STAGES - stage)
            if pacer.done >= last_reoptimised + interval:
                search.reoptimise()
                last_reoptimised = pacer.done
            temperature = geometric(hot, cold, stage / (_STAGES - 1))
            run(temperature, max(1, share if is_last else min(share, length / _STAGES)))
        length *= _GROWTH
        search.return_to_best()
        search.report(incumbent, NAME, 0)
