"""Routing files with rounded distances, beside PyVRP. Each has one thread.

python -m benchmarks.routing FILE.vrp=BEST_KNOWN...
"""

import argparse
from pathlib import Path

import hybridsched
from hybridsched.solver.warm_up import compile_kernels


def main() -> None:
    import pyvrp
    from pyvrp.stop import MaxRuntime

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+")
    parser.add_argument("--time-limit", type=float, default=30)
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    compile_kernels(days=True)
    print("| File | Above the best known, % | PyVRP, % | Gap, % |\n" + "|---" * 4 + "|")
    for name in given.files:
        path, _, best = name.rpartition("=")
        network, seconds = hybridsched.read(path), given.time_limit
        ours = hybridsched.solve(network, time_limit=seconds, seed=given.seed, threads=1)
        peer = pyvrp.solve(pyvrp.read(path, "round"), MaxRuntime(seconds), seed=given.seed)
        figures = ours.cost / float(best) - 1, peer.cost() / float(best) - 1, ours.gap
        print("|", " | ".join([Path(path).stem, *(f"{100 * x:.2f}" for x in figures)]), "|")


if __name__ == "__main__":
    main()
