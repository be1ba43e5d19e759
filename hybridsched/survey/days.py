"""The rules of a working day: its hours, and how long driving, setting up and observing take."""

import datetime
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from hybridsched.survey import clock
from hybridsched.survey.availability import Availability, Day
from hybridsched.survey.network import Network
from hybridsched.survey.repeats import RepeatRule
from hybridsched.survey.session import Session
from hybridsched.survey.shifts import Shift
from hybridsched.survey.sky.campaign import CampaignSky
from hybridsched.survey.travel import Floats

NEEDS_DATES = "a calendar needs --day and the date of the first one, as in --start 2027-03-01."


@dataclass(frozen=True)
class WorkingDay:
    """Times are minutes after the usual day opens. Each route of a .vrp file counts as a day."""

    network: Network = field(repr=False)
    opens: float | None  # In minutes after midnight, or None for a .vrp file.
    usual: Shift
    pace: float  # Minutes of driving for each unit of cost.
    minutes: Mapping[str, float] = field(repr=False)  # The length of each session.
    default_setup: float = 0.0
    capacity: float = math.inf  # The greatest load of a .vrp file's route.
    calendar: clock.Calendar | None = None
    packup: float = 0.0
    shifts: Mapping[int, Shift] = field(default_factory=dict)  # By day, where they are not usual.
    repeats: RepeatRule = field(default_factory=RepeatRule)
    zone: datetime.tzinfo | None = None
    sky: CampaignSky | None = field(default=None, repr=False)

    @property
    def length(self) -> float:
        """The minutes from the usual day's opening to its close."""
        return self.usual.closes

    def shift(self, day: int | None) -> Shift:
        return self.shifts.get(day or 0, self.usual)

    def setup(self, station: str) -> float:
        return self.network.setup_minutes.get(station, self.default_setup)

    def turnover(self, station: str) -> float:
        """The least time between two parties' occupations of a station."""
        return self.packup + self.setup(station)

    def drives(self, moves: Sequence[tuple[str | None, str]]) -> Floats:
        """The minutes of each move, with the walks at its ends. A first placement has no drive."""
        travel, walk = self.network._travel, self.network.walk_minutes
        origins = [to if origin is None else origin for origin, to in moves]
        minutes = self.pace * travel._between_names(origins, [to for _, to in moves])
        walks = [0 if a == b else walk.get(a or "", 0) + walk.get(b, 0) for a, b in moves]
        return np.asarray(minutes + walks, dtype=np.float64)

    def limits(self, session: Session) -> list[Session | Availability]:
        """The session, and the availability of each of its stations that has one."""
        by_station = self.network.availability
        return [session, *(by_station[s] for s in session.stations if s in by_station)]

    def window(self, session: Session) -> clock.Span:
        """The earliest start and latest end that a session and its stations allow on any day."""
        earliest, latest = -math.inf, math.inf
        for own in self.limits(session):
            if own.earliest is not None:
                earliest = max(earliest, self.since_opening(clock.time_of_day(own.earliest, "")))
            if own.latest is not None:
                latest = min(latest, self.since_opening(clock.time_of_day(own.latest, "")))
        return earliest, latest

    def earliest_start(
        self, session: Session | None, day: int, time: float, minutes: float
    ) -> float:
        """The first start from this time on that the breaks and the sky allow."""
        shift = self.shift(day)
        time = shift.earliest_start(time, minutes)
        while self.sky and session and time < shift.closes:
            if (clear := self.sky.earliest_start(session.stations, day, time, minutes)) == time:
                break
            time = shift.earliest_start(clear, minutes)
        return time

    def allowed_days(self, session: Session) -> tuple[int, float]:
        """The first and the last day that a session and its stations allow. The last may be inf."""
        first, last = 1, (self.sky and self.sky.last_day) or math.inf
        for own in self.limits(session):
            if own.first_day is not None:
                first = max(first, self._number(own.first_day, is_last=False))
            if own.last_day is not None:
                last = min(last, self._number(own.last_day, is_last=True))
        return first, last

    def _number(self, day: Day, is_last: bool) -> int:
        """A date without work stands for the nearest working day inside the range."""
        if not isinstance(day, datetime.date):
            return int(day)
        assert self.calendar is not None
        return self.calendar.day(day + datetime.timedelta(is_last)) - is_last

    def since_opening(self, time: float, day: int | None = None) -> float:
        """Convert minutes after midnight, on a given day or a usual one, to the day's minutes."""
        if self.opens is None:
            return time
        shift = self.shift(day)
        opens = self.opens + shift.opens
        closes = self.opens + shift.closes - clock.MINUTES_IN_A_DAY  # On the next date, if >= 0.
        # A day that passes midnight takes the times up to halfway to the next opening.
        is_next_date = closes >= 0 and time < (closes + opens) / 2
        return time - self.opens + clock.MINUTES_IN_A_DAY * is_next_date

    def time_text(self, minutes: float) -> str:
        """Minutes after the day opens as HH:MM or, for a .vrp file, as a number."""
        if self.opens is None:
            return clock.minutes_text(minutes)
        return clock.clock_text(self.opens + minutes)
