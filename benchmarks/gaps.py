"""Measures how often a plan is proven, and the gap otherwise, on networks that nobody chose.

    python -m benchmarks.gaps [plain] [days] [idle] [no-base] [spare] [proofs] [--time-limit 15]

Every combination of size, kind of travel and seed is generated and reported. The seeds were fixed
before the first run, and nothing is tuned on them.
"""

import argparse
import itertools
from statistics import median

import hybridsched

SESSIONS = 40, 150, 300
TRAVEL = "geodesic", "roads", "hills"
SEEDS = {"plain": (9001, 9002, 9003), "days": (9004,), "spare": (9005,)}
SEEDS |= {"idle": (9006,), "no-base": (9007,)}
PROOFS = [(150 + 50 * (n % 4), TRAVEL[n % 3], 9100 + n) for n in range(20)]


def rules_for(kind, network):
    if kind in ("days", "idle", "no-base"):
        speed = 50 if network.unit == "km" else None
        day = {"day": "08:00-17:00", "session_minutes": 45, "setup_minutes": 10, "speed": speed}
        return day | {"base": None if kind == "no-base" else central_station(network)}
    return {"receivers": 4} if kind == "spare" else {}


def central_station(network):
    latitude = median(station.latitude for station in network.stations)
    longitude = median(station.longitude for station in network.stations)
    return min(
        network.stations, key=lambda s: abs(s.latitude - latitude) + abs(s.longitude - longitude)
    ).name


def generated(sessions, travel, seed, sizes=(3,)):
    return hybridsched.generate(sessions // 2 + 5, sessions, sizes=sizes, travel=travel, seed=seed)


def print_proofs(time_limit):
    print("| Sessions | Travel | Seconds | Gap, % |\n" + "|---" * 4 + "|")
    for sessions, travel, seed in PROOFS:
        result = hybridsched.solve(generated(sessions, travel, seed), time_limit=time_limit)
        figures = f"{result.seconds:.1f} | {100 * result.gap:.2f}"
        print(f"| {sessions} | {travel} | {figures} |", flush=True)


def row(kind, sessions, time_limit):
    results = []
    for travel, seed in itertools.product(TRAVEL, SEEDS[kind]):
        network = generated(sessions, travel, seed, [2, 3] if kind == "idle" else [3])
        results.append(
            hybridsched.solve(network, time_limit=time_limit, **rules_for(kind, network))
        )
    proven = sum(result.status == "optimal" for result in results)
    gaps = ", ".join(f"{100 * r.gap:.2f}" for r in results if r.status != "optimal")
    days = ", ".join(f"{r.days} ({r.days_lower_bound})" for r in results if r.days)
    return f"| {kind} | {sessions} | {proven} of {len(results)} | {gaps} | {days} |"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kinds", nargs="*", default=list(SEEDS), help="or proofs, alone")
    parser.add_argument("--time-limit", type=float, default=15)
    options = parser.parse_args()
    if options.kinds == ["proofs"]:
        print_proofs(options.time_limit)
        return
    print(
        "| Kind | Sessions | Proven | Gaps of the others, % | Days (bound) |\n" + "|---" * 5 + "|"
    )
    for kind, sessions in itertools.product(options.kinds, SESSIONS):
        print(row(kind, sessions, options.time_limit), flush=True)


if __name__ == "__main__":
    main()
