"""Working days from a base beside PyVRP, and .vrp files on their own.

python -m benchmarks.days NETWORK@BASE... FILE.vrp... [--method NAME]
"""

import argparse
import time
from pathlib import Path

import numpy as np
from scipy.optimize import linear_sum_assignment

import hybridsched
from hybridsched.solver.registry import PUBLISHED
from hybridsched.solver.warm_up import compile_kernels

DAY, SESSION, SETUP = 540, 45, 10
RULES = {"day": "08:00-17:00", "session_minutes": SESSION, "setup_minutes": SETUP}
SCALE = 100  # PyVRP takes whole numbers.


def changeovers(network: hybridsched.Network, base: str) -> tuple[np.ndarray, np.ndarray]:
    """The sum and the longest move of each cheapest changeover. The base comes first."""
    travel, size = network._travel, len(network.sessions[0].stations)
    if network.unit != "minutes" or any(len(s.stations) != size for s in network.sessions):
        raise SystemExit("PyVRP needs a table in minutes, and sessions of one size.")
    groups = [travel._numbers(s) for s in ([base] * size, *(s.stations for s in network.sessions))]
    sums, longest = np.zeros((2, len(groups), len(groups)), dtype=np.int64)
    for i, origins in enumerate(groups):
        for j, ends in enumerate(groups):
            legs = travel._between(origins.repeat(size), np.tile(ends, size)).reshape(size, size)
            moves = np.rint(SCALE * legs[linear_sum_assignment(legs)])
            sums[i, j], longest[i, j] = moves.sum(), moves.max()
    return sums, longest


def by_pyvrp(
    network: hybridsched.Network, base: str, seconds: float, seed: int
) -> tuple[int, float] | None:
    """PyVRP's days and travel. Its matrices are made off the clock."""
    import pyvrp
    from pyvrp.stop import MaxRuntime

    sums, longest = changeovers(network, base)
    count, work = len(network.sessions), SCALE * (SESSION + SETUP)
    # A day costs as much as the dearest way out and back many times over, so that days come first.
    day_price = 10 * int((sums[0] + sums[:, 0]).max())
    data = pyvrp.ProblemData(
        [pyvrp.Location(0, 0) for _ in sums],
        [pyvrp.Client(n, service_duration=work) for n in range(1, count + 1)],
        [pyvrp.Depot(0)],
        [pyvrp.VehicleType(count, fixed_cost=day_price, shift_duration=SCALE * DAY)],
        [sums],
        [longest],
    )
    best = pyvrp.solve(data, MaxRuntime(seconds), seed=seed, display=False).best
    return (best.num_routes(), best.distance() / SCALE) if best.is_feasible() else None


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("networks", nargs="+")
    parser.add_argument("--time-limit", type=float, default=30)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--method", default="auto")
    given = parser.parse_args()
    compile_kernels(published=given.method in PUBLISHED, days=True)
    print("| Network | Days (bound) | Cost (bound) | Seconds | PyVRP's days | Cost / PyVRP's |")
    print("|---" * 6 + "|")
    for name in given.networks:
        path, _, base = name.partition("@")
        network = hybridsched.read(path) if base else hybridsched.read(path, unrounded=True)
        rules, began = {**RULES, "base": base} if base else {}, time.monotonic()
        search = {"method": given.method, "time_limit": given.time_limit, "seed": given.seed}
        ours = hybridsched.solve(network, **search, **rules)
        cells = [
            Path(path).stem,
            f"{ours.days} ({ours.days_lower_bound})",
            f"{ours.cost:.2f} ({ours.lower_bound:.2f})",
            f"{time.monotonic() - began:.1f}",
        ]
        if base and (peer := by_pyvrp(network, base, given.time_limit, given.seed)):
            cells += [str(peer[0]), f"{ours.cost / peer[1]:.4f} (of {peer[1]:g})"]
        elif base:
            cells += ["No plan", ""]
        print("|", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()
