"""Takes lost marks out of sessions, so that no rule counts them, and puts them back for output."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from hybridsched.solver.design.request import StationList
from hybridsched.survey.plan import Plan
from hybridsched.survey.session import Session
from hybridsched.survey.standard import Standard, undirected


def with_drops(standard: Standard, stations: StationList, plan: Plan) -> Standard:
    """A plan's dropped marks are lost. A dropped permanent station is only of no further use."""
    by_name = {station.name: station for station in stations}
    dropped = [name for name in plan.dropped_stations if name in by_name]
    lost = [name for name in dropped if not by_name[name].permanent]
    return replace(standard, skip=[*standard.skip, *dropped], lost=[*standard.lost, *lost])


def without_lost(
    sessions: Sequence[Session], standard: Standard, permanent: Collection[str]
) -> tuple[list[Session], Standard]:
    """The sessions and the required baselines among the stations that are left.

    A session that was connected through a lost mark needs other baselines, which its stations
    observed at the same time. One that is left without a mark and another station is left out.
    """
    lost, left = set(standard.lost), []
    for session in sessions:
        stations = [station for station in session.stations if station not in lost]
        if len(stations) == len(session.stations):
            left.append(session)
        elif len(stations) > 1 and any(station not in permanent for station in stations):
            inside = [pair for pair in session.baselines if lost.isdisjoint(pair)]
            baselines = inside if len(inside) == len(stations) - 1 else []
            left.append(replace(session, stations=stations, baselines=baselines))
    require = [pair for pair in standard.require if lost.isdisjoint(pair)]
    return left, replace(standard, require=require)


def with_lost(whole: Session, left: Session | None) -> Session:
    """A session with all its stations again, whose baselines include those of what was `left`."""
    if left is not None and len(left.stations) == len(whole.stations):
        return left
    stations, baselines = (left.stations, left.baselines) if left else (whole.stations[:1], ())
    if whole.baselines and {*map(undirected, baselines)} <= {*map(undirected, whole.baselines)}:
        return whole
    spurs = [(stations[0], station) for station in whole.stations if station not in stations]
    return replace(whole, baselines=[*baselines, *spurs])
