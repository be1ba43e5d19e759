"""`divide` beside a plain HiGHS model, or with --published the thesis's methods.

python -m benchmarks.divide FILE... KIND:AGENTS:ITEMS:SEED...

KIND makes a synthetic problem: p is Osman's clustering, and c, d and e are the usual three kinds
of generalised assignment.
"""

import argparse
import statistics
import time

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

import hybridsched
from hybridsched import AssignmentProblem
from hybridsched.solver.division.warm_up import compile_division_kernels

_VARIANTS = {
    "construct": ("construct", {}),
    "1+FI": ("descent", {"restarts": 0}),
    "1+BI": ("descent", {"restarts": 0, "selection": "best"}),
    "2+FI": ("descent", {"restarts": 0, "size": 2}),
    "descent": ("descent", {}),
    **{name: (name, {}) for name in ("osman-sa", "osman-fba", "osman-ba")},
}


def problem_named(name: str) -> AssignmentProblem:
    if name.count(":") != 3:
        return hybridsched.read_assignment(name)
    kind, *numbers = name.split(":")
    agents, items, seed = map(int, numbers)
    rng, shape = np.random.default_rng(seed), (agents, items)
    if kind == "p":
        points, demands = rng.integers(1, 101, (items, 2)), rng.integers(1, 21, items)
        costs = np.linalg.norm(points[:, None] - points, axis=2).astype(int)
        capacity = int(demands.sum() / agents / rng.uniform(0.82, 0.96))
        return AssignmentProblem(costs, demands, capacity, clusters=agents, name=name)
    if kind == "c":
        loads, costs = rng.integers(5, 26, shape), rng.integers(10, 51, shape)
    elif kind == "d":
        loads = rng.integers(1, 101, shape)
        costs = 111 - loads + rng.integers(-10, 11, shape)
    else:
        loads = (1 - 10 * np.log(1 - rng.random(shape))).astype(int)
        costs = np.maximum(1, (1000 / loads - 10 * rng.random(shape)).astype(int))
    capacities = (0.8 * loads.sum(axis=1) / agents).astype(int)
    return AssignmentProblem(costs, loads, capacities, name=name)


def by_highs(problem: AssignmentProblem, seconds: float) -> tuple[float | None, bool, float]:
    """The textbook model's cost, whether that is proven, and its seconds without building it."""
    agents, items = problem.costs.shape
    once = sparse.kron(np.ones((1, agents)), sparse.eye(items))
    load = sparse.block_diag([row[None] for row in problem.loads])
    costs = problem.costs.ravel()
    rows = [LinearConstraint(once, 1, 1), LinearConstraint(load, ub=problem.capacities)]
    if problem.clusters:  # Equations 3.2 to 3.5 of the thesis.
        linked = [sparse.eye(agents * items), -sparse.kron(sparse.eye(agents), np.ones((items, 1)))]
        count = np.append(np.zeros(agents * items), np.ones(agents))
        costs = np.append(costs, np.zeros(agents))
        rows = [
            LinearConstraint(sparse.hstack([once, np.zeros((items, agents))]), 1, 1),
            LinearConstraint(sparse.hstack([load, -sparse.diags(problem.capacities / 1)]), ub=0),
            LinearConstraint(sparse.hstack(linked), ub=0),
            LinearConstraint(count, problem.clusters, problem.clusters),
        ]
    began, options = time.monotonic(), {"time_limit": seconds, "mip_rel_gap": 0}
    found = milp(costs, integrality=1, bounds=Bounds(0, 1), constraints=rows, options=options)
    return found.fun and round(found.fun), found.status == 0, time.monotonic() - began


def beside_highs(problems: list[AssignmentProblem], given: argparse.Namespace) -> None:
    print("| Problem | Cost | Bound | Seconds | HiGHS's cost | Proven | HiGHS's seconds |")
    print("|---" * 7 + "|")
    ours, theirs = 0.0, 0.0
    for problem in problems:
        own = hybridsched.divide(problem, time_limit=given.time_limit, seed=given.seed)
        cost, is_proven, seconds = by_highs(problem, given.time_limit)
        ours, theirs = ours + own.seconds, theirs + seconds
        cells = problem.name, own.cost, own.lower_bound, f"{own.seconds:.2f}"
        print(
            "|", " | ".join(map(str, (*cells, cost, is_proven, f"{seconds:.2f}"))), "|", flush=True
        )
    print(f"\nIn all {ours:.1f} s, against {theirs:.1f} s: {theirs / ours:.1f} times sooner.")


def published(problems: list[AssignmentProblem], given: argparse.Namespace) -> None:
    """Mean percentages above the optimum. The thesis's .gap problems had profits of 35 − cost."""
    best = [hybridsched.divide(problem, time_limit=given.time_limit).cost for problem in problems]
    print("| Method | Above the optimum, % | The same on profits, % | Optima | Seconds |")
    print("|---" * 5 + "|")
    profits = [35 * p.items - cost for p, cost in zip(problems, best, strict=True)]
    for label, (method, parameters) in _VARIANTS.items():
        options = {"method": method, "parameters": parameters, "seed": given.seed}
        runs = [hybridsched.divide(p, time_limit=given.time_limit, **options) for p in problems]
        excess = np.array([run.cost for run in runs]) - best
        means = [f"{100 * np.mean(excess / base):.2f}" for base in (best, profits)]
        means[1] = "" if problems[0].clusters else means[1]
        seconds = statistics.fmean(run.seconds for run in runs)
        print(f"| {label} | {' | '.join(means)} | {(excess == 0).sum()} | {seconds:.2f} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problems", nargs="+")
    parser.add_argument("--published", action="store_true")
    parser.add_argument("--time-limit", type=float, default=30)
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    compile_division_kernels(published=True)
    (published if given.published else beside_highs)([*map(problem_named, given.problems)], given)


if __name__ == "__main__":
    main()
