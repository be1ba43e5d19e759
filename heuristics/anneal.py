"""Simulated annealing that sets its own temperatures, and reheats for ever longer coolings."""

import math
from functools import partial

import numpy as np

from hybridsched.core.arrays import Ints, zeros
from hybridsched.core.budget import Budget
from hybridsched.core.jit import kernel
from hybridsched.core.record import Record
from hybridsched.heuristics.chance import below, uniform
from hybridsched.heuristics.pacing import Pacer
from hybridsched.heuristics.tour import Tour
from hybridsched.heuristics.walk import Walk, Walker, accept, attempt, drop

NAME = "simulated annealing"
_STAGES = 50
_GROWTH = 2


def anneal(walker: Walker, record: Record, budget: Budget, stream: Ints) -> None:
    pacer, sessions = Pacer(budget), walker.problem.sessions
    # A tour's move includes its own repair, so it is worth hundreds of plain ones.
    repaired = isinstance(walker.walk, Tour)
    length = float(sessions * (2 if repaired else 500))
    uphill = zeros(200 if repaired else 4000)

    def run(temperature: float, iterations: float) -> None:
        work = partial(_metropolis, walker.walk, walker.scores, stream, uphill, temperature)
        pacer.run(work, iterations)
        walker.report(record, NAME)

    run(0.0, len(uphill))
    hot = _temperature(uphill, acceptance=0.05 if repaired else 0.03)
    cold = hot / (30 if repaired else 8)
    while not pacer.over:
        # A cooling that would leave too little for a longer one takes all that is left.
        final = pacer.left < (1 + _GROWTH) * length
        for stage in range(_STAGES):
            share = pacer.left / (_STAGES - stage)
            temperature = hot * (cold / hot) ** (stage / (_STAGES - 1))
            run(temperature, max(1, share if final else min(share, length / _STAGES)))
        length *= _GROWTH
        walker.load(walker.best())


def _temperature(uphill: Ints, acceptance: float) -> float:
    """The temperature at which this share of the sampled uphill moves would be accepted."""
    rises = uphill[uphill > 0]
    if len(rises) == 0:
        return 1.0
    trials = np.geomspace(rises.min() / 10, rises.max(), 200)
    shares = np.exp(-rises / trials[:, None]).mean(axis=1)
    return float(np.interp(acceptance, shares, trials))


@kernel
def _metropolis(
    walk: Walk, scores: Ints, stream: Ints, uphill: Ints, temperature: float, iterations: int
) -> None:
    """Accept each rise with probability exp(-rise / temperature). At zero, sample the rises."""
    for _ in range(iterations):
        change = attempt(walk, stream)
        if change <= 0 or change < -temperature * math.log(uniform(stream)):
            accept(walk, scores, change)
        else:
            drop(walk)
            if temperature == 0:
                uphill[below(stream, len(uphill))] = change
