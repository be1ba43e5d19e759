"""Several parties beside one party from a base, and the division of a network among them.

python -m benchmarks.parties NETWORK[@BASE]:PARTIES... [--speed KMH] [--divide]
"""

import argparse
import multiprocessing
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import hybridsched
from benchmarks.days import RULES
from hybridsched.solver.division.warm_up import compile_division_kernels
from hybridsched.solver.warm_up import compile_kernels


def _run(command: str, path: str, options: dict[str, Any]) -> dict[str, Any]:
    compile_kernels(days=True, parties=True)
    compile_division_kernels()
    network, began = hybridsched.read(path), time.monotonic()
    result = getattr(hybridsched, command)(network, **options).to_dict()
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / (2**20 if sys.platform == "darwin" else 2**10)
    return result | {"seconds": time.monotonic() - began, "megabytes": megabytes}


def measured(command: str, path: str, **options: Any) -> dict[str, Any]:
    """The result of a run in a process of its own, with its time and its peak memory."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_run, command, path, options).result()


def _row(path: str, bases: str, result: dict[str, Any], one: dict[str, Any] | None) -> None:
    cells = [Path(path).stem, str(len(result.get("parties") or result.get("groups") or [1])), bases]
    cells.append(f"{result['days']} ({result['days_lower_bound']})" if "days" in result else "")
    cells.append(f"{result['cost']:,.0f} ({result['lower_bound']:,.0f})")
    cells.append(f"{result['cost'] / one['cost']:.2f}" if one else "")
    cells += [f"{result['seconds']:.1f}", f"{result['megabytes']:.0f}"]
    print("|", " | ".join(cells), "|", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("networks", nargs="+")
    parser.add_argument("--speed", type=float)
    parser.add_argument("--divide", action="store_true")
    parser.add_argument("--time-limit", type=float, default=30)
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    search = {"time_limit": given.time_limit, "seed": given.seed}
    print("| Network | Parties | Bases | Days | Cost | Cost / one party's | Seconds | MB |")
    print("|---" * 8 + "|")
    for name in given.networks:
        place, _, count = name.rpartition(":")
        path, _, base = place.partition("@")
        if given.divide:
            _row(path, "Chosen", measured("divide", path, parties=int(count), **search), None)
            continue
        options, one = RULES | search | {"speed": given.speed}, None
        if base:
            one = measured("solve", path, base=base, **options)
            _row(path, base, one, one)
            _row(path, base, measured("solve", path, base=base, parties=int(count), **options), one)
        _row(path, "Chosen", measured("solve", path, parties=int(count), **options), one)


if __name__ == "__main__":
    main()
