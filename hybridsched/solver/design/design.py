"""`design`: checks the request, has the sessions chosen in time, and names them."""

import itertools
import re
import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from numbers import Integral
from typing import cast

import numpy as np

from hybridsched.core.design_problem import DesignProblem, Tree
from hybridsched.heuristics.design.construction import tour
from hybridsched.models.backends.choice import SolverName
from hybridsched.readers.standard_toml import StandardLike, read_standard
from hybridsched.runtime.budget import Budget
from hybridsched.runtime.supervisor import Supervisor
from hybridsched.runtime.threads import usable_cores
from hybridsched.solver.design import request as posing
from hybridsched.solver.design.assess import assess
from hybridsched.solver.design.methods import METHODS, Choice
from hybridsched.solver.design.warm_up import compile_design_kernels
from hybridsched.solver.options import deadline, require_settings
from hybridsched.survey.design import Design
from hybridsched.survey.errors import InputError, quoted_list, require_choice, warn
from hybridsched.survey.limits import MAX_RECEIVERS, MAX_SESSIONS
from hybridsched.survey.network import Network, Session, Stations
from hybridsched.survey.standard import Standard

# Kept back from the time limit, for completing, naming and assessing the design.
_SECONDS_PER_STATION = 1.5e-4


def design(
    stations: Stations,
    *,
    receivers: int,
    standard: StandardLike = "double",
    control: Sequence[str] = (),
    keep: Sequence[Session] = (),
    method: str = "auto",
    solver: SolverName | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    stop: threading.Event | None = None,
    _progress: Callable[[int | None, int], object] = lambda sessions, bound: None,
    _began: float | None = None,
) -> Design:
    """Choose the fewest sessions that meet a standard, with short baselines and a strong net.

    Raises InputError on a bad request, and NoPlanError if the rules cannot be met.

    Args:
        standard: A name such as "icsm-a", a TOML file, or a Standard.
        control: Stations whose places are known, beside those that are marked so.
        keep: Sessions that are observed or agreed. They count, and stay as they are.
        method: "anneal"; "exact", a MIP over candidate sessions; or "auto", which anneals and
            then closes a small case's gap with the MIP.
        solver: "cpsat", the default, "highs" or "cbc", for the MIP.
        time_limit: Seconds, not counting one-time compilation: 30, or none with `iterations`.
        iterations: The moves of the annealing: by default 20,000 for each station.
        seed: With `iterations` and one thread, the same seed gives the same design.
        threads: By default, one for each core.
        stop: Set it from any thread to get a valid design at once, as Ctrl-C does.
    """
    called, supervisor = time.monotonic(), Supervisor(stop)
    require_choice("method", method, METHODS)
    require_settings(time_limit, iterations, 0, seed, threads, solver)
    applied, marks = read_standard(standard), posing.with_control(stations, control)
    lines = posing.taking_part(marks, keep, applied)
    if keep:  # Their faults, such as a repeated name, are told before the search.
        Network(keep, stations=cast(Stations, marks))
    _require_receivers(receivers, len(lines.stations), keep)
    posing.require_two(lines)
    brief, kept = posing.brief_for(lines, applied, receivers, keep)
    posing.refuse_the_impossible(brief, kept)
    choice = Choice(brief, solver or "cpsat", threads or usable_cores(), seed)
    if choice.bound > MAX_SESSIONS:
        raise InputError(f"this takes {choice.bound:,} sessions; the limit is {MAX_SESSIONS:,}.")

    compiling = compile_design_kernels()
    reserve = _SECONDS_PER_STATION * len(marks)
    end = deadline(
        time_limit, iterations, (_began or called) + compiling - reserve, 0.2 + reserve / 2
    )
    supervisor.run(
        lambda: choice.run(method, Budget(end, iterations, supervisor.halt)),
        lambda: _progress(choice.sessions, choice.bound),
        grace=None,  # Until its search has ended, a design is not complete.
    )

    tied = {
        s.name: posing.with_baselines(s, t, brief) for s, t in zip(kept, choice.trees, strict=False)
    }
    sessions = [tied[s.name] for s in keep] + _named(choice.trees[len(kept) :], brief, set(tied))
    _warn_of_skipped(sessions[len(keep) :], applied)
    if minutes := applied.session_minutes:
        sessions = [replace(s, minutes=minutes) if s.minutes is None else s for s in sessions]
    assessment = assess(Network(sessions, stations=cast(Stations, marks), standard=applied))
    if not assessment.valid or len(sessions) < choice.bound:
        raise RuntimeError(f"a fault in hybridsched, not in your data: {assessment.violations}")
    return Design(
        assessment,
        receivers,
        choice.bound,
        choice.found_by,
        choice.bound_by,
        choice.candidate_bound if choice.candidate_bound > choice.bound else None,
        time.monotonic() - called - compiling,
        supervisor.interrupted,
    )


def _require_receivers(receivers: int, stations: int, keep: Sequence[Session]) -> None:
    if not isinstance(receivers, Integral) or receivers > MAX_RECEIVERS:
        raise InputError(
            f"receivers must be a whole number up to {MAX_RECEIVERS}, not {receivers}."
        )
    if receivers < 2:
        raise InputError(f"too few receivers: a baseline needs two, not {receivers}.")
    if 2 <= stations < receivers:
        warn(
            "the station list",
            f"{stations} stations need only {stations} of {receivers} receivers.",
        )
    if large := next((session for session in keep if len(session.stations) > receivers), None):
        cause = f"it has {len(large.stations)} stations, more than the {receivers} receivers."
        warn(f"the kept {large._title}", cause)


def _warn_of_skipped(new: Sequence[Session], standard: Standard) -> None:
    if visited := sorted({s for session in new for s in session.stations} & {*standard.skip}):
        cause = "a kept session or a required baseline has each, so the rules hold for it."
        warn(f"new sessions occupy the skipped {quoted_list(visited)}", cause)


def _named(trees: Sequence[Tree], brief: DesignProblem, taken: set[str]) -> list[Session]:
    """S1, S2, ... along a tour of the stations, so that neighbours in the list are near.

    They count on from those that are kept, since a gap may be a session that was split or given up.
    """
    rank = np.argsort(tour(brief)).tolist()
    used = [int(found[1]) for name in taken if (found := re.match(r"S([0-9]{1,9})(/|$)", name))]
    numbers = itertools.count(max(used, default=0) + 1)
    names = (name for number in numbers if (name := f"S{number}") not in taken)
    return [
        Session(
            next(names),
            brief.names(sorted(tree.stations)),
            baselines=posing.baselines_of(tree, brief),
        )
        for tree in sorted(trees, key=lambda tree: sorted(rank[s] for s in tree.stations))
    ]
