"""Chooses the exact model, or the bound, that suits a problem's kind and size."""

from collections.abc import Iterator
from functools import partial

from hybridsched.core.problem import Problem
from hybridsched.models.backends.choice import new_solver
from hybridsched.models.idle import cover
from hybridsched.models.idle.branch_and_bound import search_orders
from hybridsched.models.idle.link_model import close_links
from hybridsched.models.idle.states import States, count_arcs, places
from hybridsched.models.tour.branch_and_cut import Tree, relax
from hybridsched.models.tour.mip import close_cycles
from hybridsched.models.tour.relaxation import Relaxation
from hybridsched.models.tour.tsp_model import Cycles
from hybridsched.runtime.budget import Budget
from hybridsched.runtime.threads import run_in_threads
from hybridsched.solver.run import Run

_MAX_PRICED_ARCS = 40_000_000
_MAX_STATE_ARCS = 1_500_000
_QUICK_STATE_ARCS = 100_000
_TINY_STATE_ARCS = 3000
_MAX_SOLVER_ARCS = 150_000
_MAX_ORDERED_SESSIONS = 11
_MAX_LINKED_SESSIONS = 25


def has_proof(run: Run) -> bool:
    """Whether `prove` has anything to add to the quick bounds at this size."""
    if run.problem.has_idle:
        return len(run.problem.station_names) <= cover.MAX_STATIONS
    return len(run.costs.matrix) > 0


def bound(run: Run, budget: Budget) -> None:
    """A lower bound from the relaxations alone."""
    _relaxed(run, budget)


def prove(run: Run, budget: Budget, threads: int) -> None:
    """Close the gap, or narrow it as far as the budget allows."""
    problem, incumbent = run.problem, run.incumbent
    if run.solver is None and _has_few_orders(problem) and count_arcs(problem) > _TINY_STATE_ARCS:
        search_orders(problem, incumbent, budget.share(0.5))
    relaxed = _relaxed(run, budget.share(0.3) if _suits_links(problem) else budget)
    if budget.over:
        return
    if _suits_links(problem):
        close_links(
            problem, new_solver(run.solver or "cpsat", threads, run.seed), incumbent, budget
        )
    elif relaxed is not None and relaxed[0].exact:
        cycles, lp = relaxed
        if run.solver is not None and lp.possible(incumbent.cost).sum() <= _MAX_SOLVER_ARCS:
            close_cycles(cycles, lp, new_solver(run.solver, threads, run.seed), incumbent, budget)
        else:
            run.tree = Tree(cycles, lp, incumbent)
            run_in_threads([partial(run.tree.explore, budget)] * threads)


def _relaxed(run: Run, budget: Budget) -> tuple[Cycles, Relaxation] | None:
    """Bound by ever stronger relaxations, and return the last that belongs to a cycle model."""
    problem, incumbent = run.problem, run.incumbent
    if not has_proof(run) or budget.over:
        return None
    if not problem.has_idle:
        tours = Cycles.of_sessions(problem, run.costs.matrix)
        return tours, relax(tours, incumbent, budget)
    levels = list(_levels(problem))
    if count_arcs(problem) > _QUICK_STATE_ARCS or not levels:
        cover.bound_by_cover(problem, incumbent, budget.share(0.1 if levels else 1))
    if not levels:
        return None
    states, last = States(problem), None
    for named in levels:
        cycles = Cycles.of_states(problem, states, budget, named)
        if cycles is not None:
            last = cycles, relax(cycles, incumbent, budget)
    return last


def _levels(problem: Problem) -> Iterator[int | None]:
    """How many waiting places a session names in each graph of states in turn; None for all."""
    if _QUICK_STATE_ARCS < count_arcs(problem) <= _MAX_PRICED_ARCS:
        for named in (8, 16, 32, 64):
            if 1.5 * named < len(places(problem)) and count_arcs(problem, named) <= _MAX_STATE_ARCS:
                yield named
    if count_arcs(problem) <= _MAX_STATE_ARCS and not _suits_links(problem):
        yield None


def _has_few_orders(problem: Problem) -> bool:
    return problem.has_idle and not problem.elapsed and problem.sessions <= _MAX_ORDERED_SESSIONS


def _suits_links(problem: Problem) -> bool:
    """Whether there are too many states for so few sessions."""
    most_arcs = _MAX_STATE_ARCS if problem.sessions > _MAX_ORDERED_SESSIONS else _MAX_SOLVER_ARCS
    return problem.sessions <= _MAX_LINKED_SESSIONS and count_arcs(problem) > most_arcs
