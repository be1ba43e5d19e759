"""Chooses the exact model, or the bound, that suits a problem's kind and size."""

from hybridsched.core.budget import Budget
from hybridsched.core.problem import Problem
from hybridsched.hybrid.run import Run
from hybridsched.models import cover
from hybridsched.models.branching import branch_and_cut, relax
from hybridsched.models.cycles import Cycles, count_arcs
from hybridsched.models.exact import close_cycles, close_links, new_solver
from hybridsched.models.orders import search_orders

_MAX_STATE_ARCS = 1_500_000
_MAX_SOLVER_ARCS = 150_000
_MAX_ORDERED_SESSIONS = 11
_MAX_LINKED_SESSIONS = 25


def cycle_model(run: Run) -> Cycles | None:
    """The exact cycle model, unless it would be too large."""
    problem = run.problem
    if problem.has_idle:
        return Cycles.of_states(problem) if count_arcs(problem) <= _MAX_STATE_ARCS else None
    return Cycles.of_sessions(problem, run.costs.matrix) if len(run.costs.matrix) else None


def bound(run: Run, budget: Budget) -> None:
    """A lower bound from a relaxation alone."""
    cycles = cycle_model(run)
    if cycles is None:
        _bound_by_cover(run, budget)
    else:
        relax(cycles, run.record, budget)


def prove(run: Run, budget: Budget, threads: int) -> None:
    """Close the gap, or narrow it as far as the budget allows."""
    problem, record = run.problem, run.record
    if run.solver is None and _has_few_orders(problem):
        search_orders(problem, record, budget.share(0.5))
    if budget.over:
        return
    cycles = cycle_model(run)
    if cycles is None:
        _bound_by_cover(run, budget.share(0.3) if _has_few_links(problem) else budget)
        if _has_few_links(problem) and not budget.over:
            close_links(
                problem, new_solver(run.solver or "cpsat", threads, run.seed), record, budget
            )
        return
    lp = relax(cycles, record, budget)
    if budget.over:
        return
    if run.solver is None:
        branch_and_cut(cycles, lp, record, budget)
    elif lp.possible(record.cost).sum() <= _MAX_SOLVER_ARCS:
        close_cycles(cycles, lp, new_solver(run.solver, threads, run.seed), record, budget)


def _has_few_orders(problem: Problem) -> bool:
    return problem.has_idle and not problem.elapsed and problem.sessions <= _MAX_ORDERED_SESSIONS


def _has_few_links(problem: Problem) -> bool:
    return problem.has_idle and problem.sessions <= _MAX_LINKED_SESSIONS


def _bound_by_cover(run: Run, budget: Budget) -> None:
    if run.problem.has_idle and len(run.problem.station_names) <= cover.MAX_STATIONS:
        cover.bound_by_cover(run.problem, run.record, budget)
