"""Large neighbourhood search: branch and bound shares out the items of a few clusters again."""

import itertools

import numpy as np

from hybridsched.core.arrays import Floats, Ints
from hybridsched.models.division.branch_and_bound import Tree
from hybridsched.models.division.lagrangian import Node
from hybridsched.runtime.budget import Budget
from hybridsched.runtime.division_incumbent import DivisionIncumbent

NAME = "large neighbourhood search"
_NODES = 100
_ITERATIONS_PER_SEARCH = 100_000


def search_neighbourhoods(
    incumbent: DivisionIncumbent, tree: Tree, root: Node, bound: float, budget: Budget, seed: int
) -> None:
    """Branch and bound takes small neighbourhoods, and dives take those of any size, in turn.

    The small ones grow while their searches finish, and shrink while they do not.
    """
    if budget.over or not incumbent.has_solution:
        return
    random = np.random.default_rng(seed)
    root, problem, small = tree.reduced(root), incumbent.problem, 40.0
    ranking = problem.costs if problem.used < problem.agents else tree.reduced_costs.copy()
    for done in itertools.count():
        if budget.over or done >= budget.steps(_ITERATIONS_PER_SEARCH):
            return
        best, dives = incumbent.best, done % 2 == 0
        size = min(small, problem.items)
        size = size * (problem.items / size) ** random.random() if dives else size
        node = _around(best.agent_of, root, ranking, int(size), random)
        tree.start(
            node, best.cost - 1, best.cost - (best.cost - bound) * size / problem.items, NAME
        )
        if dives:
            tree.dive(budget, random)
        is_finished = tree.run(budget, _NODES)
        small = small if dives else max(10, size * (1.05 if is_finished else 0.95))


def _around(
    agent_of: Ints, root: Node, ranking: Floats | Ints, size: int, random: np.random.Generator
) -> Node:
    """Free about `size` items, of clusters whose items could well go to each other."""
    used = np.unique(agent_of)
    chosen = [random.choice(used)]
    while (is_free := np.isin(agent_of, chosen)).sum() < size:
        others = np.setdiff1d(used, chosen)
        items = random.choice(np.flatnonzero(is_free), 2)
        chosen.append(others[ranking[np.ix_(others, items)].min(axis=1).argmin()])
    agents = np.arange(len(root.allowed))
    is_kept = np.isin(agents, np.setdiff1d(used, chosen))
    allowed = (agents[:, None] == agent_of) | (root.allowed & is_free & ~is_kept[:, None])
    return Node(allowed, root.is_open | is_kept, root.multipliers.copy())
