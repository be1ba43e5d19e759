"""The integer programme of an assignment problem, for any back end."""

import numpy as np

from hybridsched.core.arrays import Flags, ints, zeros
from hybridsched.models.backends.programme import Programme, Solver
from hybridsched.runtime.budget import Budget
from hybridsched.runtime.division_incumbent import DivisionIncumbent
from hybridsched.survey.assignment_problem import AssignmentProblem


def formulate(problem: AssignmentProblem, allowed: Flags) -> Programme:
    """A variable x for each allowed pair, row by row, and then y for each agent's being used."""
    programme, (agents, items) = Programme(), np.nonzero(allowed)
    names = [f"x_{agent}_{item}" for agent, item in zip(agents, items, strict=True)]
    x = zeros(*allowed.shape)
    x[allowed] = programme.add_variables(names, problem.costs[allowed])
    y = programme.add_variables([f"y_{agent}" for agent in range(problem.agents)])
    programme.add_row(y, upper=problem.used)
    for item in range(problem.items):
        programme.add_row(x[allowed[:, item], item], lower=1, upper=1)
    for agent, own in enumerate(allowed):
        loads, capacity = problem.loads[agent, own], problem.capacities[agent]
        programme.add_row([*x[agent, own], y[agent]], [*loads, -capacity], upper=0)
        if problem.used < problem.agents:  # These make the linear relaxation much tighter.
            for column in x[agent, own]:
                programme.add_row([column, y[agent]], [1, -1], upper=0)
    return programme


def solve_mip(incumbent: DivisionIncumbent, allowed: Flags, solver: Solver, budget: Budget) -> None:
    """Start from the incumbent. `allowed` must have every pair of every cheaper assignment."""
    problem, best = incumbent.problem, incumbent.best.agent_of
    is_best = np.arange(problem.agents)[:, None] == best
    allowed = allowed | is_best
    hint = ints([*is_best[allowed], *is_best.any(axis=1)])
    outcome = solver.solve(formulate(problem, allowed), hint, budget)
    if outcome.values is not None:
        chosen = np.zeros(allowed.shape)
        chosen[allowed] = outcome.values[: allowed.sum()]
        incumbent.offer(chosen.argmax(axis=0), solver.name)
    incumbent.raise_bound(outcome.bound, solver.name)
