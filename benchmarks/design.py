"""Designs through the command line, each checked from its files by design_rules.py.

python -m benchmarks.design STATIONS... [--synthetic COUNT...] [--receivers 3 4 5 6]
"""

import argparse
import csv
import itertools
import json
import math
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from pathlib import Path

import numpy as np
from pyproj import Geod

from tests.oracles.designs import Requirements, broken_rules

STANDARDS = {
    "double": Requirements(),
    "icsm-2a": Requirements(2, 40, 3),
    "icsm-a": Requirements(2, 20, 2),
}
GEOD = Geod(ellps="WGS84")


def rows(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def synthetic(count: int, folder: Path) -> Path:
    """Stations spread evenly at random, about 2 km apart."""
    degrees = np.random.default_rng(count).uniform(0, 0.02 * count**0.5, (count, 2))
    lines = [f"P{n},{north:.6f},{east:.6f}\n" for n, (north, east) in enumerate(degrees)]
    path = folder / f"synthetic-{count}.csv"
    path.write_text("station,latitude,longitude\n" + "".join(lines))
    return path


def mean_tree_edge(places: np.ndarray) -> float:
    """Of the minimum spanning tree, by Prim's rule."""
    last, left, nearest, total = places[0], places[1:], np.full(len(places) - 1, np.inf), 0.0
    while len(left):
        metres = GEOD.inv(*np.broadcast_to(last, left.shape).T.tolist(), *left.T.tolist())[2]
        nearest = np.minimum(nearest, metres)
        pick = nearest.argmin()
        last, total = left[pick], total + nearest[pick]
        left, nearest = np.delete(left, pick, axis=0), np.delete(nearest, pick)
    return total / (len(places) - 1)


def judged(
    job: Path, receivers: int, demands: Requirements
) -> tuple[int, int, int, float, list[str]]:
    """The stations, sessions, counting bound, baseline ratio and broken rules."""
    at = {
        r["station"]: (float(r["longitude"]), float(r["latitude"]))
        for r in rows(job / "stations.csv")
    }
    members, pairs = defaultdict(list), defaultdict(list)
    for row in rows(job / "sessions.csv"):
        members[row["session"]] += (
            row["stations"].split() if "stations" in row else [row["station"]]
        )
    for row in rows(job / "baselines.csv"):
        pairs[row["session"]].append((row["from"], row["to"]))
    faults = list(broken_rules(list(at), [(members[s], pairs[s]) for s in members], demands))
    faults += ["receivers"] * any(len(own) > receivers for own in members.values())
    occupations = 2 * len(at) + math.ceil(len(at) * demands.three_times_percent / 100)
    mean = np.mean([GEOD.inv(*at[a], *at[b])[2] for own in pairs.values() for a, b in own])
    ratio = mean / mean_tree_edge(np.array(list(at.values())))
    return len(at), len(members), math.ceil(occupations / receivers), float(ratio), faults


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("lists", nargs="*", type=Path)
    parser.add_argument("--synthetic", nargs="+", type=int, default=[])
    parser.add_argument("--receivers", nargs="+", type=int, default=[3, 4, 5, 6])
    parser.add_argument("--standards", nargs="+", choices=STANDARDS, default=["double", "icsm-2a"])
    parser.add_argument("--time-limit", default="30")
    given, missed = parser.parse_args(), False
    print("| List | n | Standard | r | Sessions | Bound | Ratio | Worst mm | s | Rules |")
    print("|---" * 10 + "|")
    with tempfile.TemporaryDirectory() as scratch:
        job = Path(scratch, "job")

        def run(path: Path, *more: str) -> dict:
            command = [sys.executable, "-m", "hybridsched", "design", path, "--out", job, "--force"]
            return json.loads(subprocess.check_output([*command, "--json", *more]))

        run(synthetic(5, job.parent), "--receivers=3")  # Any compiling is done off the clock.
        lists = given.lists + [synthetic(count, job.parent) for count in given.synthetic]
        for path, standard, r in itertools.product(lists, given.standards, given.receivers):
            began = time.monotonic()
            result = run(
                path,
                f"--receivers={r}",
                f"--standard={standard}",
                f"--time-limit={given.time_limit}",
            )
            seconds = time.monotonic() - began
            stations, sessions, bound, ratio, faults = judged(job, r, STANDARDS[standard])
            missed |= bool(faults) or sessions > math.ceil(1.05 * bound)
            figures = f"{ratio:.2f}", f"{result['weakest_station']['sd_mm']:.1f}", f"{seconds:.1f}"
            cells = (
                path.stem,
                stations,
                standard,
                r,
                sessions,
                bound,
                *figures,
                ", ".join(faults) or "hold",
            )
            print("|", " | ".join(map(str, cells)), "|", flush=True)
    sys.exit(missed)


if __name__ == "__main__":
    main()
