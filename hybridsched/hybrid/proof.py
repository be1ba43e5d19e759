"""Chooses the exact model, or the bound, that suits a problem's kind and size."""

from hybridsched.core.budget import Budget
from hybridsched.core.problem import Problem
from hybridsched.hybrid.run import Run
from hybridsched.models import cover
from hybridsched.models.branching import branch_and_cut, relax
from hybridsched.models.cycles import Cycles, count_arcs
from hybridsched.models.exact import close_cycles, close_links, new_solver
from hybridsched.models.lp import Relaxation
from hybridsched.models.orders import search_orders

_MAX_STATE_ARCS = 1_500_000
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
    problem, record = run.problem, run.record
    if run.solver is None and _has_few_orders(problem):
        search_orders(problem, record, budget.share(0.5))
    relaxed = _relaxed(run, budget.share(0.3) if _suits_links(problem) else budget)
    if budget.over:
        return
    if _suits_links(problem):
        close_links(problem, new_solver(run.solver or "cpsat", threads, run.seed), record, budget)
    elif relaxed is not None:
        cycles, lp = relaxed
        if run.solver is not None and lp.possible(record.cost).sum() <= _MAX_SOLVER_ARCS:
            close_cycles(cycles, lp, new_solver(run.solver, threads, run.seed), record, budget)
        else:
            branch_and_cut(cycles, lp, record, budget)


def _relaxed(run: Run, budget: Budget) -> tuple[Cycles, Relaxation] | None:
    """Bound by the best relaxation that fits, and return it if it belongs to an exact model."""
    problem, cycles = run.problem, None
    if not problem.has_idle:
        if len(run.costs.matrix) and not budget.over:
            cycles = Cycles.of_sessions(problem, run.costs.matrix)
    else:
        has_states = count_arcs(problem) <= _MAX_STATE_ARCS and not _suits_links(problem)
        if len(problem.station_names) <= cover.MAX_STATIONS and not budget.over:
            cover.bound_by_cover(problem, run.record, budget.share(0.1 if has_states else 1))
        if has_states and not budget.over:
            cycles = Cycles.of_states(problem)
    return None if cycles is None else (cycles, relax(cycles, run.record, budget))


def _has_few_orders(problem: Problem) -> bool:
    return problem.has_idle and not problem.elapsed and problem.sessions <= _MAX_ORDERED_SESSIONS


def _suits_links(problem: Problem) -> bool:
    """Whether there are too many states for so few sessions."""
    most_arcs = _MAX_STATE_ARCS if problem.sessions > _MAX_ORDERED_SESSIONS else _MAX_SOLVER_ARCS
    return problem.sessions <= _MAX_LINKED_SESSIONS and count_arcs(problem) > most_arcs
