"""`assess`: any network's sessions against a standard, with a pre-analysis."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hybridsched.core.design_problem import DesignProblem
from hybridsched.core.preanalysis import forecast
from hybridsched.heuristics.design.search import retied
from hybridsched.readers.standard_toml import StandardLike, read_standard
from hybridsched.runtime.budget import Budget
from hybridsched.solver.design.request import (
    brief_for,
    require_two,
    taking_part,
    with_baselines,
    with_control,
)
from hybridsched.solver.design.warm_up import compile_design_kernels
from hybridsched.survey.assessment import Assessment, BaselineForecast, StationForecast
from hybridsched.survey.audit import audit, tallies
from hybridsched.survey.errors import InputError
from hybridsched.survey.network import Network
from hybridsched.survey.standard import undirected


def assess(
    network: Network,
    *,
    standard: StandardLike | None = None,
    control: Sequence[str] = (),
    _budget: Budget | None = None,
) -> Assessment:
    """Hold a network's sessions against a standard, and predict its precision.

    A session without baselines gets its shortest, or others if a search finds that they meet more
    of the rules. Raises InputError if the network has no coordinates.

    Args:
        standard: A name, a TOML file or a Standard; by default the network's own, or "double".
        control: Stations whose places are known, beside those that the network marks.
    """
    if network._unread_design:
        raise InputError(network._unread_design[0])
    if not network.stations:
        raise InputError("baselines need the stations' coordinates; give them with --stations.")
    applied = read_standard(standard or network.standard or "double")
    network = network._with(network.sessions)
    network.stations, network.standard = tuple(with_control(network.stations, control)), applied
    if network.base in {station.name for station in network.stations}:
        applied = replace(applied, skip=[*applied.skip, str(network.base)])
    require_two(lines := taking_part(network.stations, network.sessions, applied))
    brief, sessions = brief_for(lines, applied, 2, network.sessions)
    trees, chosen = brief.kept, sum(len(s.stations) > 2 for s in sessions[brief.fixed :])
    if chosen:
        compile_design_kernels()
        trees = retied(brief, _budget or Budget())
    tied = {s.name: with_baselines(s, tree, brief) for s, tree in zip(sessions, trees, strict=True)}
    network.sessions = tuple(tied[session.name] for session in network.sessions)
    return _assessment(network, brief, chosen)


def _assessment(network: Network, brief: DesignProblem, chosen: int) -> Assessment:
    standard, names = network.standard, brief.lines.stations
    assert standard is not None
    rows = [(session.name, *pair) for session in network.sessions for pair in session.baselines]
    pairs = brief.lines._numbers([end for _, *ends in rows for end in ends]).reshape(-1, 2)
    km = brief.km(pairs)
    lengths = {undirected(row[1:]): length for row, length in zip(rows, km.tolist(), strict=True)}
    occupations, ends = tallies(network.sessions)

    control = {station.name for station in network.stations if station.control}
    held = np.array([name in control and ends[name] > 0 for name in names])
    if not held.any():  # The least that fixes the datum: one station, in the middle.
        held[
            np.lexsort([np.linalg.norm(brief.points, axis=1), [not ends[n] for n in names]])[0]
        ] = True
    sd, redundancy = forecast(pairs, standard.error_mm + standard.error_ppm * km, held)
    return Assessment(
        network,
        audit(names, network.sessions, lengths, standard),
        [
            StationForecast(
                name, occupations[name], ends[name], is_held, None if math.isnan(mm) else mm
            )
            for name, is_held, mm in zip(names, held.tolist(), sd.tolist(), strict=True)
        ],
        [
            BaselineForecast(*row, length, share)
            for row, length, share in zip(rows, km.tolist(), redundancy.tolist(), strict=True)
        ],
        chosen,
    )
