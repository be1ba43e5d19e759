"""Checks a network's sessions against a standard, and adds a least-squares pre-analysis.

Where a session lists no baselines, the design search chooses them first.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hybridsched.core.design_problem import DesignProblem, SessionTree
from hybridsched.core.preanalysis import preanalyse
from hybridsched.heuristics.design.hubs import Hubs
from hybridsched.heuristics.design.search import choose_baselines
from hybridsched.runtime.budget import Budget
from hybridsched.solver.design import request
from hybridsched.solver.design.lost_marks import with_lost, without_lost
from hybridsched.solver.design.warm_up import compile_design_kernels
from hybridsched.survey.assessment import Assessment, BaselineForecast, StationForecast
from hybridsched.survey.design_checker import check_design, station_counts
from hybridsched.survey.errors import InputError
from hybridsched.survey.network import Network
from hybridsched.survey.session import Session
from hybridsched.survey.standard import Standard, undirected


def require_assessable(network: Network) -> None:
    if network._design_errors:
        raise InputError(*network._design_errors)
    if not network.stations:
        raise InputError("baselines need the stations' coordinates; give them with --stations.")


def assess(
    network: Network, standard: Standard, control: Sequence[str] = (), _budget: Budget | None = None
) -> Assessment:
    """`_budget` limits the search for the baselines of sessions that have none."""
    require_assessable(network)
    stations = tuple(request.with_control(network.stations, control))
    network = network._with_sessions(network.sessions)  # A copy.
    network.stations, network.standard = stations, standard
    if network.base in {station.name for station in stations}:
        standard = replace(standard, skip=[*standard.skip, str(network.base)])
    sessions, standard = without_lost(network.sessions, standard, network._permanent)
    # A permanent station need not be used.
    optional = replace(standard, skip=[*standard.skip, *(s.name for s in stations if s.permanent)])
    distances = request.distances_for(stations, sessions, optional)
    any_receivers = 2  # They set the size of new sessions, and none is added here.
    problem, kept = request.new_problem(distances, standard, any_receivers, sessions)
    without_baselines = sum(len(s.stations) > 2 and not s.baselines for s in kept)

    def assessment_with(trees: Sequence[SessionTree]) -> Assessment:
        by_name = request.with_baselines(kept, trees, problem)
        whole = network._with_sessions(
            [with_lost(s, by_name.get(s.name)) for s in network.sessions]
        )
        counted = [by_name[session.name] for session in sessions]
        return _assessment(whole, counted, problem, without_baselines)

    if not without_baselines:
        return assessment_with(problem.kept)
    found = []
    if hubs := [n for n, name in enumerate(distances.stations) if name in network._permanent]:
        found.append(assessment_with(Hubs(problem, hubs).kept_trees()))
    if not (found and found[0].valid):
        compile_design_kernels()
        found.append(assessment_with(choose_baselines(problem, _budget or Budget())))
    return min(found, key=lambda assessment: len(assessment.violations))


def _assessment(
    network: Network, sessions: Sequence[Session], problem: DesignProblem, without_baselines: int
) -> Assessment:
    """`sessions` are the network's, without the marks that are lost."""
    standard, names = problem.standard, problem.distances.stations
    assert network.standard is not None
    standard = replace(standard, forbid=network.standard.forbid)
    rows = [(session.name, *pair) for session in sessions for pair in session.baselines]
    pairs = problem.distances._numbers([end for _, *ends in rows for end in ends]).reshape(-1, 2)
    km = problem.km(pairs)
    lengths = {undirected(row[1:]): length for row, length in zip(rows, km.tolist(), strict=True)}
    occupations, degree = station_counts(sessions)

    control = {station.name for station in network.stations if station.control or station.permanent}
    held = np.array([name in control and degree[name] > 0 for name in names])
    if not held.any():  # A minimal datum: the most central station that has a baseline.
        is_isolated = [degree[name] == 0 for name in names]
        held[np.lexsort([np.linalg.norm(problem.points, axis=1), is_isolated])[0]] = True
    sd, redundancy = preanalyse(pairs, standard.error_mm + standard.error_ppm * km, held)
    stations = [
        StationForecast(
            n,
            occupations[n],
            degree[n],
            is_held,
            None if math.isnan(mm) else mm,
            n in network._permanent,
        )
        for n, is_held, mm in zip(names, held.tolist(), sd.tolist(), strict=True)
    ]
    baselines = [
        BaselineForecast(*row, length, share)
        for row, length, share in zip(rows, km.tolist(), redundancy.tolist(), strict=True)
    ]
    findings = check_design(names, sessions, lengths, standard, network._permanent)
    return Assessment(network, findings, stations, baselines, without_baselines)
