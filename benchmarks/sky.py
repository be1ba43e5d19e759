"""The sky: the time to find its windows, what it costs a plan, and Trimble Planning's values.

python -m benchmarks.sky windows
python -m benchmarks.sky plans NETWORK[@BASE]... [--time-limit SECONDS] [--seed N]
python -m benchmarks.sky reference 20160331.alm
"""

import argparse
import itertools
import random
import resource
import tempfile
import time
import warnings
from pathlib import Path
from typing import Any

import hybridsched
from benchmarks.days import RULES
from hybridsched import Horizon, Network, Session, Station
from hybridsched.core.problem import Problem
from hybridsched.runtime.threads import usable_cores
from hybridsched.solver.warm_up import compile_kernels
from hybridsched.survey.rules import Rules
from tests.oracles import sky as synthetic

STATIONS, DAYS, SEED = 500, 60, 17
PEER_STATIONS = 20  # The peer's time is scaled up from so many.
DATES = {"start": synthetic.START, "timezone": "Europe/Paris"}
# The time, the mask, and then the satellites, PDOP, HDOP and VDOP at 43.6° N, 1.45° E.
TRIMBLE = [
    ("2016-03-31T02:00Z", 0, 11, 1.35, 0.84, 1.06),
    ("2016-03-31T13:00Z", 10, 10, 1.72, 0.82, 1.51),
]


def synthetic_almanac(has_all: bool = False) -> hybridsched.Almanac:
    others = synthetic.GALILEO | synthetic.GLONASS | synthetic.BEIDOU
    texts = [synthetic.yuma_text(), *[synthetic.tle_text(others)] * has_all]
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, str(n)) for n in range(len(texts))]
        for path, text in zip(paths, texts, strict=True):
            path.write_text(text, encoding="utf-8")
        return hybridsched.read_almanac(*paths)


def random_horizon(rng: random.Random) -> Horizon:
    return Horizon([(azimuth, rng.uniform(0, 40)) for azimuth in range(0, 360, 10)])


def windows() -> None:
    """The peer is the checker's NumPy code, which finds the same closures."""
    rng = random.Random(SEED)
    marks = [Station(f"M{n}", 45 + rng.random() / 2, 6 + rng.random() / 2) for n in range(STATIONS)]
    sessions = [Session(a.name, [a.name, b.name]) for a, b in itertools.pairwise(marks)]
    network = Network(
        sessions, stations=marks, horizons={m.name: random_horizon(rng) for m in marks}
    )
    print(
        "| Satellites | Hours | Seconds | Peak MB | NumPy's seconds / ours |\n" + "|---" * 5 + "|"
    )
    for has_all, hours in (False, "08:00-17:00"), (False, "00:00-24:00"), (True, "08:00-17:00"):
        options: dict[str, Any] = RULES | DATES | {"day": hours, "speed": 60}
        options["almanac"] = almanac = synthetic_almanac(has_all)
        Problem.of(network, Rules.of(network, sky_days=1, **options))  # This loads the kernels.
        began = time.monotonic()
        Problem.of(
            network, rules := Rules.of(network, sky_days=DAYS, **options), threads=usable_cores()
        )
        seconds, began = time.monotonic() - began, time.monotonic()
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**10
        for day in range(1, DAYS + 1):
            for mark in marks[:PEER_STATIONS]:
                rules.day.sky.closures(mark.name, day)
        ratio = (time.monotonic() - began) * STATIONS / PEER_STATIONS / seconds
        print(f"| {len(almanac.satellites)} | {hours} | {seconds:.1f} | {peak:.0f} | {ratio:.0f} |")


def plans(names: list[str], time_limit: float, seed: int) -> None:
    """The peer is the same search without an almanac."""
    compile_kernels(days=True)
    print("| Network | Sky | Days (bound) | Gap, % | Cost / without |\n" + "|---" * 5 + "|")
    for name in names:
        path, _, base = name.partition("@")
        network, rng, without = hybridsched.read(path), random.Random(SEED), None
        obstructed = {s.name: random_horizon(rng) for s in network.stations if rng.random() < 0.2}
        gps = {"almanac": synthetic_almanac(), **DATES}
        zone = f"Etc/GMT{-round(network.stations[0].longitude / 15):+}"
        for title, horizons, options in (
            ("No almanac", {}, {}),
            ("Open, four constellations", {}, gps | {"almanac": synthetic_almanac(True)}),
            ("Open, GPS", {}, gps),
            ("A fifth obstructed, GPS", obstructed, gps),
        ):
            network.horizons = horizons
            options = options | {"timezone": zone} if options else {}
            options |= RULES | {"base": base or None, "speed": 50 if network.unit == "km" else None}
            result = hybridsched.solve(network, time_limit=time_limit, seed=seed, **options)
            without = without or result.cost
            days = f"{result.days} ({result.days_lower_bound})"
            figures = f"{100 * result.gap:.1f} | {result.cost / without:.3f}"
            print(f"| {Path(name).name} | {title} | {days} | {figures} |", flush=True)


def reference(path: str) -> None:
    print("| Time | Satellites (Trimble's) | PDOP | HDOP | VDOP |\n" + "|---" * 5 + "|")
    almanac, place = hybridsched.read_almanac(path), [Station("Toulouse", 43.6, 1.45)]
    for at, mask, count, *dops in TRIMBLE:
        (own,) = hybridsched.sky(place, almanac=almanac, at=at, mask=mask).samples
        pairs = zip((own.pdop, own.hdop, own.vdop), dops, strict=True)
        cells = [f"{own.satellites} ({count})", *(f"{a:.3f} ({b})" for a, b in pairs)]
        print(f"| {at} | {' | '.join(cells)} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", choices=["windows", "plans", "reference"])
    parser.add_argument("files", nargs="*")
    parser.add_argument("--time-limit", type=float, default=30)
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    warnings.simplefilter("ignore", hybridsched.InputWarning)
    if given.table == "windows":
        windows()
    elif given.table == "plans":
        plans(given.files, given.time_limit, given.seed)
    else:
        reference(*given.files)


if __name__ == "__main__":
    main()
