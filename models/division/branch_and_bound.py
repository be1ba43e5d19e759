"""Depth-first branch and bound on the Lagrangian relaxation, with variable fixing at each node.

A search asks whether some assignment costs no more than a target. A low target fixes most
variables, so a rising series of them raises the bound early, and ends at the optimum.
"""

import math

import numpy as np

from hybridsched.core.arrays import HUGE, Flags, Floats, Ints
from hybridsched.models.division.fixing import fix_variables
from hybridsched.models.division.lagrangian import (
    UNDECIDED,
    Node,
    Steps,
    ascend,
    new_relaxation,
    packed_assignment,
    propagate,
)
from hybridsched.runtime.budget import Budget
from hybridsched.runtime.division_incumbent import DivisionIncumbent

NAME = "Lagrangian branch and bound"
RELAXATION = "Lagrangian relaxation"
_ITERATIONS_PER_NODE = 2000  # Under a limit on work, a node counts as so many moves of a search.
_NODE_STEPS = 30
_DIVE_STEPS = 100
_AGENTS_AFTER_A_DIVE = 3
_ROOT_ROUNDS = 200
_WORTH_ANOTHER_ASCENT = 0.1  # The share of a node's pairs that fixing must have removed.


class Tree:
    """One thread's search. It can be paused, and started again from another node."""

    def __init__(self, incumbent: DivisionIncumbent) -> None:
        self._incumbent, problem = incumbent, incumbent.problem
        self._relaxation = new_relaxation(problem)
        self.reduced_costs, self._losses = np.zeros(problem.costs.shape), np.zeros(problem.items)
        self.ceiling = int(problem.costs.max(axis=0).sum())  # No assignment costs more.
        self._margin = 1e-4 + 1e-11 * self.ceiling  # For the rounding of floating-point sums.
        self._open: list[Node] = []
        self._target, self._overshoot, self._found_by, self.nodes = 0, 0.0, NAME, 0

    def bound(self, root: Node, budget: Budget) -> float:
        """Improve the root's multipliers, and pass its bound to the incumbent."""
        incumbent, relaxation = self._incumbent, self._relaxation
        if not propagate(relaxation, root):
            incumbent.raise_bound(HUGE, RELAXATION)
            return math.inf
        best, _ = ascend(relaxation, root, math.inf, Steps(1, math.inf, 0.0, 1.0))
        rise, least = 1 + 0.05 * max(abs(best), incumbent.bound), 0.02 + 1e-6 * incumbent.bound
        for _ in range(_ROOT_ROUNDS):
            incumbent.raise_bound(self._proven(best), RELAXATION)
            if budget.over or rise < least:
                break
            steps, before = Steps(50, best + rise, 1.0, 0.98), best
            best, is_assignment = ascend(relaxation, root, self._cutoff(self.ceiling), steps)
            if is_assignment:
                incumbent.offer(packed_assignment(relaxation), RELAXATION)
            # The aim is raised while it is nearly reached, and lowered once it is far off.
            rise *= 2 if best - before > 0.5 * rise else 1 if best - before > 0.1 * rise else 0.6
        return best

    def _proven(self, bound: float) -> float:
        return HUGE if bound - self._margin > self.ceiling else bound - self._margin

    def _cutoff(self, target: int) -> float:
        return min(target, self._incumbent.cost - 1) + self._margin

    def reduced(self, root: Node) -> Node:
        """The root without the pairs that no better assignment has. It sets `reduced_costs`."""
        node, cutoff = root.copy(), self._cutoff(self.ceiling)
        self.reduced_costs.fill(np.inf)
        if propagate(self._relaxation, node):
            fix_variables(self._relaxation, node, cutoff, self.reduced_costs, self._losses)
        return node

    def start(self, node: Node, target: int, bound: float, found_by: str = NAME) -> None:
        """Begin a search for assignments that cost at most `target`. The root's bound is given."""
        self._open, self._target, self._found_by, self.nodes = [node.copy()], target, found_by, 0
        self._overshoot = max(1.0, min(target + 1, self._incumbent.cost) - bound)

    def run(self, budget: Budget, nodes: float = math.inf) -> bool:
        """Search on. Returns true once no better assignment within the target is left."""
        limit = self.nodes + min(nodes, budget.steps(_ITERATIONS_PER_NODE))
        while self._open and self.nodes < limit and not budget.over:
            self.nodes += 1
            if self._survives(node := self._open.pop()):
                self._open += self._children(node)
        return not self._open

    def dive(self, budget: Budget, random: np.random.Generator) -> None:
        """Narrow a search that has just started, by fixing one agent's whole knapsack at a time.

        It takes the knapsack whose items were in it most steadily. The search is then no proof.
        """
        node, relaxation = self._open[0], self._relaxation
        while not budget.over and self._survives(node, is_diving=True):
            free = np.flatnonzero(relaxation.is_used & (relaxation.choice_counts > 0))
            if len(free) <= _AGENTS_AFTER_A_DIVE:
                return
            is_packed = np.zeros_like(node.allowed)
            for agent in free:
                is_packed[agent, relaxation.packed[agent, : relaxation.packed_counts[agent]]] = True
            is_packed &= node.allowed & (relaxation.agent_of == UNDECIDED)
            doubt = 0.1 + (is_packed * (1 - relaxation.pair_shares))[free].sum(axis=1)
            agent = free[(doubt * random.uniform(1, 1.5, len(free))).argmin()]
            node.allowed[:, is_packed[agent]] = False
            node.allowed[agent] = is_packed[agent] | (relaxation.agent_of == agent)
        self._open.clear()

    def _survives(self, node: Node, is_diving: bool = False) -> bool:
        """Bound a node and fix its variables. Returns whether it has to be branched on."""
        relaxation, is_settled = self._relaxation, False
        while propagate(relaxation, node):
            if not (pairs := relaxation.choice_counts.sum()):
                self._incumbent.offer(relaxation.agent_of, self._found_by)
                return False
            if is_settled:
                return True
            cutoff = self._cutoff(self._target)
            steps = Steps(_NODE_STEPS, cutoff + self._overshoot, 1.0, 0.93)
            if is_diving:  # Smaller steps bring the knapsacks closer to the LP solution.
                steps = Steps(_DIVE_STEPS, cutoff + 1, 0.3, 0.96)
            bound, is_assignment = ascend(relaxation, node, cutoff, steps)
            if is_assignment:
                self._incumbent.offer(packed_assignment(relaxation), self._found_by)
            if bound > (cutoff := self._cutoff(self._target)):
                return False
            fixed = fix_variables(relaxation, node, cutoff, self.reduced_costs, self._losses)
            is_settled = fixed <= _WORTH_ANOTHER_ASCENT * pairs
        return False

    def _children(self, node: Node) -> tuple[Node, Node]:
        """Split one item's agents in two. The second child is searched first."""
        relaxation, other = self._relaxation, node.copy()
        is_free = node.allowed & (relaxation.agent_of == UNDECIDED)
        shares = relaxation.pair_shares * is_free
        split = None if node.is_open.all() else _by_distance(shares, relaxation.costs)
        item, is_first = split or _by_pair(shares, is_free, relaxation.loads)
        other.allowed[is_first, item] = node.allowed[~is_first, item] = False
        return other, node


def _by_distance(shares: Floats, costs: Ints) -> tuple[int, Flags] | None:
    """The item whose cost is least settled, and its agents that cost no more than its mean.

    In clustering, a base that is ruled out is replaced by its neighbour at little cost. This rules
    out a whole neighbourhood.
    """
    means = (shares * costs).sum(axis=0) / np.maximum(shares.sum(axis=0), 1e-12)
    deviations = (shares * abs(costs - means)).sum(axis=0)
    item = int(deviations.argmax())
    is_near, has_share = costs[:, item] <= means[item], shares[:, item] > 0
    return (item, is_near) if 0 < is_near[has_share].sum() < has_share.sum() else None


def _by_pair(shares: Floats, is_free: Flags, loads: Ints) -> tuple[int, Flags]:
    """The item and the agent of the most fractional pair, weighted by its load."""
    doubt = np.where(is_free, (shares * (1.001 - shares) + 1e-9) * (1 + loads), -1)
    agent, item = divmod(int(doubt.argmax()), doubt.shape[1])
    return item, np.arange(len(doubt)) == agent


class RisingTargets:
    """The proof: searches of the whole problem, for targets that rise to the incumbent's cost."""

    def __init__(self, incumbent: DivisionIncumbent, tree: Tree, root: Node, bound: float) -> None:
        self._incumbent, self._tree, self._root, self._bound = incumbent, tree, root, bound
        self._step, self._nodes = max(1.0, 1e-5 * bound), 1
        self._start_next()

    def _start_next(self) -> None:
        self._target = min(self._incumbent.bound + round(self._step) - 1, self._tree.ceiling)
        self._tree.start(self._root, self._target, self._bound)

    def run(self, budget: Budget) -> None:
        incumbent, tree, left = self._incumbent, self._tree, budget.steps(_ITERATIONS_PER_NODE)
        while incumbent.bound < incumbent.cost and left > 0:
            before = tree.nodes
            if not tree.run(budget, left):
                return
            incumbent.raise_bound(HUGE if self._target == tree.ceiling else self._target + 1, NAME)
            # Each search should take about three times as many nodes as the one before.
            growth, left = tree.nodes / self._nodes, left - (tree.nodes - before)
            self._step = max(1.0, self._step * (2 if growth < 2 else 1 if growth < 5 else 0.6))
            self._nodes = tree.nodes
            self._start_next()
