"""A proof by CP-SAT: a circuit with positions, on the arcs that the relaxation leaves."""

import math

import numpy as np
from ortools.sat.python import cp_model

from hybridsched.core.arrays import ints
from hybridsched.core.precedence import Precedence
from hybridsched.models.backends.with_ortools import solve_within
from hybridsched.models.ordering.cuts import PrecedenceRelaxation
from hybridsched.runtime.budget import Budget
from hybridsched.runtime.incumbent import Incumbent

NAME = "CP-SAT on a circuit with positions"
_MAX_ARCS = 6000


def prove_by_circuit(
    lp: PrecedenceRelaxation, order: Precedence, incumbent: Incumbent, budget: Budget, seed: int
) -> None:
    """Search for the orders that beat the best. The relaxation's costs must be exact."""
    limit, sessions = incumbent.cost, len(order.before)
    arcs = np.flatnonzero(lp.usable_arcs(limit - 1))
    if len(arcs) > _MAX_ARCS or budget.over:
        return
    tails, heads = lp.tails[arcs].tolist(), lp.heads[arcs].clip(max=sessions).tolist()
    if min(len({*tails}), len({*heads})) <= sessions:  # A circuit would leave such a node out.
        incumbent.raise_bound(limit, NAME)
        return
    model = cp_model.CpModel()
    takes = {arc: model.new_bool_var("") for arc in arcs.tolist()}
    model.add_circuit([*zip(tails, heads, takes.values(), strict=True)])
    ranges = zip(order.before.sum(axis=0), sessions - 1 - order.before.sum(axis=1), strict=True)
    position = [model.new_int_var(int(first), int(last), "") for first, last in ranges]
    for tail, head, is_taken in zip(tails, heads, takes.values(), strict=True):
        if max(tail, head) < sessions:
            model.add(position[head] == position[tail] + 1).only_enforce_if(is_taken)
    for earlier, later in np.argwhere(order.directly).tolist():
        model.add(position[earlier] < position[later])
    for cut in lp.cuts:
        model.add(sum(takes[arc] for arc in cut.tolist() if arc in takes) >= 1)
    cost = cp_model.LinearExpr.weighted_sum([*takes.values()], lp.costs[arcs].tolist())
    model.add(cost < limit)
    model.minimize(cost)

    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.linearization_level = 1, 2
    status = solve_within(solver, model, budget, seed)
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        incumbent.offer_order(ints(np.argsort([*map(solver.value, position)])), NAME)
    if status == cp_model.MODEL_INVALID:
        raise RuntimeError(f"CP-SAT rejects the circuit model: {model.validate()}")
    bound = limit if status == cp_model.INFEASIBLE else math.floor(solver.best_objective_bound)
    incumbent.raise_bound(min(bound, limit), NAME)
