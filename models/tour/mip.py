"""The two exact formulations as programmes: arcs of a cycle, and links between occupations."""

import itertools

import numpy as np
from scipy import sparse

from hybridsched.core.arrays import Floats, zeros
from hybridsched.models.backends.programme import Circuit, Programme, Solver
from hybridsched.models.tour.graph import Cut, Graph
from hybridsched.models.tour.relaxation import Relaxation
from hybridsched.models.tour.separation import violated_cuts
from hybridsched.models.tour.tsp_model import Cycles
from hybridsched.runtime.budget import Budget
from hybridsched.runtime.incumbent import Incumbent


def arc_programme(graph: Graph) -> Programme:
    """A variable for each arc, balanced at every node. Subtours are not yet ruled out."""
    programme = Programme()
    names = [f"arc_{tail}_{head}" for tail, head in zip(graph.tails, graph.heads, strict=True)]
    programme.add_variables(names, graph.costs, int(graph.most_visits.max()))
    balance = graph.balance()
    rows = (balance.leaving[graph.tails] + balance.entering[graph.heads]).T.tocsr()
    _add_rows(programme, rows, balance.lower, balance.upper)
    return programme


def add_cuts(programme: Programme, graph: Graph, cuts: list[Cut]) -> None:
    rows, demands = graph.cut_rows(cuts, np.arange(len(graph.costs)))
    _add_rows(programme, rows, demands, np.full(len(cuts), np.inf))


def _add_rows(programme: Programme, rows: sparse.csr_array, lower: Floats, upper: Floats) -> None:
    for row, (start, stop) in enumerate(zip(rows.indptr, rows.indptr[1:], strict=False)):
        programme.add_row(rows.indices[start:stop], rows.data[start:stop], lower[row], upper[row])


def ranked_programme(graph: Graph) -> Programme:
    """A cycle model that is complete without cuts, by Miller, Tucker and Zemlin's ranks."""
    graph = graph.both_ways()
    programme, sessions = arc_programme(graph), graph.groups - 1
    rank = programme.add_variables([f"rank_{s}" for s in range(sessions)], upper=sessions - 1)
    pairs = graph.group[graph.tails] * graph.groups + graph.group[graph.heads]
    by_pair = np.argsort(pairs, kind="stable")
    for arcs in np.split(by_pair, np.flatnonzero(np.diff(pairs[by_pair])) + 1):
        before, after = divmod(pairs[arcs[0]], graph.groups)
        if before < sessions and after < sessions:
            weights = [1, -1, *[sessions] * len(arcs)]
            programme.add_row([rank[before], rank[after], *arcs], weights, upper=sessions - 1)
    return programme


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
