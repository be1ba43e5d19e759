"""A survey network: its stations, its sessions and the cost of travel, checked on creation."""

import copy
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from numbers import Real
from typing import NamedTuple, Self

from hybridsched.survey.clock import time_of_day
from hybridsched.survey.errors import (
    ErrorList,
    InputError,
    collecting_errors,
    error_at,
    quoted,
    suggestion,
)
from hybridsched.survey.limits import MAX_MOVE_COST, MAX_RECEIVERS, MAX_SESSIONS, MAX_STATIONS
from hybridsched.survey.name_checks import repeated_names, unknown_predecessors, unknown_stations
from hybridsched.survey.standard import Baseline, Standard, is_baseline, quoted_baseline
from hybridsched.survey.travel import Geodesics, PlaneDistances, Travel


def _is_name(name: object) -> bool:
    return isinstance(name, str) and bool(name.strip())


def _name_error(kind: str, name: object, place: str) -> InputError:
    if isinstance(name, str):
        return error_at(place, f"a {kind} has no name.")
    return error_at(place, f"the {kind} name {name!r} is not text; put it in quotes.")


def require_minutes(minutes: object, what: str, place: str = "") -> None:
    if not (isinstance(minutes, Real) and 0 <= float(minutes) <= MAX_MOVE_COST):
        raise error_at(place, f"{what} must be 0 minutes or more, not {minutes!r}.")


@dataclass(frozen=True)
class Station:
    """A mark on the ground.

    Attributes:
        name: Its name, as text: "007" is not "7".
        latitude: In WGS84 decimal degrees, positive to the north.
        longitude: In WGS84 decimal degrees, positive to the east.
        control: Whether its position is already known, so that a pre-analysis holds it fixed.
    """

    name: str
    latitude: float
    longitude: float
    control: bool = field(default=False, compare=False, repr=False, kw_only=True)
    _place: str = field(default="", compare=False, repr=False, kw_only=True)

    def __post_init__(self) -> None:
        if not _is_name(self.name):
            raise _name_error("station", self.name, self._place)
        for axis, limit in (("latitude", 90), ("longitude", 180)):
            value = getattr(self, axis)
            if not -limit <= value <= limit:
                whose = f"{axis} {value} of station {quoted(self.name)}"
                raise error_at(self._place, f"{whose} is not between -{limit} and {limit}.")


@dataclass(frozen=True)
class LocalStation:
    """A mark on a local plane grid, whose position on the Earth is not known.

    Attributes:
        name: Its name, as text: "007" is not "7".
        easting: In metres on the grid.
        northing: In metres on the grid.
        control: Whether its position is already known, so that a pre-analysis holds it fixed.
    """

    name: str
    easting: float
    northing: float
    control: bool = field(default=False, compare=False, repr=False, kw_only=True)
    _place: str = field(default="", compare=False, repr=False, kw_only=True)

    def __post_init__(self) -> None:
        if not _is_name(self.name):
            raise _name_error("station", self.name, self._place)
        if not (abs(self.easting) < 1e9 and abs(self.northing) < 1e9):
            where = f"station {quoted(self.name)} at {self.easting}, {self.northing}"
            raise error_at(self._place, f"{where} is out of range.")


Stations = Sequence[Station] | Sequence[LocalStation]


@dataclass(frozen=True)
class Session:
    """Stations that are occupied at the same time, by one receiver each.

    Attributes:
        name: Its name, which is unique in its network.
        stations: The names of its stations, from 1 to 32 of them.
        minutes: With working days, its own length, in place of `session_minutes`.
        earliest: With working days, the time of day before which it may not start, as in "10:00".
        latest: With working days, the time of day by which it must end.
        after: The names of sessions that must come before it, with or without working days.
        baselines: Its independent baselines, if given: pairs of stations that form a spanning tree.
    """

    name: str
    stations: Sequence[str]
    _: KW_ONLY
    minutes: float | None = field(default=None, repr=False)
    earliest: str | None = field(default=None, repr=False)
    latest: str | None = field(default=None, repr=False)
    after: Sequence[str] = field(default=(), repr=False)
    baselines: Sequence[Baseline] = field(default=(), repr=False)
    _load: float = field(default=0.0, repr=False)  # The demand of a .vrp file's customer.
    _places: Sequence[str] = field(default=(), compare=False, repr=False)
    # A warning for working days, if its table has dates or times that a plan does not keep.
    _unread_times: str = field(default="", compare=False, repr=False)

    def __post_init__(self) -> None:
        if isinstance(self.stations, str):
            cause = "give the stations as a list of names, not one text."
            raise error_at(self._display_name, cause)
        after = [self.after] if isinstance(self.after, str) else self.after
        object.__setattr__(self, "stations", tuple(self.stations))
        object.__setattr__(self, "after", tuple(dict.fromkeys(after)))
        errors = ErrorList()
        self._check_names(errors)
        if self.minutes is not None:
            with errors:
                require_minutes(self.minutes, f"the length of {self._display_name}", self._place())
        for what, time in (("earliest", self.earliest), ("latest", self.latest)):
            if time is not None:
                with errors:
                    time_of_day(time, f"the {what} time of {self._display_name}", self._place())
        if errors.messages:
            raise InputError(*errors.messages)
        if len(self.baselines):
            require_tree(self, self.baselines, [self._place()] * len(self.baselines))
        object.__setattr__(self, "baselines", tuple(map(tuple, self.baselines)))

    def _check_names(self, errors: ErrorList) -> None:
        if not _is_name(self.name):
            errors.add(_name_error("session", self.name, self._place()))
        if not self.stations:
            errors.add(error_at(self._place(), f"{self._display_name} has no stations."))
        if len(self.stations) > MAX_RECEIVERS:
            size = f"{self._display_name} has {len(self.stations):,} stations"
            errors.add(error_at(self._place(), f"{size}; the limit is {MAX_RECEIVERS} receivers."))
            return
        for index, station in enumerate(self.stations):
            if not _is_name(station):
                errors.add(_name_error("station", station, self._place(index)))
            elif station in self.stations[:index]:
                cause = f"station {quoted(station)} is in {self._display_name} twice."
                errors.add(error_at(self._place(index), cause))

    @property
    def _display_name(self) -> str:
        return f"session {quoted(self.name)}"

    def _place(self, index: int = 0) -> str:
        """The file and row that list the station at this index, for messages."""
        return self._places[min(index, len(self._places) - 1)] if self._places else ""


def require_tree(session: Session, baselines: Sequence[Baseline], places: Sequence[str]) -> None:
    """Refuse baselines that are not a spanning tree of the session. `places` has their rows."""
    component = {station: station for station in session.stations} if baselines else {}
    with collecting_errors() as errors:
        for pair, place in zip(baselines, places, strict=True):
            if not is_baseline(pair):
                cause = f"a baseline of {session._display_name} is not two different stations."
                errors.add(error_at(place, cause))
            elif outside := [end for end in pair if end not in component]:
                for end in outside:
                    cause = f"station {quoted(end)} is not in {session._display_name}."
                    errors.add(error_at(place, cause + suggestion(end, component)))
            elif (old := component[pair[0]]) == (new := component[pair[1]]):
                cause = f"baseline {quoted_baseline(pair)} is not independent"
                why = f"the others of {session._display_name} already connect its ends"
                errors.add(error_at(place, f"{cause}: {why}."))
            else:
                component = {s: new if c == old else c for s, c in component.items()}
    if len(set(component.values())) > 1:
        needs = f"{session._display_name} needs {len(component) - 1} baselines"
        raise error_at(places[0], f"{needs}, and has {len(baselines)}. Give all of them, or none.")


class RouteLimits(NamedTuple):
    """What a .vrp file allows each route. Either may be infinite."""

    capacity: float
    length: float


class Network:
    """Sessions to observe, with station coordinates, a travel table, or both.

    Every argument except `travel` is also an attribute.

    Args:
        sessions: The sessions, in their listed order.
        stations: The coordinates, either all `Station` or all `LocalStation`.
        travel: A `TravelTable`. Without one, a move costs its distance in km, to the metre.
        base: The station where the receivers start and end, unless a call names another.
        name: The title for reports and maps.
        setup_minutes: With working days, the set-up time of each station that has its own.
        walk_minutes: With working days, each station's walk from the road, taken both ways.
        standard: The standard that the sessions are meant to meet.

    Raises:
        InputError: A name is repeated or unknown, a limit is passed, or data is missing.
    """

    def __init__(
        self,
        sessions: Sequence[Session],
        *,
        stations: Stations = (),
        travel: Travel | None = None,
        base: str | None = None,
        name: str = "",
        setup_minutes: Mapping[str, float] | None = None,
        walk_minutes: Mapping[str, float] | None = None,
        standard: Standard | None = None,
        _route_limits: RouteLimits | None = None,
        _day_errors: Sequence[str] = (),
        _design_errors: Sequence[str] = (),
        _sessions_source: str = "",
        _stations_source: str = "the station list",
    ) -> None:
        self.sessions = tuple(sessions)
        self.stations: Sequence[Station | LocalStation] = tuple(stations)
        self.base = base
        self.name = name
        self.setup_minutes = dict(setup_minutes or {})
        self.walk_minutes = dict(walk_minutes or {})
        self.standard = standard
        self._route_limits = _route_limits
        # Errors in a file's columns, raised only if working days or an assessment need them.
        self._day_errors = tuple(_day_errors)
        self._design_errors = tuple(_design_errors)
        if not self.sessions:
            raise error_at(_sessions_source, "there are no sessions to plan.")
        if travel is None and not self.stations:
            cause = "the network needs station coordinates or a travel table, and has neither."
            raise error_at(_sessions_source, cause)
        with collecting_errors() as errors:
            _check_unique(
                "session", [(s.name, s._place()) for s in self.sessions], MAX_SESSIONS, errors
            )
            _check_unique(
                "station", [(s.name, s._place) for s in self.stations], MAX_STATIONS, errors
            )
            distinct = self.stations
            if errors.messages:  # A repeated station must not end the search for errors.
                distinct = tuple({station.name: station for station in distinct}.values())
            self._travel = travel or straight_lines(distinct, _stations_source)
            self._check_references(errors, _sessions_source)

    def _check_references(self, errors: ErrorList, source: str) -> None:
        """Record each station or session that is named, and is not in the network."""
        known = self._travel._index
        times = {"set-up": self.setup_minutes, "walk-in": self.walk_minutes}
        mentions = [
            (station, session._place(index))
            for session in self.sessions
            for index, station in enumerate(session.stations)
            if station not in known
        ]
        mentions += [(name, f"the {what} times") for what, own in times.items() for name in own]
        errors.messages += unknown_stations(mentions, known, self._travel._source)
        if self.base is not None:
            with errors:
                self._require_station(self.base, "the base", source)
        for what, own in times.items():
            for station, minutes in own.items():
                with errors:
                    require_minutes(minutes, f"the {what} time of station {quoted(station)}")
        errors.messages += unknown_predecessors(self.sessions, {s.name for s in self.sessions})

    @property
    def unit(self) -> str:
        """The unit of every cost: the travel table's, or km."""
        return self._travel.unit

    @property
    def _is_designed(self) -> bool:
        has_baselines = any(session.baselines for session in self.sessions)
        return has_baselines or self.standard is not None or bool(self._design_errors)

    def __repr__(self) -> str:
        size = f"{len(self.sessions)} sessions, {len(self._travel.stations)} stations"
        return f"<Network {quoted(self.name)}: {size}>"

    def _with_sessions(self, sessions: Sequence[Session]) -> Self:
        """A shallow copy with other sessions. Their stations are not checked again."""
        other = copy.copy(self)
        other.sessions = tuple(sessions)
        return other

    def _require_station(self, name: str, role: str, place: str) -> None:
        if name not in self._travel._index:
            hint = suggestion(name, self._travel.stations)
            raise error_at(place, f"{role} {quoted(name)} is not in {self._travel._source}.{hint}")


def straight_lines(stations: Sequence[Station | LocalStation], source: str) -> Travel:
    """The distances between the stations: geodesics, or straight lines on their local grid."""
    names = [station.name for station in stations]
    degrees = [(s.latitude, s.longitude) for s in stations if isinstance(s, Station)]
    metres = [(s.easting, s.northing) for s in stations if isinstance(s, LocalStation)]
    if degrees and metres:
        raise error_at(source, "some stations are in degrees and some on a local grid.")
    return PlaneDistances(names, metres, source) if metres else Geodesics(names, degrees, source)


def _check_unique(
    kind: str, named: Sequence[tuple[str, str]], limit: int, errors: ErrorList
) -> None:
    if len(named) > limit:
        _, place = named[limit]
        raise error_at(place, f"there are {len(named):,} {kind}s; the limit is {limit:,}.")
    errors.messages += repeated_names(kind, named)
