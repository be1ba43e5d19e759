"""Compiles or loads the kernels of `divide`, by running them on a problem of three items."""

import threading

from hybridsched.heuristics.common.rng import new_rng
from hybridsched.heuristics.division.construction import greedy_agents, plain_ranking
from hybridsched.heuristics.division.search import anneal, new_clusters
from hybridsched.models.division.branch_and_bound import Tree
from hybridsched.models.division.lagrangian import root_of
from hybridsched.runtime.budget import Budget
from hybridsched.runtime.compiling import warm_up
from hybridsched.runtime.division_incumbent import DivisionIncumbent
from hybridsched.solver.division.methods import DivisionRun
from hybridsched.solver.division.registry import method_for
from hybridsched.survey.assignment_problem import AssignmentProblem


def compile_division_kernels(published: bool = False) -> float:
    """Returns the seconds spent compiling, which is 0 if every kernel was in the cache."""
    return warm_up([searches, *[published_methods] * published], [bounds])


def _tiny() -> DivisionIncumbent:
    problem = AssignmentProblem([[1, 2, 3], [3, 5, 4], [2, 9, 9]], 1, 2)
    return DivisionIncumbent(problem, threading.Event())


def searches() -> None:
    problem = (incumbent := _tiny()).problem
    clusters = new_clusters(problem, greedy_agents(problem), plain_ranking(problem))
    anneal(clusters, incumbent, Budget(), new_rng(0), 1)


def bounds() -> None:
    tree = Tree(incumbent := _tiny())
    tree.bound(root := root_of(incumbent.problem), Budget())
    tree.reduced(root)


def published_methods() -> None:
    for name, parameters in (("osman-sa", {}), ("osman-ba", {}), ("descent", {"size": 2})):
        run = DivisionRun(_tiny(), None, 1, 0, bounded=False)
        method_for(name, parameters, run.incumbent.problem)(run, Budget(iterations=20))
