"""What a plan's outputs say of the sky: each occupation's figures, and the closed hours."""

import math
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from hybridsched.survey.clock import Span
from hybridsched.survey.plan import Step
from hybridsched.survey.result import Result
from hybridsched.survey.sky.almanac import STALE_WEEKS, noon_of
from hybridsched.survey.sky.orbits import SECONDS_IN_A_WEEK
from hybridsched.writers.text import count_of


class SkyFigures(NamedTuple):
    """The worst at the times that the rule checks."""

    satellites: int
    pdop: float

    def __str__(self) -> str:
        pdop = "no fix" if math.isinf(self.pdop) else f"PDOP {self.pdop:.1f}"
        return f"{count_of(self.satellites, 'satellite')}, {pdop}"


class PlanSky:
    """Steps that are done or failed have no figures, since the almanac may not be of their time."""

    def __init__(self, result: Result) -> None:
        day = result._rules.day
        assert day is not None
        assert day.sky is not None
        self._result, self._day, self._sky = result, day, day.sky
        self._sessions = {session.name: session for session in result._network.sessions}

    @classmethod
    def of(cls, result: Result) -> "PlanSky | None":
        return cls(result) if result._rules.day and result._rules.day.sky else None

    @cached_property
    def _coming(self) -> list[Step]:
        return [step for step in self._result.plan.steps if not step.status]

    def figures(self, step: Step, station: str) -> SkyFigures | None:
        if step.status:
            return None
        found = self._sky.during(station, step.day or 0, *step._minutes)
        return SkyFigures(int(found.satellites.min()), float(found.pdop.max()))

    def latest_start(self, step: Step) -> str:
        """Until when the start can slip, for the sky, its window, a break and the drive home."""
        if step.status:
            return ""
        session, (start, end) = self._sessions[step.session], step._minutes
        shift, minutes = self._day.shift(step.day), end - start
        base = self._result._rules.base_on(step.day, step.party)
        home = self._day.drives([(mark, base or mark) for mark in step.receivers.values()]).max()
        packed = shift.before_work(shift.closes, self._day.packup + float(home))
        pause = min((ends for _, ends in shift.spans if ends > start), default=end)
        by_hours = min(packed, pause, self._day.window(session)[1]) - minutes
        by_sky = self._sky.latest_start(session.stations, step.day or 0, start, minutes)
        return self._day.time_text(max(start, min(by_hours, by_sky)))

    def closed_hours(self, day: int) -> dict[tuple[Span, ...], list[str]]:
        """The stations of the day's coming sessions, by their closed hours, if they have any."""
        sessions = (self._sessions[step.session] for step in self._coming if step.day == day)
        names = dict.fromkeys(name for session in sessions for name in session.stations)
        shift, alike = self._day.shift(day), defaultdict[tuple[Span, ...], list[str]](list)
        for name in names:
            found = self._sky.closures(name, day)
            alike[*((max(a, shift.opens), min(b, shift.closes)) for a, b, _ in found)].append(name)
        return {hours: stations for hours, stations in alike.items() if hours}

    def summary(self) -> Iterator[str]:
        sky, sessions = self._sky, self._sessions
        yield f"{', '.join(sky.almanac.constellations)}: {sky.limits}; times are {sky.zone}"
        found = [
            self.figures(s, name) for s in self._coming for name in sessions[s.session].stations
        ]
        if figures := [own for own in found if own]:
            worst = SkyFigures(min(f.satellites for f in figures), max(f.pdop for f in figures))
            yield f"The worst in any session: {worst}"
            last = sky.calendar.date(self._coming[-1].day or 1)
            epoch = min(sky.almanac._epochs(noon_of(last)).values())
            if (weeks := (noon_of(last) - epoch) / SECONDS_IN_A_WEEK) > STALE_WEEKS:
                way_out = "Check the later days with a newer one when they come near."
                yield f"The last day is {weeks:,.0f} weeks after the almanac. {way_out}"
