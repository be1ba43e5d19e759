"""Sequential ordering problems beside a plain CP-SAT model: a circuit with positions.

python -m benchmarks.ordering FILE.sop...
"""

import argparse
import time
from pathlib import Path

from ortools.sat.python import cp_model

import hybridsched
from hybridsched.solver.warm_up import compile_kernels


def by_cp_sat(network: hybridsched.Network, seconds: float, seed: int) -> str:
    """Its cost, its bound and its time. The model is built off the clock."""
    costs, nodes = network._travel.costs, range(len(network.sessions) + 1)
    rules = {(int(a) - 1, int(s.name) - 1) for s in network.sessions for a in s.after}
    model = cp_model.CpModel()
    position = [model.new_int_var(0, len(nodes) - 1 if node else 0, "") for node in nodes]
    arcs = [(a, b, model.new_bool_var("")) for a in nodes for b in nodes if a != b]
    arcs = [arc for arc in arcs if (arc[1], arc[0]) not in rules]
    model.add_circuit(arcs)
    for a, b, is_taken in (arc for arc in arcs if arc[1]):
        model.add(position[b] == position[a] + 1).only_enforce_if(is_taken)
    for a, b in rules:
        model.add(position[a] < position[b])
    model.minimize(sum(int(costs[a, b]) * is_taken for a, b, is_taken in arcs))
    solver = cp_model.CpSolver()
    options = solver.parameters
    options.max_time_in_seconds, options.num_workers, options.random_seed = seconds, 2, seed
    is_found = solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    cost = f"{solver.objective_value:,.0f}" if is_found else "No plan"
    return f"{cost} ({solver.best_objective_bound:,.0f}) | {solver.wall_time:.1f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--time-limit", type=float, default=20)
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    compile_kernels(days=True)
    print("| File | Cost (bound) | Gap, % | Seconds | CP-SAT's cost (bound) | Seconds |")
    print("|---" * 6 + "|")
    for path in given.files:
        network, began = hybridsched.read(path), time.monotonic()
        ours = hybridsched.solve(network, time_limit=given.time_limit, seed=given.seed)
        cells = [path.stem, f"{ours.cost:,.0f} ({ours.lower_bound:,.0f})", f"{100 * ours.gap:.1f}"]
        cells += [
            f"{time.monotonic() - began:.1f}",
            by_cp_sat(network, given.time_limit, given.seed),
        ]
        print("|", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()
