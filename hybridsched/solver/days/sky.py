"""Under a sky that is mostly open, `auto` solves the problem without it, and mends that plan."""

from collections.abc import Callable
from functools import partial

from hybridsched.core.day_data import DayData
from hybridsched.core.problem import Problem
from hybridsched.core.timing import CLOSES, OPENS, PERIOD
from hybridsched.heuristics.days.sisr_search import SisrSearch
from hybridsched.heuristics.days.sky_fit import fitted_to_sky
from hybridsched.runtime.budget import Budget
from hybridsched.runtime.incumbent import Incumbent
from hybridsched.runtime.threads import run_in_threads
from hybridsched.solver.run import Run

_LITTLE_CLOSED = 0.04  # Below this share of forbidden starts, a plan needs few changes for the sky.


def is_mostly_open(problem: Problem) -> bool:
    """Whether the sky forbids some of the sessions' starts, but only a small share of them."""
    rows, closed = problem.tight_timing.sessions[:-1], 0.0
    for session, row in enumerate(rows if problem.has_sky else ()):
        forbidden = problem.sky.forbidden(session)
        mornings = (forbidden[:, 1:] - row[OPENS]) // PERIOD * PERIOD
        after, before = (forbidden - mornings).clip(row[OPENS], row[CLOSES]).T
        closed += (before - after).sum() / max(1, row[CLOSES] - row[OPENS]) / problem.sky.days
    return problem.has_sky and closed < _LITTLE_CLOSED * len(rows)


def start_without_sky(
    run: Run, data: DayData, method: Callable[[Run, Budget], None], budget: Budget
) -> bool:
    """Returns whether the run has the relaxation's bound, and the time that is left is short."""
    problem, incumbent, own = run.problem.without_sky, run.incumbent, budget.share(0.9).child()
    assert problem is not None
    relaxed = Incumbent(problem, own.stop)
    method(Run(problem, relaxed, run.solver, run.threads, run.seed, bounded=run.bounded), own)
    incumbent.raise_days_bound(relaxed.shifts_bound)
    incumbent.raise_last_day_bound(relaxed.days_bound)
    if not relaxed.has_plan or relaxed.best.days > run.problem.sky.days:
        return False
    start, search = fitted_to_sky(data, relaxed.best.schedule), SisrSearch(data, incumbent)
    run_in_threads(
        [
            partial(search.mend, start, relaxed.best.days, budget, run.new_rng())
            for _ in range(run.threads)
        ]
    )
    # Where days count first, that bound holds only for plans that take no more days than its own.
    holds = incumbent.has_plan and (
        not problem.fewest_days or incumbent.best.days <= relaxed.best.days
    )
    if holds:
        incumbent.raise_bound(relaxed.bound, f"{relaxed.bound_by}, without the sky")
    return holds and not own.stop.is_set()
