"""From a list of marks to a timetable with independent repeats, beside a plain peer.

python -m benchmarks.repeats [LIST@BASE | LIST:MARKS:SEED | synthetic:MARKS:SEED]...

LIST:MARKS:SEED takes a seeded subset of a station list. The peer makes two passes along one tour,
in fours, the second shifted by two, and times them with a plain CP-SAT model.
"""

import argparse
import math
import time
from itertools import combinations, pairwise, permutations
from pathlib import Path
from typing import Any

import numpy as np
from scipy.optimize import linear_sum_assignment

import hybridsched
from benchmarks.peers import Limits, cpsat_circuit
from hybridsched import LocalStation, Network, Plan, Session, Standard, Step
from hybridsched.solver.design.warm_up import compile_design_kernels
from hybridsched.solver.warm_up import compile_kernels
from hybridsched.survey.network import straight_lines

RECEIVERS, DAY, SESSION, SETUP, OFFSET = 4, 540, 45, 10, 180
REPEATS = {"repeat_days": True, "repeat_offset": OFFSET}
_SPEED, _REACH_KM = 25, 18  # On a list that reaches further from its base, the speed grows with it.
_SYNTHETIC = ["synthetic:40:101", "synthetic:70:102", "synthetic:100:103"]


def campaign(name: str) -> tuple[list[Any], str]:
    """The stations, and the base among them. A subset's base is its most central station."""
    if "@" in name:
        path, _, base = name.rpartition("@")
        return list(hybridsched.read_stations(path)), base
    path, marks, seed = name.rsplit(":", 2)
    rng, count = np.random.default_rng(int(seed)), int(marks) + 1
    if path == "synthetic":
        points = rng.uniform(0, 25_000, (count, 2)).tolist()
        stations: list[Any] = [LocalStation(f"M{n:03}", *p) for n, p in enumerate(points)]
    else:  # Of the stations that are nearest a random one, a third are drawn.
        listed = hybridsched.read_stations(path)
        lines, everyone = straight_lines(listed, path), np.arange(len(listed))
        km = lines._between(np.full(len(listed), rng.integers(len(listed))), everyone)
        drawn = rng.choice(np.argsort(km, kind="stable")[: 3 * count], count, replace=False)
        stations = [listed[n] for n in sorted(drawn)]
    return stations, stations[int(distances(stations).sum(axis=1).argmin())].name


def distances(stations: list[Any]) -> np.ndarray:
    origins, ends = np.indices((len(stations),) * 2).reshape(2, -1)
    return straight_lines(stations, "")._between(origins, ends).reshape(len(stations), -1)


def two_passes(km: np.ndarray, marks: list[int], limits: Limits) -> list[list[int]]:
    """Fours along two laps of a short tour. The second lap is shifted by two against the first."""
    cycles: list[list[int] | None] = []
    metres = np.rint(1000 * km[np.ix_(marks, marks)]).astype(np.int64)
    cpsat_circuit(metres, limits, lambda cycle, _: cycles.append(cycle))
    tour = [marks[n] for n in [cycle for cycle in cycles if cycle][-1]]
    if len(tour) % RECEIVERS == 2:  # The shift then comes of itself, and no receiver is spare.
        starts = list(range(0, 2 * len(tour), RECEIVERS))
    else:
        starts = [start + shift for shift in (0, 2) for start in range(0, len(tour), RECEIVERS)]
    return [[tour[(start + n) % len(tour)] for n in range(RECEIVERS)] for start in starts]


def matched(km: np.ndarray, origins: list[int], ends: list[int]) -> list[int]:
    """The ends, in the order of the origins that reach them with the least driving."""
    return [ends[n] for n in linear_sum_assignment(km[np.ix_(origins, ends)])[1]]


def timetable(
    km: np.ndarray, sessions: list[list[int]], base: int, pace: float, limits: Limits
) -> list[tuple[int, int, int]] | None:
    """Each session's day, start and number, for the fewest days and then the least driving."""
    from ortools.sat.python import cp_model

    model, groups, count = cp_model.CpModel(), [[base] * RECEIVERS, *sessions], len(sessions)
    start = [model.new_int_var(0, DAY - SESSION, "") for _ in groups]
    day = [model.new_int_var(0, count, "") for _ in groups]
    arcs, costs = [], []
    for i, j in permutations(range(count + 1), 2):
        legs, used = km[groups[i], matched(km, groups[i], groups[j])], model.new_bool_var("")
        drive = math.ceil(pace * legs.max())
        arcs.append((i, j, used))
        costs.append(round(100 * legs.sum()) + 1_000_000 * (i == 0))
        if i == 0:  # A day is known by the number of its first session.
            model.add(start[j] >= drive + SETUP).only_enforce_if(used)
            model.add(day[j] == j).only_enforce_if(used)
        elif j == 0:
            model.add(start[i] + SESSION + drive <= DAY).only_enforce_if(used)
        else:
            model.add(start[j] >= start[i] + SESSION + drive + SETUP).only_enforce_if(used)
            model.add(day[j] == day[i]).only_enforce_if(used)
    model.add_multiple_circuit(arcs)
    pairs = [(i, j) for i, j in combinations(range(1, count + 1), 2) if {*groups[i]} & {*groups[j]}]
    independent = {pair: model.new_bool_var("") for pair in pairs}
    for (i, j), holds in independent.items():
        is_later = model.new_bool_var("")
        model.add(day[i] != day[j]).only_enforce_if(holds)
        model.add(start[j] - start[i] >= OFFSET).only_enforce_if(holds, is_later)
        model.add(start[i] - start[j] >= OFFSET).only_enforce_if(holds, ~is_later)
    for mark in {mark for session in sessions for mark in session}:
        model.add_bool_or(
            v for (i, j), v in independent.items() if mark in {*groups[i]} & {*groups[j]}
        )
    model.minimize(cp_model.LinearExpr.weighted_sum([arc[2] for arc in arcs], costs))
    solver = cp_model.CpSolver()
    # With fewer than eight workers, CP-SAT leaves out most of its neighbourhood searches.
    solver.parameters.num_workers, solver.parameters.random_seed = (
        max(limits.threads, 8),
        limits.seed,
    )
    solver.parameters.max_time_in_seconds = limits.seconds
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None
    return sorted(
        (solver.value(day[n]), solver.value(start[n]), n - 1) for n in range(1, count + 1)
    )


def by_peer(
    stations: list[Any], rules: dict[str, Any], given: argparse.Namespace
) -> tuple[int, float] | None:
    """The peer's days and driving, by the product's checker. Its tour is off the clock."""
    names, km = [station.name for station in stations], distances(stations)
    base = names.index(rules["base"])

    def limits(seconds: float) -> Limits:
        return Limits(time.monotonic() + seconds, given.threads or 8, given.seed)

    sessions = two_passes(km, [n for n in range(len(names)) if n != base], limits(10))
    rows = timetable(km, sessions, base, 60 / rules["speed"], limits(given.time_limit))
    if rows is None:
        return None
    steps, standing, number = [], [base] * RECEIVERS, 0
    for before, (day, start, session) in pairwise([(None,), *rows]):
        if day != before[0]:
            standing, number = [base] * RECEIVERS, number + 1
        standing = matched(km, standing, sessions[session])
        receivers = {f"R{n}": names[mark] for n, mark in enumerate(standing, 1)}
        steps.append(Step(f"S{session}", receivers, day=number, start=start))
    listed = [Session(f"S{n}", [names[mark] for mark in marks]) for n, marks in enumerate(sessions)]
    verdict = hybridsched.check(Network(listed, stations=stations), Plan(steps), **rules, **REPEATS)
    if not verdict.valid:
        raise SystemExit(f"The peer's plan is not valid: {verdict.violations[0]}")
    return number, verdict.cost


def by_product(
    stations: list[Any], rules: dict[str, Any], given: argparse.Namespace
) -> tuple[int, float]:
    """`design`, and then `solve`, which is not handed the design's timetable."""
    search = {"time_limit": given.time_limit, "seed": given.seed, "threads": given.threads}
    standard, day = Standard(skip=[rules["base"]]), rules if given.with_day else {}
    design = hybridsched.design(
        stations, receivers=RECEIVERS, standard=standard, **day, **REPEATS, **search
    )
    result = hybridsched.solve(design.network, **rules, **search)
    return result.days, result.cost


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("lists", nargs="*", default=_SYNTHETIC)
    parser.add_argument("--time-limit", type=float, default=30, help="for each step")
    parser.add_argument("--with-day", action="store_true", help="give `design` the working day")
    parser.add_argument("--threads", type=int)
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    compile_kernels(days=True)
    compile_design_kernels(timed=True)
    print("| List | Marks | km/h | Days | km | Peer's days | Peer's km | km / peer's |")
    print("|---" * 8 + "|")
    for name in given.lists:
        stations, base = campaign(name)
        reach = distances(stations)[[station.name for station in stations].index(base)].max()
        speed = _SPEED if "@" in name else max(_SPEED, round(_SPEED * reach / _REACH_KM))
        rules = {"day": "08:00-17:00", "session_minutes": SESSION, "setup_minutes": SETUP}
        rules |= {"speed": speed, "base": base}
        (days, km), peer = by_product(stations, rules, given), by_peer(stations, rules, given)
        cells = [Path(name).name, len(stations) - 1, speed, days, f"{km:.0f}"]
        cells += [peer[0], f"{peer[1]:.0f}", f"{km / peer[1]:.3f}"] if peer else ["No plan", "", ""]
        print("|", " | ".join(map(str, cells)), "|", flush=True)


if __name__ == "__main__":
    main()
