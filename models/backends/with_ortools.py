"""The OR-Tools back end: CP-SAT for integer programmes, and GLOP for linear relaxations."""

import math
from dataclasses import dataclass

import numpy as np
from ortools.linear_solver import pywraplp
from ortools.sat.python import cp_model

from hybridsched.core.arrays import Ints
from hybridsched.models.backends.programme import Circuit, Outcome, Programme, safe_bound
from hybridsched.runtime.budget import Budget


@dataclass
class CpSat:
    threads: int
    seed: int
    name: str = "CP-SAT"
    supports_circuit: bool = True

    def solve(
        self, programme: Programme, hint: Ints, budget: Budget, circuit: Circuit | None = None
    ) -> Outcome:
        model = cp_model.CpModel()
        x = [model.new_int_var(0, upper, "") for upper in programme.upper]
        for columns, weights, lower, upper in programme.rows:
            total = cp_model.LinearExpr.weighted_sum([x[column] for column in columns], weights)
            limits = int(max(lower, -(2**62))), int(min(upper, 2**62))
            model.add_linear_constraint(total, *limits)
        if circuit is not None:
            _add_circuit(model, circuit, x, hint)
        for variable, value in zip(x, hint.tolist(), strict=True):
            model.add_hint(variable, value)
        model.minimize(cp_model.LinearExpr.weighted_sum(x, programme.costs))

        solver = cp_model.CpSolver()
        options = solver.parameters
        options.num_workers = self.threads
        # CP-SAT separates cuts for a circuit only at its highest level of linearisation.
        options.linearization_level = 2
        options.extra_subsolvers.append("max_lp")
        status = solve_within(solver, model, budget, self.seed)
        found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
        values = np.array([solver.value(v) for v in x], dtype=np.float64) if found else None
        bound = solver.best_objective_bound if found or status == cp_model.UNKNOWN else 0
        return Outcome(values, bound, status == cp_model.OPTIMAL)

    def solve_relaxation(self, programme: Programme, budget: Budget) -> Outcome:
        solver = pywraplp.Solver.CreateSolver("GLOP")
        x = [solver.NumVar(0, upper, "") for upper in programme.upper]
        for columns, weights, lower, upper in programme.rows:
            row = solver.Constraint(float(lower), float(upper))
            for column, weight in zip(columns, weights, strict=True):
                row.SetCoefficient(x[column], weight)
        for variable, cost in zip(x, programme.costs, strict=True):
            solver.Objective().SetCoefficient(variable, cost)
        solver.SetTimeLimit(math.ceil(1000 * min(budget.seconds_left, 1e6)) + 1)
        if solver.Solve() != solver.OPTIMAL:
            return Outcome(None, 0, False)
        values = np.array([variable.solution_value() for variable in x])
        return Outcome(values, safe_bound(solver.Objective().Value()), True)


def solve_within(
    solver: cp_model.CpSolver,
    model: cp_model.CpModel,
    budget: Budget,
    seed: int,
    on_solution: cp_model.CpSolverSolutionCallback | None = None,
) -> object:
    """Run CP-SAT until the budget's deadline, its limit on work or its stop. Returns the status."""
    options = solver.parameters
    options.random_seed = seed % 2**31
    options.max_time_in_seconds = budget.seconds_left
    options.max_deterministic_time = budget.steps(1) / 10_000
    options.catch_sigint_signal = False
    # In OR-Tools 9.15, this inference rules out valid solutions where numbers pass 32 bits.
    options.auto_detect_greater_than_at_least_one_of = False
    with budget.interrupting(solver.stop_search):
        return solver.solve(model, on_solution)


def _add_circuit(
    model: cp_model.CpModel, circuit: Circuit, x: list[cp_model.IntVar], hint: Ints
) -> None:
    arcs = list(zip(circuit.tails.tolist(), circuit.heads.tolist(), x, strict=False))
    visited = set(circuit.heads[hint[: len(arcs)] == 1].tolist())
    # A self-loop lets the circuit skip a node. The programme's rows say which may be skipped.
    for node in range(circuit.heads.max() + 1):
        skipped = model.new_bool_var("")
        model.add_hint(skipped, node not in visited)
        arcs.append((node, node, skipped))
    model.add_circuit(arcs)
