"""Warm-ups for plain orders: each runs some kernels on a network of three sessions."""

import threading

import numpy as np

from hybridsched.core.arrays import ints
from hybridsched.core.problem import Problem
from hybridsched.heuristics.common.tabu_search import tabu_search
from hybridsched.heuristics.tour.construction import random_tour
from hybridsched.heuristics.tour.population import new_population, new_workspace, run_generation
from hybridsched.models.idle import cover
from hybridsched.models.tour import mincut
from hybridsched.models.tour.graph import Cut
from hybridsched.models.tour.one_trees import OneTrees
from hybridsched.models.tour.tightening import tightened
from hybridsched.runtime.budget import Budget
from hybridsched.runtime.incumbent import Incumbent
from hybridsched.solver.orders.methods import construct
from hybridsched.solver.orders.search import improve, new_search_data
from hybridsched.solver.registry import method_for
from hybridsched.solver.run import Run
from hybridsched.survey.network import Network
from hybridsched.survey.rules import Rules
from hybridsched.survey.session import Session
from hybridsched.survey.travel import TravelTable

TINY_BUDGET = Budget(iterations=2)


def tiny_run(receivers: int, days: bool = False) -> Run:
    """Three sessions of two stations each, so that a third receiver is idle."""
    names = "abcd"
    table = TravelTable(names, [[abs(i - j) for j in range(4)] for i in range(4)], "minutes")
    network = Network([Session(a + b, [a, b]) for a, b in ("ab", "cd", "ac")], travel=table)
    rules = Rules.of(network, receivers)
    if days:
        rules = Rules.of(network, receivers, None, "a", day="08:00-09:00", session_minutes=20)
    problem = Problem.of(network, rules)
    return Run(problem, Incumbent(problem, threading.Event()), bounded=False)


def tour_search() -> None:
    _search(tiny_run(2))


def idle_search() -> None:
    _search(tiny_run(3))


def _search(run: Run) -> None:
    improve(run, construct(run, TINY_BUDGET), tabu_search, TINY_BUDGET)


def crossover() -> None:
    run, tour = tiny_run(2), ints([0, 1, 2, 3])
    nearest, rng = new_search_data(run).neighbours.after, run.new_rng()
    population = new_population(run.costs, [tour, random_tour(nearest, tour, rng)])
    run_generation(population, new_workspace(run.costs, nearest, True, rng), ints([0, 1]))


def bounds() -> None:
    run, no_edges = tiny_run(2), ints([])
    order = run.incumbent.best.schedule.order
    OneTrees(run.problem, run.costs, order[:, None], order).certify(run.incumbent, TINY_BUDGET)
    run = tiny_run(3)
    cover.bound_by_forest(run.problem, run.incumbent, TINY_BUDGET)
    cover.bound_by_cover(run.problem, run.incumbent, TINY_BUDGET)
    mincut.cuts_below(1, no_edges, no_edges, no_edges.astype(float), 1.0)
    mincut.label_components(no_edges, no_edges, no_edges)
    support = mincut.new_residual_graph(2, no_edges, no_edges, no_edges / 1, no_edges / 1)
    tightened([Cut(np.array([[True, True], [True, False]]), 2)], support)


def published_methods() -> None:
    for method in ("gps-sa", "gps-ts"):
        run = tiny_run(2)
        method_for(method, {}, run.problem)(run, TINY_BUDGET)
