"""Checks a network's sessions against a standard, and adds a least-squares pre-analysis.

Where a session lists no baselines, the design search chooses them first.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hybridsched.core.design_problem import DesignProblem
from hybridsched.core.preanalysis import preanalyse
from hybridsched.heuristics.design.search import choose_baselines
from hybridsched.runtime.budget import Budget
from hybridsched.solver.design import request
from hybridsched.solver.design.warm_up import compile_design_kernels
from hybridsched.survey.assessment import Assessment, BaselineForecast, StationForecast
from hybridsched.survey.design_checker import check_design, station_counts
from hybridsched.survey.errors import InputError
from hybridsched.survey.network import Network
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
    distances = request.distances_for(stations, network.sessions, standard)
    any_receivers = 2  # They set the size of new sessions, and none is added here.
    problem, kept = request.new_problem(distances, standard, any_receivers, network.sessions)
    trees = problem.kept
    without_baselines = sum(len(s.stations) > 2 and not s.baselines for s in kept)
    if without_baselines:
        compile_design_kernels()
        trees = choose_baselines(problem, _budget or Budget())
    by_name = request.with_baselines(kept, trees, problem)
    network.sessions = tuple(by_name[session.name] for session in network.sessions)
    return _assessment(network, problem, without_baselines)


def _assessment(network: Network, problem: DesignProblem, without_baselines: int) -> Assessment:
    standard, names = network.standard, problem.distances.stations
    assert standard is not None
    rows = [(session.name, *pair) for session in network.sessions for pair in session.baselines]
    pairs = problem.distances._numbers([end for _, *ends in rows for end in ends]).reshape(-1, 2)
    km = problem.km(pairs)
    lengths = {undirected(row[1:]): length for row, length in zip(rows, km.tolist(), strict=True)}
    occupations, degree = station_counts(network.sessions)

    control = {station.name for station in network.stations if station.control}
    held = np.array([name in control and degree[name] > 0 for name in names])
    if not held.any():  # A minimal datum: the most central station that has a baseline.
        is_isolated = [degree[name] == 0 for name in names]
        held[np.lexsort([np.linalg.norm(problem.points, axis=1), is_isolated])[0]] = True
    sd, redundancy = preanalyse(pairs, standard.error_mm + standard.error_ppm * km, held)
    stations = [
        StationForecast(n, occupations[n], degree[n], is_held, None if math.isnan(mm) else mm)
        for n, is_held, mm in zip(names, held.tolist(), sd.tolist(), strict=True)
    ]
    baselines = [
        BaselineForecast(*row, length, share)
        for row, length, share in zip(rows, km.tolist(), redundancy.tolist(), strict=True)
    ]
    findings = check_design(names, network.sessions, lengths, standard)
    return Assessment(network, findings, stations, baselines, without_baselines)
