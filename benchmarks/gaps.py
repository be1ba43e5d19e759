"""Measures how often a plan is proven, and the gap otherwise, on networks that nobody chose.

    python -m benchmarks.gaps [plain] [days] [spare] [--time-limit 15]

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


def rules_for(kind, network):
    if kind == "days":
        speed = 50 if network.unit == "km" else None
        day = {"day": "08:00-17:00", "session_minutes": 45, "setup_minutes": 10, "speed": speed}
        return day | {"base": central_station(network)}
    return {"receivers": 4} if kind == "spare" else {}


def central_station(network):
    latitude = median(station.latitude for station in network.stations)
    longitude = median(station.longitude for station in network.stations)
    return min(
        network.stations, key=lambda s: abs(s.latitude - latitude) + abs(s.longitude - longitude)
    ).name


def row(kind, sessions, time_limit):
    results = []
    for travel, seed in itertools.product(TRAVEL, SEEDS[kind]):
        network = hybridsched.generate(
            sessions // 2 + 5, sessions, sizes=[3], travel=travel, seed=seed
        )
        results.append(
            hybridsched.solve(network, time_limit=time_limit, **rules_for(kind, network))
        )
    proven = sum(result.status == "optimal" for result in results)
    gaps = ", ".join(f"{100 * r.gap:.2f}" for r in results if r.status != "optimal")
    days = ", ".join(f"{r.days} ({r.days_lower_bound})" for r in results if r.days)
    return f"| {kind} | {sessions} | {proven} of {len(results)} | {gaps} | {days} |"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kinds", nargs="*", default=list(SEEDS), help="plain, days or spare")
    parser.add_argument("--time-limit", type=float, default=15)
    options = parser.parse_args()
    print(
        "| Kind | Sessions | Proven | Gaps of the others, % | Days (bound) |\n" + "|---" * 5 + "|"
    )
    for kind, sessions in itertools.product(options.kinds, SESSIONS):
        print(row(kind, sessions, options.time_limit), flush=True)


if __name__ == "__main__":
    main()
