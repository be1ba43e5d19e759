"""Simulated annealing that sets its own temperatures, and reheats for ever longer coolings."""

from functools import partial

from hybridsched.core.arrays import Ints
from hybridsched.heuristics.common.acceptance import greedy_rule, temperature_for
from hybridsched.heuristics.common.local_search import LocalSearch, wander
from hybridsched.heuristics.common.tabu_memory import NO_TABU
from hybridsched.heuristics.tour.chained_lk import Tour
from hybridsched.runtime.budget import Budget
from hybridsched.runtime.incumbent import Incumbent
from hybridsched.runtime.pacing import Pacer

NAME = "simulated annealing"
_STAGES = 50
_GROWTH = 2


def anneal(walker: LocalSearch, incumbent: Incumbent, budget: Budget, rng: Ints) -> None:
    pacer, sessions = Pacer(budget), walker.problem.sessions
    # A tour's move includes its own repair, so it is worth hundreds of plain ones.
    repaired = isinstance(walker.walk, Tour)
    length = float(sessions * (2 if repaired else 500))
    sample = greedy_rule(200 if repaired else 4000)

    # An exact assignment then takes about a tenth of the time.
    reassign_every, reassigned = 7 * (walker.problem.sizes.sum() / walker.problem.receivers) ** 2, 0

    def run(temperature: float, iterations: float) -> None:
        heat = sample._replace(temperature=temperature)
        work = partial(wander, walker.walk, walker.scores, rng, heat, NO_TABU)
        walker.report(incumbent, NAME, pacer.run(work, iterations), temperature or None)

    run(0.0, len(sample.rises))
    hot = temperature_for(sample, acceptance=0.05 if repaired else 0.03)
    cold = hot / (30 if repaired else 12)
    while not pacer.over:
        # A cooling that would leave too little for a longer one takes all that is left.
        final = pacer.left < (1 + _GROWTH) * length
        for stage in range(_STAGES):
            share = pacer.left / (_STAGES - stage)
            temperature = hot * (cold / hot) ** (stage / (_STAGES - 1))
            if pacer.done >= reassigned + reassign_every:
                walker.reassign()
                reassigned = pacer.done
            run(temperature, max(1, share if final else min(share, length / _STAGES)))
        length *= _GROWTH
        walker.return_to_best()
        walker.report(incumbent, NAME, 0)
