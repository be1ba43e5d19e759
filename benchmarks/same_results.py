"""Prints the results of repeatable runs, so that two versions can be compared with `diff`.

    python benchmarks/same_results.py [STACK ...] [--networks FOLDER] > results.txt

Each run is limited by iterations, has a seed and uses one thread. A line gives the cost, the
bound and a digest of the whole plan. Only the public API is used, so any release can run it.
"""

import argparse
import hashlib
import sys
import time
from functools import partial
from pathlib import Path

import hybridsched
from hybridsched import generate, read

DAY = {"day": "08:00-17:00", "session_minutes": 45, "setup_minutes": 10}
PUBLISHED = "gps-ts", "gps-sa", "sa-opt", "osman-sa", "osman-fba", "osman-ba", "ts-sa", "multi-ts"
OWN = "auto", "exact", "tabu", "anneal"


def digest(value):
    return hashlib.sha256(repr(value).encode()).hexdigest()[:8]


def solve(network, **options):
    result = hybridsched.solve(network, seed=1, threads=1, **options)
    plan = digest(result.to_dict()["schedule"])
    return f"cost {result.cost} bound {result.lower_bound} days {result.days} plan {plan}"


def design(network, **options):
    result = hybridsched.design(network.stations, seed=1, threads=1, **options)
    sessions = [(session.stations, session.baselines) for session in result.network.sessions]
    return f"sessions {len(sessions)} bound {result.lower_bound} design {digest(sessions)}"


def with_ordering_rules(network):
    names = [session.name for session in network.sessions]
    sessions = [
        hybridsched.Session(session.name, session.stations, after=names[i // 2 : i][: i % 3 == 0])
        for i, session in enumerate(network.sessions)
    ]
    return hybridsched.Network(sessions, stations=network.stations, name="ordered")


def synthetic_runs():
    """Yields a stack, a label and a run, for networks that are shipped or generated."""
    malta, seychelles, hills = (read(f"synthetic-{n}") for n in ("malta", "seychelles", "hills"))
    region = read("synthetic-region")
    roads = generate(90, 130, sizes=[3], travel="roads", seed=11)
    mixed = generate(8, 10, sizes=[2, 3, 4], travel="hills", seed=12)
    ordered = with_ordering_rules(generate(16, 20, sizes=[2], seed=13))
    base = {"base": malta.stations[0].name}
    for method in OWN:
        run = partial(solve, method=method, iterations=3000)
        yield "tour", f"seychelles {method}", partial(run, seychelles)
        yield "tour", f"hills {method}", partial(run, hills, objective="elapsed")
        yield "tour", f"roads-130 {method}", partial(run, roads, iterations=600)
        yield "idle", f"malta {method}", partial(run, malta, iterations=600)
        yield "idle", f"mixed-10 {method}", partial(run, mixed, objective="elapsed", base="M1")
        yield "days", f"malta {method}", partial(run, malta, **DAY, **base, iterations=600)
        yield "days", f"seychelles {method}", partial(run, seychelles, **DAY, iterations=600)
        yield "days", f"ordered-20 {method}", partial(run, ordered, iterations=600)
    yield "tour", "region", partial(solve, region, iterations=300)
    for method in PUBLISHED:
        run = partial(solve, method=method, iterations=3000 if "sa" in method[-2:] else 60)
        yield "published", f"malta {method}", partial(run, malta)
        yield "published", f"hills {method}", partial(run, hills, iterations=300)
        if method.startswith("osman"):
            yield "published", f"malta days {method}", partial(run, malta, **DAY, **base)
    for standard, receivers in ("minimal", 3), ("double", 4), ("icsm-a", 5):
        run = partial(design, standard=standard, receivers=receivers, iterations=60_000)
        yield "design", f"seychelles {standard}", partial(run, seychelles)
        yield "design", f"mixed-10 {standard} exact", partial(run, mixed, method="exact")


def folder_runs(folder):
    """Each network folder below this one, as a plain order and with working days."""
    for path in sorted(table.parent for table in folder.rglob("sessions.csv")):
        network = read(path)
        if len(network.sessions) <= 300:
            speed = {"speed": 50} if network.unit == "km" else {}
            run = partial(solve, network, iterations=300)
            yield "folder", path.name, run
            if network.unit != "cost":  # Days need times or distances.
                yield "folder", f"{path.name} days", partial(run, **DAY, **speed)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("stacks", nargs="*", help="tour, idle, days, published, design, folder")
    parser.add_argument("--networks", type=Path, help="a folder of further networks")
    options = parser.parse_args()
    runs = [*synthetic_runs(), *(folder_runs(options.networks) if options.networks else ())]
    for stack, label, run in runs:
        if stack in options.stacks or not options.stacks:
            began = time.monotonic()
            try:
                outcome = run()
            except hybridsched.NoPlanError as error:
                outcome = error.status
            print(f"{stack}: {label}: {outcome}", flush=True)
            print(f"{time.monotonic() - began:6.1f} s  {stack}: {label}", file=sys.stderr)


if __name__ == "__main__":
    main()
