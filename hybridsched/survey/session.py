"""A session: the stations that are occupied together, with its own rules and baselines."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field
from numbers import Real

from hybridsched.survey.availability import Day, parse_day_range
from hybridsched.survey.clock import time_of_day
from hybridsched.survey.errors import (
    ErrorList,
    InputError,
    collecting_errors,
    error_at,
    quoted,
    suggestion,
)
from hybridsched.survey.limits import MAX_MOVE_COST, MAX_RECEIVERS
from hybridsched.survey.standard import Baseline, is_baseline, quoted_baseline
from hybridsched.survey.station import is_name, name_error


def require_minutes(minutes: object, what: str, place: str = "") -> None:
    if not (isinstance(minutes, Real) and 0 <= float(minutes) <= MAX_MOVE_COST):
        raise error_at(place, f"{what} must be 0 minutes or more, not {minutes!r}.")


@dataclass(frozen=True)
class Session:
    """Stations that are occupied at the same time, by one receiver each unless permanent.

    Attributes:
        name: Its name, which is unique in its network.
        stations: The names of its stations, from 1 to 32 of them.
        minutes: With working days, its own length, in place of `session_minutes`.
        earliest: With working days, the time of day before which it may not start, as in "10:00".
        latest: With working days, the time of day by which it must end.
        first_day: With working days, its first allowed day, as a number from 1 or a date.
        last_day: Its last allowed day. If the two are equal, the session is pinned to that day.
        after: The names of sessions that must come before it, with or without working days.
        baselines: Its independent baselines, if given: pairs of stations that form a spanning tree.
    """

    name: str
    stations: Sequence[str]
    _: KW_ONLY
    minutes: float | None = field(default=None, repr=False)
    earliest: str | None = field(default=None, repr=False)
    latest: str | None = field(default=None, repr=False)
    first_day: Day | None = field(default=None, repr=False)
    last_day: Day | None = field(default=None, repr=False)
    after: Sequence[str] = field(default=(), repr=False)
    baselines: Sequence[Baseline] = field(default=(), repr=False)
    _load: float = field(default=0.0, repr=False)  # The demand of a .vrp file's customer.
    _party: str = field(default="", repr=False)  # The only party that may observe it, once pinned.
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
        if self.first_day is not None or self.last_day is not None:
            with errors:
                parse_day_range(self, self._display_name, self._place())
        if errors.messages:
            raise InputError(*errors.messages)
        if len(self.baselines):
            require_tree(self, self.baselines, [self._place()] * len(self.baselines))
        object.__setattr__(self, "baselines", tuple(map(tuple, self.baselines)))

    def _check_names(self, errors: ErrorList) -> None:
        if not is_name(self.name):
            errors.add(name_error("session", self.name, self._place()))
        if not self.stations:
            errors.add(error_at(self._place(), f"{self._display_name} has no stations."))
        if len(self.stations) > MAX_RECEIVERS:
            size = f"{self._display_name} has {len(self.stations):,} stations"
            errors.add(error_at(self._place(), f"{size}; the limit is {MAX_RECEIVERS} receivers."))
            return
        for index, station in enumerate(self.stations):
            if not is_name(station):
                errors.add(name_error("station", station, self._place(index)))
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
