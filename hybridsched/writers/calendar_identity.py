"""The UIDs and sequence numbers of calendar events (RFC 5545), which must outlast a re-plan.

A calendar program updates the event that has the same UID, if the new SEQUENCE is higher.
"""

import datetime
import hashlib
import time
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from icalendar import Calendar

from hybridsched.survey.network import Network
from hybridsched.survey.station import LocalStation

JOB, MARKS = "x-hybridsched-job", "x-hybridsched-marks"  # Properties of a calendar and an event.
PARTY = "x-hybridsched-party"  # A property of a party's own calendar.
_SEQUENCE_EPOCH = 1_740_000_000  # Early 2025. Seconds since then fit 32 bits until 2093.


class JobIdentity:
    """A job is known by its name, its first date and its stations, or by its earlier calendar.

    Attributes:
        job: A digest of those. It is empty if the job's first calendar had no such digest.
        earlier_events: The events of the file that is being replaced, if it is this job's.
    """

    _last_sequence = 0  # Two calendars may be written within one second.

    def __init__(
        self, network: Network, first_date: datetime.date, earlier: Path, party: str
    ) -> None:
        """A party's own calendar has its own UIDs, since a session can move to another party."""
        self._network, self._name = network, network.name + f"/{party}" * bool(party)
        self._positions = {
            s.name: (round(s.easting), round(s.northing))
            if isinstance(s, LocalStation)
            else (round(s.latitude, 4), round(s.longitude, 4))
            for s in network.stations
        }
        self.job = _digest(self._name, str(first_date), self.marks(network._travel.stations))
        self.earlier_events: list[Any] = []
        if self._is_own(calendar := _read_calendar(earlier)):
            self.job, self.earlier_events = str(calendar.get(JOB, "")), calendar.walk("VEVENT")

    def uid(self, session: str) -> str:
        return _uid(self._name, session, self.job)

    def marks(self, stations: Iterable[str]) -> str:
        """A digest of the stations' names and positions."""
        return _digest(*((name, self._positions.get(name)) for name in sorted(stations)))

    def next_sequence(self) -> int:
        """A SEQUENCE above all earlier ones. Without an earlier file, it comes from the clock."""
        earlier = [event.get("sequence") for event in self.earlier_events]
        highest = max([self._last_sequence, *(n for n in earlier if isinstance(n, int))])
        JobIdentity._last_sequence = max(highest + 1, int(time.time()) - _SEQUENCE_EPOCH)
        return JobIdentity._last_sequence

    def _is_own(self, calendar: Calendar) -> bool:
        """Whether a calendar is this job's. Jobs change, so one session in common is enough."""
        job, name = str(calendar.get(JOB, "")), self._name
        sessions = {_uid(name, s.name, job): s.stations for s in self._network.sessions}
        for event in calendar.walk("VEVENT"):
            stations = sessions.get(str(event.get("uid")))
            if stations and job and event.get(MARKS) == self.marks(stations):
                return True
            if stations and not job and all(s in str(event.get("location")) for s in stations):
                return True
        return job == self.job


def party_of_calendar(path: Path) -> str:
    return str(_read_calendar(path).get(PARTY, ""))


def _read_calendar(path: Path) -> Calendar:
    """The calendar in a file, or an empty one if there is none that can be read."""
    try:
        calendar = Calendar.from_ical(path.read_bytes())
    except (OSError, ValueError):
        return Calendar()
    return calendar if isinstance(calendar, Calendar) else Calendar()


def _uid(network: str, session: str, job: str) -> str:
    return f"{_digest(network, session, job) if job else _digest(network, session)}@hybridsched"


def _digest(*values: object) -> str:
    return hashlib.sha256(ascii(values).encode()).hexdigest()[:24]
