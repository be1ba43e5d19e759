"""A survey network: its stations, its sessions and the cost of travel, checked on creation."""

import copy
from collections.abc import Mapping, Sequence
from typing import NamedTuple, Self, cast

from hybridsched.survey.availability import Availability, CalendarDay
from hybridsched.survey.errors import (
    ErrorList,
    collecting_errors,
    error_at,
    quoted,
)
from hybridsched.survey.limits import MAX_SESSIONS, MAX_STATIONS
from hybridsched.survey.name_checks import repeated_names, unknown_predecessors, unknown_stations
from hybridsched.survey.party import Party, check_party_names
from hybridsched.survey.session import Session, require_minutes
from hybridsched.survey.sky.horizon import Horizon
from hybridsched.survey.standard import Standard
from hybridsched.survey.station import (
    LocalStation,
    Station,
    Stations,
    require_station,
    with_permanent,
)
from hybridsched.survey.travel import Geodesics, PlaneDistances, Travel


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
        permanent: Reference stations that always observe, and so take no receiver. Those of
            `stations` that are marked permanent are added. One with coordinates need not be
            in the travel table.
        availability: With working days, the hours and days of each station that has its own.
        calendar: With working days, the days that differ from the usual one.
        parties: With working days, the parties that share the sessions.
        horizons: With an almanac, the `Horizon` of each station whose sky is obstructed.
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
        permanent: Sequence[str] = (),
        availability: Mapping[str, Availability] | None = None,
        calendar: Sequence[CalendarDay] = (),
        parties: Sequence[Party] = (),
        horizons: Mapping[str, Horizon] | None = None,
        standard: Standard | None = None,
        _route_limits: RouteLimits | None = None,
        _day_errors: Sequence[str] = (),
        _design_errors: Sequence[str] = (),
        _sky_errors: Sequence[str] = (),
        _sessions_source: str = "",
        _stations_source: str = "the station list",
    ) -> None:
        self.sessions = tuple(sessions)
        named = [permanent] if isinstance(permanent, str) else permanent
        self.stations: Sequence[Station | LocalStation] = tuple(with_permanent(stations, named))
        self.base = base
        self.name = name
        self.setup_minutes = dict(setup_minutes or {})
        self.walk_minutes = dict(walk_minutes or {})
        self.permanent = tuple(dict.fromkeys([*(s.name for s in stations if s.permanent), *named]))
        self.availability = dict(availability or {})
        self.calendar = tuple(calendar)
        self.parties = tuple(parties)
        self.horizons = dict(horizons or {})
        self.standard = standard
        self._permanent = frozenset(self.permanent)
        self._route_limits = _route_limits
        # Errors in a file's columns, raised only if days, an assessment or the sky need them.
        self._day_errors = tuple(_day_errors)
        self._design_errors = tuple(_design_errors)
        self._sky_errors = tuple(_sky_errors)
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
            check_party_names(self.parties, errors)
            distinct = self.stations
            if errors.messages:  # A repeated station must not end the search for errors.
                distinct = tuple({station.name: station for station in distinct}.values())
            self._travel = travel or straight_lines(distinct, _stations_source)
            self._check_references(errors, _sessions_source)

    def _check_references(self, errors: ErrorList, source: str) -> None:
        """Record each station or session that is named, and is not in the network."""
        known = dict.fromkeys(self._station_names)
        times = {"set-up": self.setup_minutes, "walk-in": self.walk_minutes}
        mentions = [
            (station, session._place(index))
            for session in self.sessions
            for index, station in enumerate(session.stations)
            if station not in known
        ]
        mentions += [(name, f"the {what} times") for what, own in times.items() for name in own]
        mentions += [(name, own._place or "the hours") for name, own in self.availability.items()]
        located = {station.name for station in self.stations}
        unlocated = [(name, own) for name, own in self.horizons.items() if name not in located]
        mentions += [(name, own._place or "the horizons") for name, own in unlocated]
        errors.messages += unknown_stations(mentions, known, self._travel._source)
        roles = [(self.base, "the base", source)]
        roles += [(row.base, "the base", row._place) for row in self.calendar]
        roles += [(party.base, "the base", party._place) for party in self.parties]
        for name, role, place in roles:
            if name is not None:
                with errors:
                    self._require_station(name, role, place)
        for name in self.permanent:
            with errors:
                require_station(name, "the permanent station", known, self._travel._source)
        for session in self.sessions:
            if not self._occupied(session):
                cause = (
                    f"{session._display_name} has only permanent stations, which always observe."
                )
                errors.add(error_at(session._place(), f"{cause} Leave it out."))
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
    def _station_names(self) -> list[str]:
        """Those that a session may list. A permanent one with coordinates needs no travel costs."""
        permanent = (station.name for station in self.stations if station.permanent)
        return list(dict.fromkeys([*self._travel.stations, *permanent]))

    @property
    def _is_designed(self) -> bool:
        has_baselines = any(session.baselines for session in self.sessions)
        return has_baselines or self.standard is not None or bool(self._design_errors)

    def __repr__(self) -> str:
        size = f"{len(self.sessions)} sessions, {len(self._travel.stations)} stations"
        return f"<Network {quoted(self.name)}: {size}>"

    def _occupied(self, session: Session) -> Sequence[str]:
        """The stations of a session that need a receiver."""
        if not self._permanent:
            return session.stations
        return tuple(station for station in session.stations if station not in self._permanent)

    def _with_sessions(self, sessions: Sequence[Session]) -> Self:
        """A shallow copy with other sessions. Their stations are not checked again."""
        other = copy.copy(self)
        other.sessions = tuple(sessions)
        return other

    def _with_permanent(self, names: Sequence[str]) -> Self:
        """A shallow copy in which these stations are permanent too. Raises InputError."""
        other = copy.copy(self)
        other.stations = tuple(with_permanent(cast(Stations, self.stations), names))
        other.permanent = tuple(dict.fromkeys([*self.permanent, *names]))
        other._permanent = frozenset(other.permanent)
        with collecting_errors() as errors:
            other._check_references(errors, "")
        return other

    def _require_station(self, name: str, role: str, place: str) -> None:
        require_station(name, role, self._travel._index, self._travel._source, place)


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
