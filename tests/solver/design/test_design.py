"""Designs, their bounds and their moves, against brute force and an independent check."""

import math
import threading
from dataclasses import asdict, replace
from itertools import combinations, combinations_with_replacement

import numpy as np
import pytest

import hybridsched
from hybridsched import LocalStation, Network, NoPlanError, Session, Standard, Station
from hybridsched.core.preanalysis import forecast
from hybridsched.heuristics.common.rng import new_rng
from hybridsched.heuristics.design import graph as net
from hybridsched.heuristics.design.construction import leapfrog
from hybridsched.heuristics.design.search import Search, completed
from hybridsched.heuristics.design.solution import Draft, tree_costs
from hybridsched.models.backends.choice import new_solver
from hybridsched.models.design.candidates import candidates
from hybridsched.models.design.counting import fewest_sessions
from hybridsched.models.design.mip import Selection
from hybridsched.readers.standard_toml import SHIPPED
from hybridsched.runtime.budget import Budget
from hybridsched.solver.design.request import brief_for, taking_part
from tests.oracles.designs import Demands, broken, is_connected

QUICK = {"iterations": 30_000, "threads": 1}


def marks(count, seed=0):
    points = np.random.default_rng(seed).uniform(0, 10_000, (count, 2)).tolist()
    return [LocalStation(f"m{n}", *point) for n, point in enumerate(points)]


def names(stations):
    return [station.name for station in stations]


def demands_of(standard):
    return Demands(**{key: getattr(standard, key) for key in asdict(Demands())})


def faults(stations, sessions, standard):
    trees = [(session.stations, session.baselines) for session in sessions]
    return list(broken(names(stations), trees, demands_of(standard)))


def random_standard(rng, stations):
    pairs = rng.permutation(list(combinations(names(stations), 2))).tolist()
    return Standard(
        occupations=int(rng.choice([1, 2, 2])),
        three_times_percent=int(rng.choice([0, 0, 40])),
        baselines_per_station=int(rng.choice([1, 2, 3])),
        survives_station_loss=bool(rng.random() < 0.7),
        longest_loop=int(rng.choice([0, 3, 4, 10])),
        repeated_percent=int(rng.choice([0, 0, 30])),
        require=pairs[: rng.integers(2)],
        forbid=pairs[2 : 2 + rng.integers(3)],
    )


def random_session(rng, stations, size, name):
    members = rng.choice(names(stations), size, replace=False).tolist()
    pairs = [(members[n], members[rng.integers(n)]) for n in range(1, size)]
    return Session(name, members, baselines=pairs)


def every_tree(stations, size):
    for members in combinations(names(stations), size):
        for pairs in combinations(combinations(members, 2), size - 1):
            if is_connected(members, map(frozenset, pairs)):
                yield members, pairs


def every_design(stations, size, count, standard, kept=()):
    """All valid designs with so many new sessions."""
    demands, given = demands_of(standard), [(s.stations, s.baselines) for s in kept]
    for chosen in combinations_with_replacement(list(every_tree(stations, size)), count):
        if not any(broken(names(stations), [*given, *chosen], demands)):
            yield chosen


def brief_of(stations, standard, receivers, kept=()):
    return brief_for(taking_part(stations, kept, standard), standard, receivers, kept)[0]


@pytest.mark.parametrize("seed", range(36))
def test_the_fewest_sessions_and_their_proof_match_brute_force(seed):
    rng = np.random.default_rng(seed)
    count, size = [(4, 2), (4, 3), (5, 3), (4, 4)][seed % 4]
    stations = marks(count, seed)
    standard = random_standard(rng, stations)
    kept = [random_session(rng, stations, 2, "kept")] if seed % 5 == 0 else []
    asked = {"receivers": size, "standard": standard, "keep": kept, "threads": 1}
    try:
        solver = ("cpsat", "highs", "cbc")[seed % 3]
        design = hybridsched.design(stations, method="exact", solver=solver, **asked)
    except NoPlanError:
        allowed = [p for p in combinations(names(stations), 2) if p not in standard.forbid]
        everything = [Session("s", pair, baselines=[pair]) for pair in allowed * 3]
        assert faults(stations, kept + everything, standard)
        return
    sessions = design.network.sessions
    assert not faults(stations, sessions, standard)
    assert design.status == "optimal"
    assert not any(every_design(stations, size, len(sessions) - len(kept) - 1, standard, kept))
    assert len(hybridsched.design(stations, **asked).network.sessions) == len(sessions)


@pytest.mark.parametrize("seed", range(4))
def test_the_mip_finds_the_cheapest_from_a_poor_start(seed):
    stations, standard = marks(5, seed), Standard(longest_loop=3 + seed % 2)
    brief = brief_of(stations, standard, 3)
    offered, is_complete = candidates(brief, Budget())
    assert (len(offered), is_complete) == (len(list(every_tree(stations, 3))), True)
    selection = Selection(brief, completed(Draft(brief, leapfrog(brief, 9))).trees(), offered)
    assert selection.fewest(1, new_solver("cpsat"), Budget()) == len(selection.best) == 4
    costs = np.rint(1000 * tree_costs(brief, selection.trees)).astype(int)
    selection.cheapest(costs, 700, new_solver("cpsat"), Budget())
    by_pairs = {
        tuple(tuple(brief.names(pair)) for pair in tree.pairs): cost
        for tree, cost in zip(selection.trees, costs, strict=True)
    }

    def total(trees):
        return sum(map(by_pairs.get, trees)) + 700 * (8 - len({p for t in trees for p in t}))

    found = [tuple(tuple(brief.names(pair)) for pair in tree.pairs) for tree in selection.best]
    everything = every_design(stations, 3, 4, standard)
    assert total(found) == min(total([pairs for _, pairs in own]) for own in everything)


def test_a_proof_among_some_candidates_is_not_called_optimal():
    standard = Standard(longest_loop=3, repeated_percent=60)  # Counting sees each rule alone.
    loose = [Session("kept", ["m0", "m1", "m2"])]
    design = hybridsched.design(marks(5), receivers=3, standard=standard, keep=loose, threads=1)
    assert design.status == "feasible"
    assert design.lower_bound < design.candidate_bound == len(design.network.sessions)
    assert not candidates(brief_of(marks(30), standard, 4), Budget())[1]


@pytest.mark.parametrize("seed", range(12))
def test_move_deltas_add_up_and_the_drafts_faults_are_the_real_ones(seed):
    rng = np.random.default_rng(seed)
    stations = marks(int(rng.integers(8, 40)), seed)
    standard = replace(random_standard(rng, stations), forbid=())
    brief = brief_of(stations, standard, int(rng.integers(2, 6)))
    draft, rng = Draft(brief, leapfrog(brief, fewest_sessions(brief)[0])), new_rng(seed)

    def total():
        """From scratch, with every fine at 1."""
        fresh, own = Draft(brief, draft.trees()), draft.net
        assert (fresh.desk.unlooped == draft.desk.unlooped).all()
        is_mark = np.isin(own.kind, (net.PROP, net.REQUIRED)) & (own.target[::2] != net.NONE)
        seen = {pair for tree in draft.trees() for pair in tree.pairs}
        marked = {tuple(sorted(pair)) for pair in own.target.reshape(-1, 2)[is_mark].tolist()}
        distinct, repeated = fresh.net.tally[[net.DISTINCT, net.REPEATED]]
        occupations = np.maximum(standard.occupations - fresh.net.occupied, 0).sum()
        occupations += max(0, brief.thrice - (fresh.net.occupied >= 3).sum())
        return (
            fresh.cost()
            + net.UNOCCUPIED * occupations
            + np.maximum(standard.baselines_per_station - fresh.net.degree, 0).sum()
            + fresh.desk.unlooped.sum()
            + 2 * len(marked - seen)
            + max(0, math.ceil(standard.repeated_percent * distinct / 100 - 1e-9) - repeated)
        )

    for temperature in (3, 1, 0.5, 0.1, 0.02):
        before = total()
        change = draft.anneal(np.arange(len(stations)), temperature, rng, 3000)
        assert total() - before == pytest.approx(change, abs=1e-6)
        trees = [(brief.names(t.stations), list(map(brief.names, t.pairs))) for t in draft.trees()]
        real = list(broken(names(stations), trees, demands_of(standard)))
        assert draft.faults().any() == bool(real)


@pytest.mark.parametrize("seed", range(24))
def test_any_rules_give_a_valid_design_even_with_no_time(seed):
    rng = np.random.default_rng(100 + seed)
    stations = marks(int(rng.integers(6, 60)), seed)
    standard = random_standard(rng, stations)
    standard = replace(standard, longest_km=7, require=()) if seed % 2 else standard
    kept = [Session(f"S{n}", rng.choice(names(stations), n, False).tolist()) for n in (1, 3)]
    kept = kept if seed % 4 == 0 else []
    effort = {"time_limit": 0} if seed % 3 == 0 else QUICK
    receivers = int(rng.integers(3, 7))
    design = hybridsched.design(
        stations, receivers=receivers, standard=standard, keep=kept, method="anneal", **effort
    )
    sessions = design.network.sessions
    assert not faults(stations, sessions, standard)
    assert design.lower_bound <= len(sessions)
    assert [(s.name, s.stations) for s in sessions[: len(kept)]] == [
        (s.name, s.stations) for s in kept
    ]
    at = {s.name: (s.easting, s.northing) for s in stations}
    longest = max(math.dist(at[a], at[b]) for session in sessions for a, b in session.baselines)
    assert longest <= 1000 * (standard.longest_km or math.inf) + 0.5


@pytest.mark.parametrize("name", SHIPPED)
@pytest.mark.parametrize("receivers", [3, 5])
def test_the_shipped_standards_are_met_at_the_counting_bound(name, receivers):
    stations, standard = marks(47), hybridsched.read_standard(name)
    design = hybridsched.design(
        stations, receivers=receivers, standard=name, threads=1, iterations=200_000
    )
    percent, ends, minutes = {
        "icsm-3a": (50, 3, 180),
        "icsm-2a": (40, 3, 120),
        "icsm-a": (20, 2, 60),
        "icsm-b": (10, 2, 30),
        "icsm-c": (0, 2, 30),
    }.get(name, (0, 1, None))
    fewest = math.ceil((2 * 47 + math.ceil(47 * percent / 100)) / receivers)
    expected = Demands(three_times_percent=percent, baselines_per_station=ends)
    if name == "minimal":
        fewest, expected = math.ceil(46 / (receivers - 1)), Demands(1, 0, 1, False, 0)
    assert demands_of(standard) == expected
    assert ("1994" in standard.source) == name.startswith("icsm")
    assert (len(design.network.sessions), design.status) == (fewest, "optimal")
    assert {session.minutes for session in design.network.sessions} == {minutes}
    assert not faults(stations, design.network.sessions, standard)


def test_a_horseshoe_is_tied_across_its_mouth():
    turns = np.radians(np.linspace(15, 345, 60))
    shore = [LocalStation(f"m{n}", 9e3 * np.cos(a), 9e3 * np.sin(a)) for n, a in enumerate(turns)]
    short = brief_of(shore, Standard(longest_km=4), 4)  # The mouth is 4.7 km wide.
    horseshoe = Search(short, 200_000, 0).run(30, Budget()).trees()
    brief = brief_of(shore, Standard(), 4)
    ring = Search(brief, 20_000, 0).polished(Draft(brief, horseshoe), Budget()).trees()
    assert len(ring) == len(horseshoe)
    assert any((0, 59) in tree.pairs for tree in ring)


def test_a_seed_repeats_and_a_stop_still_gives_a_design():
    runs = [hybridsched.design(marks(50), receivers=4, seed=seed, **QUICK) for seed in (1, 1, 2)]
    assert runs[0].network.sessions == runs[1].network.sessions != runs[2].network.sessions
    stop = threading.Event()
    stop.set()
    design = hybridsched.design(marks(50), receivers=4, stop=stop)
    assert design.interrupted
    assert not faults(marks(50), design.network.sessions, Standard())


@pytest.mark.parametrize(
    "stations",
    [
        [LocalStation(f"m{n}", 5, 5) for n in range(7)],
        [LocalStation(f"m{n}", 100 * n + 1e6 * (n > 20), 0) for n in range(40)],
        [Station(f"m{n}", n % 3, (179.8 + 0.05 * n + 180) % 360 - 180) for n in range(9)],
        marks(2),
    ],
    ids=["one spot", "two far lines", "180th meridian", "two"],
)
def test_awkward_ground(stations):
    design = hybridsched.design(stations, receivers=min(3, len(stations)), **QUICK)
    assert not faults(stations, design.network.sessions, Standard())


FAR = [*marks(6), LocalStation("far", 90_000, 0)]
BOW = [
    LocalStation(n, x, y)
    for n, x, y in zip("abhcd", (0, 0, 900, 1800, 1800), (0, 99, 0, 0, 99), strict=True)
]
PAIR = [("m0", "far")]


@pytest.mark.parametrize(
    ("stations", "rules", "keep", "said"),
    [
        (FAR, {"longest_km": 20}, [], '"far" has no neighbour within the longest baseline of 20'),
        (BOW, {"longest_km": 1}, [], 'but "h", whose loss splits the network'),
        (marks(1), {}, [], "too few stations"),
        (FAR, {"require": PAIR, "forbid": PAIR}, [], "is required, but is forbidden"),
        (FAR, {"require": PAIR, "longest_km": 20}, [], "past the longest of 20 km"),
        (FAR, {"forbid": PAIR}, [Session("K", PAIR[0])], 'needed by the kept session "K"'),
        (FAR, {"session_minutes": 60}, [Session("K", PAIR[0], minutes=5)], "lasts 5 minutes"),
    ],
)
def test_rules_that_cannot_be_met_are_refused_by_name(stations, rules, keep, said):
    with pytest.raises(NoPlanError, match=said) as refusal:
        hybridsched.design(stations, receivers=2, standard=Standard(**rules), keep=keep)
    assert refusal.value.status == "infeasible"


def test_every_station_out_of_reach_is_named_at_once():
    stations = [*FAR, LocalStation("further", -1e6, 0)]
    with pytest.raises(NoPlanError) as refusal:
        hybridsched.design(stations, receivers=2, standard=Standard(longest_km=20))
    assert [reason.split('"')[1] for reason in refusal.value.reasons] == ["far", "further"]


@pytest.mark.parametrize("seed", range(60))
def test_the_audit_agrees_with_the_independent_check(seed):
    rng = np.random.default_rng(seed)
    stations = marks(int(rng.integers(4, 14)), seed)
    standard = replace(random_standard(rng, stations), longest_loop=int(rng.integers(2, 8)))
    count = rng.integers(len(stations) // 2, len(stations) + 3)
    sessions = [random_session(rng, stations, rng.integers(2, 4), f"S{n}") for n in range(count)]
    assessment = hybridsched.assess(Network(sessions, stations=stations), standard=standard)
    unmet = {rule.rule for rule in assessment.rules if not rule.met}
    real = faults(stations, sessions, standard)
    assert assessment.valid == (not real)
    for theirs, ours in {
        "occupations": "Occupations of each station",
        "three times": "Stations occupied three times",
        "repeats": "Baselines observed twice",
        "required": "Required baselines",
        "forbidden": "Forbidden baselines",
        "connected": "Connected parts",
        "loops": "Loop through each baseline",
    }.items():
        assert (theirs in real) == (ours in unmet)


def test_own_sessions_name_who_falls_short_and_get_baselines_that_help():
    stations = [
        LocalStation(n, x, y)
        for n, x, y in zip("abcde", (0, 900, 1800, 900, 9000), (0, 0, 0, 99, 0), strict=True)
    ]
    # Their shortest baselines leave d with only three.
    sessions = [Session(s, list(s)) for s in ("abc", "cba", "bcd", "acd")]
    assert hybridsched.assess(
        Network(sessions, stations=stations[:4]), standard=Standard(baselines_per_station=4)
    ).valid
    assessment = hybridsched.assess(
        Network([*sessions, Session("x", ["c", "e"])], stations=stations)
    )
    short = {rule.rule: rule.short for rule in assessment.rules if not rule.met}
    assert short == {
        "Occupations of each station": ("e",),
        "Stations whose loss splits it": ("c",),
        "Loop through each baseline": ("c", "e"),
    }
    weakest = assessment.to_dict()
    assert weakest["weakest_station"]["station"] == "e"
    assert weakest["weakest_baseline"]["redundancy"] == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("seed", range(10))
def test_the_pre_analysis_matches_the_dense_textbook_adjustment(seed):
    rng = np.random.default_rng(seed)
    stations = marks(int(rng.integers(5, 50)), seed)
    control = rng.choice(names(stations), seed % 4, replace=False).tolist()
    standard = Standard(error_mm=3, error_ppm=seed / 2)
    asked = {"receivers": 3 + seed % 3, "standard": standard, "control": control}
    assessment = hybridsched.design(stations, **asked, **QUICK).assessment
    held = [own.station for own in assessment.stations if own.held]
    assert sorted(held) == sorted(control) if control else len(held) == 1

    free, at = (
        [s for s in names(stations) if s not in held],
        {s.name: (s.easting, s.northing) for s in stations},
    )
    lines = assessment.baselines
    incidence = [[(s == line.end) - (s == line.start) for s in free] for line in lines]
    a = np.kron(incidence, np.eye(3))
    sd = [3 + seed / 2 * round(math.dist(at[line.start], at[line.end])) / 1000 for line in lines]
    p = np.diag(np.repeat(sd, 3) ** -2.0)
    q = np.linalg.inv(a.T @ p @ a)
    redundancy = np.diag(np.eye(len(p)) - a @ q @ a.T @ p)
    assert [s.sd_mm for s in assessment.stations if not s.held] == pytest.approx(
        np.sqrt(np.diag(q))[::3]
    )
    assert [line.redundancy for line in lines] == pytest.approx(redundancy[::3], abs=1e-9)
    assert sum(line.redundancy for line in lines) == pytest.approx(len(lines) - len(free))


def test_a_part_without_control_has_redundancy_but_no_precision():
    pairs, held = np.array([[0, 1], [2, 3], [3, 4], [4, 2]]), np.arange(6) == 0
    sd, redundancy = forecast(pairs, np.full(4, 5.0), held)
    assert sd[:2].tolist() == pytest.approx([0, 5])
    assert np.isnan(sd[2:]).all()
    assert redundancy == pytest.approx([0, 1 / 3, 1 / 3, 1 / 3])
