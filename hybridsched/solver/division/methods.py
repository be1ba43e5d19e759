"""The methods of `divide`. Each offers assignments and bounds to the run's incumbent."""

import itertools
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

from hybridsched.core.arrays import Floats, Ints
from hybridsched.heuristics.common.rng import new_rng
from hybridsched.heuristics.division.construction import by_regret, greedy_agents, plain_ranking
from hybridsched.heuristics.division.moves import Clusters
from hybridsched.heuristics.division.search import anneal, new_clusters
from hybridsched.models.backends.choice import SolverName, new_solver
from hybridsched.models.division.branch_and_bound import RisingTargets, Tree
from hybridsched.models.division.lagrangian import Node, root_of
from hybridsched.models.division.mip import solve_mip
from hybridsched.models.division.neighbourhoods import search_neighbourhoods
from hybridsched.runtime.budget import Budget
from hybridsched.runtime.division_incumbent import DivisionIncumbent
from hybridsched.runtime.threads import run_in_threads

Search = Callable[[Clusters, DivisionIncumbent, Budget, Ints, float], None]
_BRIEF_MOVES_PER_ITEM = 2000
_ROUNDS = 6


@dataclass
class DivisionRun:
    incumbent: DivisionIncumbent
    solver: SolverName | None
    threads: int
    seed: int
    bounded: bool = True  # Whether a heuristic's run gets a bound. `compare` has its own.
    multipliers: Floats | None = None  # The root's, once a relaxation has begun.
    _streams: "itertools.count[int]" = field(default_factory=itertools.count)

    def new_rng(self) -> Ints:
        return new_rng(self.seed, next(self._streams))

    def new_seed(self) -> int:
        return int(self.new_rng()[0]) % 2**63


@dataclass
class _Root:
    """The relaxation of the whole problem."""

    tree: Tree
    node: Node
    bound: float

    @classmethod
    def of(cls, run: DivisionRun, budget: Budget) -> "_Root":
        tree, node = Tree(run.incumbent), root_of(run.incumbent.problem)
        run.multipliers = node.multipliers
        return cls(tree, node, tree.bound(node, budget))


def auto(run: DivisionRun, budget: Budget) -> None:
    """A proof on one thread. The others improve the incumbent, as the relaxation guides them."""
    search_briefly(run, budget.share(0.1))
    root = _Root.of(run, budget.share(0.3))
    if budget.over:
        return
    root.tree.reduced(root.node)
    problem, prove = run.incumbent.problem, _proof(run, root)
    # In clustering, a pair's reduced cost is mostly that of using its agent.
    chooses_agents = problem.used < problem.agents
    ranking = plain_ranking(problem) if chooses_agents else root.tree.reduced_costs.clip(max=1e15)

    def improve(budget: Budget, between_rounds: Callable[[Budget], None] | None = None) -> None:
        tree, rng = Tree(run.incumbent), run.new_rng()
        for done in range(_ROUNDS):
            phase = budget.share(1 / (_ROUNDS - done if budget.iterations is None else _ROUNDS))
            if between_rounds:
                between_rounds(phase.share(0.5))
            length = _BRIEF_MOVES_PER_ITEM * problem.items * 4 ** (done + 1)
            _search_once(run, anneal, ranking, phase.share(0.2), rng, length)
            search_neighbourhoods(run.incumbent, tree, root.node, root.bound, phase, run.new_seed())

    if run.threads > 1:
        run_in_threads([partial(prove, budget), *[partial(improve, budget)] * (run.threads - 1)])
    elif run.solver is None:
        improve(budget, prove)
    else:  # A back end cannot be paused.
        improve(budget.share(0.3))
        prove(budget)


def exact(run: DivisionRun, budget: Budget) -> None:
    search_briefly(run, budget.share(0.1))
    root = _Root.of(run, budget.share(0.3))
    if not budget.over:
        _proof(run, root)(budget)


def run_metaheuristic(search: Search, run: DivisionRun, budget: Budget) -> None:
    """Ever longer runs on every thread. The relaxation gives them a bound, and no other help."""
    problem, ranking = run.incumbent.problem, plain_ranking(run.incumbent.problem)

    def restart() -> None:
        rng, length, done = run.new_rng(), _BRIEF_MOVES_PER_ITEM * problem.items, 0
        while not budget.over and done < budget.steps(1):
            left = budget if budget.iterations is None else budget.at_most(budget.iterations - done)
            _search_once(run, search, ranking, left, rng, length)
            length, done = 2 * length, done + length

    def bound_then_search() -> None:
        bound_only(run, budget.share(0.2))
        restart()

    run_in_threads([bound_then_search, *[restart] * (run.threads - 1)])


def bound_only(run: DivisionRun, budget: Budget) -> None:
    """Bound a heuristic's result, without passing on any assignment that the relaxation finds."""
    if run.bounded and not budget.over:
        apart = DivisionIncumbent(run.incumbent.problem, threading.Event())
        root = root_of(apart.problem)
        run.multipliers = root.multipliers
        Tree(apart).bound(root, budget)
        run.incumbent.raise_bound(apart.bound, apart.bound_by)


def _proof(run: DivisionRun, root: _Root) -> Callable[[Budget], None]:
    """The built-in branch and bound, or the chosen solver on the pairs that fixing leaves."""
    targets = RisingTargets(run.incumbent, root.tree, root.node, root.bound)

    def by_solver(budget: Budget) -> None:
        assert run.solver is not None
        if not run.incumbent.has_solution:  # The back ends need one to start from.
            targets.run(budget.share(0.5))
        if run.incumbent.has_solution and not budget.over:
            solver = new_solver(run.solver, 1, run.seed)
            solve_mip(run.incumbent, root.tree.reduced(root.node).allowed, solver, budget)

    return targets.run if run.solver is None else by_solver


def search_briefly(run: DivisionRun, budget: Budget) -> None:
    problem, rng = run.incumbent.problem, run.new_rng()
    length = _BRIEF_MOVES_PER_ITEM * problem.items
    _search_once(run, anneal, plain_ranking(problem), budget, rng, length)


def _search_once(
    run: DivisionRun, search: Search, ranking: Floats, budget: Budget, rng: Ints, length: float
) -> None:
    """Search from the incumbent, or from a greedy assignment while there is none."""
    incumbent, problem = run.incumbent, run.incumbent.problem
    if incumbent.has_solution:
        start = incumbent.best.agent_of
    else:
        incumbent.offer(start := by_regret(problem, greedy_agents(problem), ranking), "regret")
    if not budget.over:
        search(new_clusters(problem, start, ranking), incumbent, budget, rng, length)
