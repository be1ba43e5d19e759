"""Runs hybridsched beside LKH, a plain CP-SAT circuit and OR-Tools routing, one run at a time.

    python -m benchmarks.run [NETWORK...] [--peers lkh,cpsat] [--seeds 3] [--plot over-time.png]

Without networks it generates synthetic ones. It needs the `benchmarks` extra and a quiet machine.
"""

import argparse
import json
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import asdict, replace
from pathlib import Path

import hybridsched
from benchmarks.measure import Measurement, measured
from benchmarks.peers import PEERS
from benchmarks.tables import plot, table
from hybridsched.runtime.threads import usable_cores
from hybridsched.writers.network_json import network_to_json

_GENERATED = {
    "synthetic-roads-60": {"stations": 40, "sessions": 60, "travel": "roads"},
    "synthetic-hills-150": {"stations": 80, "sessions": 150, "travel": "hills"},
    "synthetic-mixed-100": {"stations": 55, "sessions": 100, "sizes": [3, 2], "travel": "roads"},
    "synthetic-region-1000": {"stations": 520, "sessions": 1000},
}
# Past these sizes a peer's matrix or model takes gigabytes, or LKH takes many minutes.
_MOST_SESSIONS = {"lkh": 3000, "routing": 3000, "cpsat": 1100}


def runs_on(network: str, options: argparse.Namespace) -> Iterator[Measurement]:
    seeds, sessions = range(options.seeds), len(hybridsched.read(network).sessions)
    ours = Measurement(network, "hybridsched", 0, options.threads, options.time_limit)
    yield from (measured(replace(ours, seed=seed)) for seed in seeds)
    for peer in (peer for peer in options.peers if sessions <= _MOST_SESSIONS[peer]):
        for seed in seeds if peer == "cpsat" else [0]:  # The others take no seed.
            yield (theirs := measured(replace(ours, solver=peer, seed=seed)))
        if peer == "lkh" and options.race:
            for threads in sorted({options.threads, 1}, reverse=True):
                name = f"hybridsched in LKH's time, threads: {threads}"
                racing = replace(ours, solver=name, threads=threads, time_limit=theirs.seconds)
                yield from (measured(replace(racing, seed=seed)) for seed in seeds)


def generated(folder: Path) -> Iterator[str]:
    for name, recipe in _GENERATED.items():
        path = folder / f"{name}.json"
        path.write_text(network_to_json(hybridsched.generate(**recipe)), encoding="utf-8")
        yield str(path)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("networks", nargs="*", metavar="NETWORK")
    parser.add_argument("--peers", default=",".join(PEERS), help="by commas; may be empty")
    parser.add_argument("--race", action="store_true", help="also run with LKH's time as the limit")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--time-limit", type=float, default=30)
    parser.add_argument("--threads", type=int, default=usable_cores())
    parser.add_argument("--plot", type=Path, help="cost and bound over time, as .png or .svg")
    parser.add_argument("--json", type=Path, help="every measurement")
    options = parser.parse_args()
    options.peers = [peer for peer in options.peers.split(",") if peer]
    if options.seeds < 1 or not set(options.peers) <= PEERS.keys():
        parser.error(f"give at least one seed, and peers from {', '.join(PEERS)}")

    runs = []
    with tempfile.TemporaryDirectory() as folder:
        for network in options.networks or generated(Path(folder)):
            for run in runs_on(network, options):
                print(
                    f"{Path(network).stem}, {run.solver}: {run.cost} in {run.seconds:.2f} s",
                    file=sys.stderr,
                )
                runs.append(run)
    print(table(runs))
    if options.json:
        options.json.write_text(json.dumps({"format": 1, "runs": [asdict(run) for run in runs]}))
    if options.plot:
        plot(runs, options.plot)


if __name__ == "__main__":
    try:
        main()
    except hybridsched.InputError as error:
        sys.exit(f"Error: {error}")
