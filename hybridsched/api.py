"""`design` and `assess`, which read a standard from its name or file before they call a solver."""

import threading
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Unpack, cast

from hybridsched.models.backends.choice import SolverName
from hybridsched.readers.standard_toml import StandardLike, read_standard
from hybridsched.solver.design import assess as assessor
from hybridsched.solver.design.request import with_control
from hybridsched.survey.assessment import Assessment
from hybridsched.survey.day_options import DayOptions
from hybridsched.survey.design import Design
from hybridsched.survey.network import Network
from hybridsched.survey.rules import Objective
from hybridsched.survey.session import Session
from hybridsched.survey.station import Stations
from hybridsched.survey.travel import TravelTable


def design(
    stations: Stations,
    *,
    receivers: int,
    standard: StandardLike = "double",
    control: Sequence[str] = (),
    keep: Sequence[Session] = (),
    travel: TravelTable | None = None,
    base: str | None = None,
    objective: Objective | None = None,
    method: str = "auto",
    solver: SolverName | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    stop: threading.Event | None = None,
    _progress: Callable[[int | None, int], object] = lambda sessions, bound: None,
    _began: float | None = None,
    _own_rules: Mapping[str, Any] | None = None,
    **days: Unpack[DayOptions],
) -> Design:
    """Choose the fewest sessions that meet a standard, with short baselines in an even mesh.

    Given a rule of repeats, a travel table, a base or a working day, it also makes them quick to
    drive. Each session includes its nearest permanent stations, if there are any.

    Args:
        stations: The stations to survey, as `read_stations` gives them.
        receivers: How many there are, and so how many marks a session occupies.
        standard: A name such as "icsm-a", a TOML file, or a Standard.
        control: Stations with known coordinates, besides those that are marked as control.
        keep: Sessions that are observed or agreed. They count, and stay as they are.
        travel: The cost of driving, in place of straight lines. The design's network has it.
        base: The station where the receivers start and end each day.
        objective: What makes one timetable better than another, as for `solve`.
        method: "anneal"; "exact", a MIP over candidate sessions; or "auto", which anneals and
            then closes a small network's gap with the MIP.
        solver: "cpsat", the default, "highs" or "cbc", for the MIP.
        time_limit: Seconds, not counting one-time compilation: 30, or none with `iterations`.
        iterations: The moves of the annealing: by default 20,000 for each station.
        seed: With `iterations` and one thread, the same seed gives the same design.
        threads: By default, one for each core.
        stop: Set it from any thread to get a valid design at once, as Ctrl-C does.
        **days: `repeat_gap`, `repeat_days`, `repeat_offset` and `repeat_of` replace the standard's
            own. With `day` and the other keywords of `solve` for working days, the design with the
            best timetable is chosen.

    Raises:
        InputError: The request is not valid.
        NoPlanError: No design can meet the rules.
    """
    # This loads every method in the registry, which `assess` can do without.
    from hybridsched.solver.design import design as designer
    from hybridsched.solver.design.campaign import REPEAT_OPTIONS, Campaign, with_repeats

    if unknown := days.keys() - (DayOptions.__annotations__.keys() - {"parties"}):
        raise TypeError(f"design() got an unexpected keyword argument {min(unknown)!r}")
    options = designer.SearchOptions(
        method, solver, time_limit, iterations, seed, threads, stop, _progress, _began
    )
    applied, listed = with_repeats(read_standard(standard), days), with_control(stations, control)
    day = cast(DayOptions, {key: value for key, value in days.items() if key not in REPEAT_OPTIONS})
    campaign = Campaign(
        listed, receivers, applied, keep, travel, base, objective, day, _own_rules or {}
    )
    return designer.design(campaign, options)


def assess(
    network: Network, *, standard: StandardLike | None = None, control: Sequence[str] = ()
) -> Assessment:
    """Check a network's sessions against a standard, and predict its precision.

    A session without baselines gets its shortest, or others if a search finds that they meet more
    of the rules.

    Args:
        network: A network whose stations have coordinates.
        standard: A name, a TOML file or a Standard; by default the network's own, or "double".
        control: Stations with known coordinates, besides those that are marked as control.

    Raises:
        InputError: The network has no coordinates, or the request is not valid.
        NoPlanError: There are fewer than two stations.
    """
    assessor.require_assessable(network)  # A bad network is reported before a bad standard.
    applied = read_standard(standard or network.standard or "double")
    return assessor.assess(network, applied, control)
