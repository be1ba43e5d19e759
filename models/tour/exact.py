"""Runs the exact formulations, and their relaxations, on a solver of the user's choice."""

import itertools

import numpy as np

from hybridsched.core.arrays import zeros
from hybridsched.core.problem import Problem
from hybridsched.models.backends.programme import Circuit, Solver
from hybridsched.models.tour.formulations import LinkModel, add_cuts, arc_programme
from hybridsched.models.tour.graph import Graph
from hybridsched.models.tour.relaxation import Relaxation
from hybridsched.models.tour.separation import violated_cuts
from hybridsched.models.tour.tsp_model import Cycles
from hybridsched.runtime.budget import Budget
from hybridsched.runtime.incumbent import Incumbent


def close_cycles(
    cycles: Cycles, lp: Relaxation, solver: Solver, incumbent: Incumbent, budget: Budget
) -> None:
    """Solve over the arcs that the relaxation cannot rule out, starting from the best plan."""
    graph = lp.graph.only(lp.possible(incumbent.cost))
    if solver.knows_circuits:
        graph = graph.both_ways()
    programme = arc_programme(graph)
    add_cuts(programme, graph, lp.cuts)
    circuit = Circuit(graph.tails, graph.heads) if solver.knows_circuits else None
    arcs = np.arange(len(graph.costs))
    for rounds in itertools.count():
        if budget.over or rounds >= budget.steps(200):
            return
        hint = zeros(len(arcs))
        hint[graph.arcs_along(cycles.cycle_of(incumbent.best.schedule))] = 1
        values, bound, finished = solver.solve(programme, hint, budget, circuit)
        subtours = []
        if values is not None:
            subtours = violated_cuts(graph, arcs, np.rint(values), blossoms=False)
            if not subtours:
                cycle = graph.route_from_home(arcs[values > 0.5])
                incumbent.offer(cycles.schedule_of(cycle), solver.name)
        incumbent.raise_bound(bound, solver.name)
        if not (finished and subtours):
            return
        add_cuts(programme, graph, subtours)


def close_links(problem: Problem, solver: Solver, incumbent: Incumbent, budget: Budget) -> None:
    model = LinkModel(problem)
    values, bound, _ = solver.solve(
        model.programme, model.values_of(incumbent.best.schedule), budget
    )
    if values is not None:
        incumbent.offer(model.schedule_of(values), solver.name)
    incumbent.raise_bound(bound, solver.name)


def relaxed_bound(graph: Graph, solver: Solver, subtours: bool, budget: Budget) -> float:
    """The assignment relaxation or, with `subtours`, that with every violated subtour cut."""
    graph = graph if subtours else graph.both_ways()
    programme, best = arc_programme(graph), 0.0
    while not budget.over:
        values, bound, _ = solver.relax(programme, budget)
        best = max(best, bound)
        if values is None or not subtours:
            break
        cuts = violated_cuts(graph, np.arange(len(values)), values, blossoms=False)
        if not cuts:
            break
        add_cuts(programme, graph, cuts)
    return best
