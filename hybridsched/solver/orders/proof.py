"""Chooses the exact model, or the bound, that suits a problem's kind and size."""

from collections.abc import Iterator
from functools import partial

from hybridsched.core.problem import Problem
from hybridsched.models.backends.choice import new_solver
from hybridsched.models.idle import cover
from hybridsched.models.idle.branch_and_bound import branch_on_orders
from hybridsched.models.idle.link_model import solve_links
from hybridsched.models.idle.states import States, count_arcs, waiting_locations
from hybridsched.models.tour.branch_and_cut import BranchAndCut, solve_root
from hybridsched.models.tour.mip import solve_tsp_model
from hybridsched.models.tour.relaxation import Relaxation
from hybridsched.models.tour.tsp_model import TspModel
from hybridsched.runtime.budget import Budget
from hybridsched.runtime.threads import run_in_threads
from hybridsched.solver.run import Run

_TINY_STATE_ARCS = 3000  # Up to here, the graph of states beats branching on orders.
_QUICK_STATE_ARCS = 100_000  # Up to here, the route cover need not go first.
_MIN_MERGED_ARCS = 400_000  # Up to here, neither need a graph of merged states.
_MAX_STATE_ARCS = 1_500_000  # The largest graph whose relaxation is solved.
_MAX_UNMERGED_ARCS = 40_000_000  # The largest graph whose states are merged into a smaller one.
_MAX_SOLVER_ARCS = 150_000  # The largest graph that goes to the user's choice of solver.
_MAX_ORDERED_SESSIONS = 11  # For branching on orders.
_MAX_LINKED_SESSIONS = 25  # For the link model.


def has_proof(run: Run) -> bool:
    """Whether `prove` has anything to add to the quick bounds at this size."""
    if run.problem.has_idle:
        return len(run.problem.station_names) <= cover.MAX_STATIONS
    return len(run.costs.matrix) > 0


def prove(run: Run, budget: Budget, threads: int) -> None:
    """Close the gap, or narrow it as far as the budget allows."""
    problem, incumbent = run.problem, run.incumbent
    if run.solver is None and _suits_branching_on_orders(problem):
        branch_on_orders(problem, incumbent, budget.share(0.5))
    root = solve_relaxations(run, budget.share(0.3) if _suits_link_model(problem) else budget)
    if budget.over:
        return
    if _suits_link_model(problem):
        solver = new_solver(run.solver or "cpsat", threads, run.seed)
        solve_links(problem, solver, incumbent, budget)
    elif root is not None and root[0].is_exact:
        model, lp = root
        if run.solver is not None and lp.usable_arcs(incumbent.cost).sum() <= _MAX_SOLVER_ARCS:
            solve_tsp_model(model, lp, new_solver(run.solver, threads, run.seed), incumbent, budget)
        else:
            run.tree = BranchAndCut(model, lp, incumbent)
            run_in_threads([partial(run.tree.explore, budget)] * threads)


def solve_relaxations(run: Run, budget: Budget) -> tuple[TspModel, Relaxation] | None:
    """Raise the bound by ever stronger relaxations. Returns the last TSP model, with its LP."""
    problem, incumbent = run.problem, run.incumbent
    if not has_proof(run) or budget.over:
        return None
    if not problem.has_idle:
        tsp = TspModel.of_sessions(problem, run.costs.matrix)
        return tsp, solve_root(tsp, incumbent, budget)
    sizes = list(_neighbourhood_sizes(problem))
    if count_arcs(problem) > _QUICK_STATE_ARCS or not sizes:
        cover.bound_by_cover(problem, incumbent, budget.share(0.1 if sizes else 1))
    if not sizes:
        return None
    states, root = States(problem), None
    for nearest in sizes:
        if model := TspModel.of_states(states, budget, nearest):
            root = model, solve_root(model, incumbent, budget)
    return root


def _neighbourhood_sizes(problem: Problem) -> Iterator[int | None]:
    """The value of `nearest` for each graph of states in turn. None is the exact graph."""
    # A spare receiver that is far away moves for free, so merged states are then weak.
    has_spare = problem.sizes.max() < problem.receivers
    if _MIN_MERGED_ARCS < count_arcs(problem) <= _MAX_UNMERGED_ARCS and not has_spare:
        for nearest in (16, 32, 64):
            merges_enough = 1.5 * nearest < len(waiting_locations(problem))
            if merges_enough and count_arcs(problem, nearest) <= _MAX_STATE_ARCS:
                yield nearest
    if count_arcs(problem) <= _MAX_STATE_ARCS and not _suits_link_model(problem):
        yield None


def _suits_branching_on_orders(problem: Problem) -> bool:
    applies = problem.has_idle and not problem.elapsed and problem.sessions <= _MAX_ORDERED_SESSIONS
    return applies and count_arcs(problem) > _TINY_STATE_ARCS


def _suits_link_model(problem: Problem) -> bool:
    """Whether the sessions are few, and yet the graph of states is too large."""
    max_arcs = _MAX_STATE_ARCS if problem.sessions > _MAX_ORDERED_SESSIONS else _MAX_SOLVER_ARCS
    return problem.sessions <= _MAX_LINKED_SESSIONS and count_arcs(problem) > max_arcs
