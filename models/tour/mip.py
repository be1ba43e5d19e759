"""A graph's arc model as a MIP or an LP, for a solver of the user's choice."""

import itertools

import numpy as np
from scipy import sparse

from hybridsched.core.arrays import Floats, Ints, zeros
from hybridsched.models.backends.programme import Circuit, Programme, Solver
from hybridsched.models.tour.graph import Cut, Graph
from hybridsched.models.tour.relaxation import Relaxation
from hybridsched.models.tour.separation import violated_cuts
from hybridsched.models.tour.tsp_model import TspModel
from hybridsched.runtime.budget import Budget
from hybridsched.runtime.incumbent import Incumbent


def solve_tsp_model(
    model: TspModel, lp: Relaxation, solver: Solver, incumbent: Incumbent, budget: Budget
) -> None:
    """Solve on the arcs that survive reduced-cost fixing, with more cuts while subtours remain."""
    graph, circuit = lp.graph.subgraph(lp.usable_arcs(incumbent.cost)), None
    if solver.supports_circuit:
        graph = graph.to_directed()
        circuit = Circuit(graph.tails, graph.heads)
    programme = _arc_programme(graph)
    _add_cuts(programme, graph, lp.cuts)
    arcs = np.arange(len(graph.costs))
    for rounds in itertools.count():
        if budget.over or rounds >= budget.steps(200):
            return
        hint = zeros(len(arcs))
        hint[graph.arcs_along(model.tour_of(incumbent.best.schedule))] = 1
        values, bound, is_optimal = solver.solve(programme, hint, budget, circuit)
        subtours = []
        if values is not None:
            subtours = violated_cuts(graph, arcs, np.rint(values), blossoms=False)
            if not subtours:
                tour = graph.route_from_depot(arcs[values > 0.5])
                incumbent.offer(model.schedule_of(tour), solver.name)
        incumbent.raise_bound(bound, solver.name)
        if not (is_optimal and subtours):
            return
        _add_cuts(programme, graph, subtours)


def relaxation_bound(graph: Graph, solver: Solver, subtours: bool, budget: Budget) -> float:
    """The bound of the assignment relaxation or, with `subtours`, of the subtour relaxation."""
    graph = graph if subtours else graph.to_directed()
    programme, best = _arc_programme(graph), 0.0
    while not budget.over:
        values, bound, _ = solver.solve_relaxation(programme, budget)
        best = max(best, bound)
        if values is None or not subtours:
            break
        cuts = violated_cuts(graph, np.arange(len(values)), values, blossoms=False)
        if not cuts:
            break
        _add_cuts(programme, graph, cuts)
    return best


def mtz_programme(graph: Graph, precedes: Ints) -> Programme:
    """A model that needs no cuts, as it ranks the sessions (Miller, Tucker and Zemlin, 1960).

    `precedes` is as in Problem.
    """
    graph = graph.to_directed()
    programme, sessions = _arc_programme(graph), graph.groups - 1
    rank = programme.add_variables([f"rank_{s}" for s in range(sessions)], upper=sessions - 1)
    pairs = graph.group[graph.tails] * graph.groups + graph.group[graph.heads]
    by_pair = np.argsort(pairs, kind="stable")
    for arcs in np.split(by_pair, np.flatnonzero(np.diff(pairs[by_pair])) + 1):
        before, after = divmod(pairs[arcs[0]], graph.groups)
        if before < sessions and after < sessions:
            weights = [1, -1, *[sessions] * len(arcs)]
            programme.add_row([rank[before], rank[after], *arcs], weights, upper=sessions - 1)
    for pair in precedes:
        programme.add_row(rank[pair], [-1, 1], lower=1)
    return programme


def _arc_programme(graph: Graph) -> Programme:
    """A variable for each arc, and the degree rows. Subtours are not yet ruled out."""
    programme = Programme()
    names = [f"arc_{tail}_{head}" for tail, head in zip(graph.tails, graph.heads, strict=True)]
    programme.add_variables(names, graph.costs, int(graph.max_visits.max()))
    degree = graph.degree_rows()
    rows = (degree.leaving[graph.tails] + degree.entering[graph.heads]).T.tocsr()
    _add_rows(programme, rows, degree.lower, degree.upper)
    return programme


def _add_cuts(programme: Programme, graph: Graph, cuts: list[Cut]) -> None:
    rows, rhs = graph.cut_rows(cuts, np.arange(len(graph.costs)))
    _add_rows(programme, rows, rhs, np.full(len(cuts), np.inf))


def _add_rows(programme: Programme, rows: sparse.csr_array, lower: Floats, upper: Floats) -> None:
    for row, (start, stop) in enumerate(itertools.pairwise(rows.indptr)):
        programme.add_row(rows.indices[start:stop], rows.data[start:stop], lower[row], upper[row])
