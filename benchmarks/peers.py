"""The solvers that people would otherwise use, each given the matrix of changeovers.

They get the product's own compiled reader and matrix, which is the quickest way there is to them.
With idle receivers the matrix is not the cost, so their order gets the best receivers afterwards
and their bounds do not count.
"""

import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from hybridsched.core.arrays import Ints

# Told of each new cycle, and each new bound, as it is found.
Report = Callable[[list[int] | None, float | None], None]


class Limits(NamedTuple):
    deadline: float
    threads: int
    seed: int

    @property
    def seconds(self) -> float:
        return max(0.1, self.deadline - time.monotonic())


def lkh(matrix: Ints, limits: Limits, report: Report) -> None:
    """One run with elkai's settings. It takes no seed and no time limit."""
    import elkai

    # LKH multiplies costs by 100 in 32-bit integers.
    coarse = matrix // (1 + int(matrix.max()) // 10_000_000)
    report(elkai.DistanceMatrix(coarse.tolist()).solve_tsp(runs=1)[:-1], None)


def cpsat_circuit(matrix: Ints, limits: Limits, report: Report) -> None:
    from ortools.sat.python import cp_model

    model = cp_model.CpModel()
    tails, heads = np.nonzero(~np.eye(len(matrix), dtype=np.bool_))
    used = [model.new_bool_var("") for _ in tails]
    model.add_circuit(list(zip(tails.tolist(), heads.tolist(), used, strict=True)))
    model.minimize(cp_model.LinearExpr.weighted_sum(used, matrix[tails, heads].tolist()))

    class Reporter(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            chosen = np.array(self.response_proto.solution, dtype=np.bool_)
            onward, cycle = heads[chosen], [0]
            while len(cycle) < len(matrix):
                cycle.append(int(onward[cycle[-1]]))
            report(cycle, self.best_objective_bound)

    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.random_seed = limits.threads, limits.seed
    solver.parameters.max_time_in_seconds = limits.seconds
    solver.best_bound_callback = lambda bound: report(None, bound)
    solver.solve(model, Reporter())
    report(None, solver.best_objective_bound)


def routing(matrix: Ints, limits: Limits, report: Report) -> None:
    """OR-Tools routing with guided local search, which uses all the time that it is given."""
    from ortools.constraint_solver import pywrapcp, routing_enums_pb2

    manager = pywrapcp.RoutingIndexManager(len(matrix), 1, 0)
    model = pywrapcp.RoutingModel(manager)
    model.SetArcCostEvaluatorOfAllVehicles(model.RegisterTransitMatrix(matrix.tolist()))
    best = [np.inf]

    def on_solution() -> None:
        if model.CostVar().Max() < best[0]:
            best[0], index, cycle = model.CostVar().Max(), model.Start(0), []
            while not model.IsEnd(index):
                cycle.append(manager.IndexToNode(index))
                index = model.NextVar(index).Value()
            report(cycle, None)

    model.AddAtSolutionCallback(on_solution)
    settings = pywrapcp.DefaultRoutingSearchParameters()
    settings.first_solution_strategy = routing_enums_pb2.FirstSolutionStrategy.PATH_CHEAPEST_ARC
    settings.local_search_metaheuristic = (
        routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    )
    settings.time_limit.FromMilliseconds(int(1000 * limits.seconds))
    model.SolveWithParameters(settings)


PEERS = {"lkh": lkh, "cpsat": cpsat_circuit, "routing": routing}
