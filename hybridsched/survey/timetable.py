"""Runs a plan's days against the clock: when each session can start, and what is late."""

import datetime
import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from hybridsched.survey.clock import TOLERANCE, minutes_text, session_label, time_of_day
from hybridsched.survey.days import WorkingDay
from hybridsched.survey.errors import quoted
from hybridsched.survey.moves import DayMoves, moves_by_day
from hybridsched.survey.network import Session
from hybridsched.survey.plan import Plan, Step
from hybridsched.survey.rules import Rules


def with_times(plan: Plan, rules: Rules) -> Plan:
    """The plan with its times as numbers, and the earliest where it gives none."""
    return plan if rules.day is None else replace(plan, steps=_run(plan, rules, rules.day).steps)


def dates_and_labels(plan: Plan, rules: Rules) -> Iterator[tuple[datetime.date | None, str]]:
    """Each step's date and its name by day of the year, where the rules have a calendar."""
    calendar, seen = rules.day.calendar if rules.day else None, Counter[int]()
    for step in plan.steps:
        if calendar is None or step.day is None:
            yield None, ""
        else:
            yield calendar.date(step.day), session_label(calendar.date(step.day), seen[step.day])
            seen[step.day] += 1


def timing_violations(plan: Plan, rules: Rules) -> list[str]:
    """For a plan whose stations are all known. Steps marked done or failed are past judging."""
    if rules.day is None:
        return []
    return list(_misplaced(plan)) or _run(plan, rules, rules.day).broken


def _misplaced(plan: Plan) -> Iterator[str]:
    if all(step.day is None for step in plan.steps):
        yield 'the plan has no days. Give it a column "day", or leave out --day.'
        return
    latest = 0
    for step in plan.steps:
        if step.day is None:
            yield f"session {quoted(step.session)} has no day."
        elif step.day < latest:
            yield f"session {quoted(step.session)} is on day {step.day}, but below day {latest}."
        latest = step.day or latest


@dataclass
class _Timetable:
    day: WorkingDay
    sessions: dict[str, Session]
    drives: Iterator[float]  # Of every move, in the order in which they are taken up.
    steps: list[Step] = field(default_factory=list)
    broken: list[str] = field(default_factory=list)

    def add(self, outing: DayMoves) -> None:
        day, free_at = self.day, dict[str, float]()
        before, clear = "", 0.0
        for step, moves in zip(outing.steps, outing.arrivals, strict=True):
            session = self.sessions.get(step.session) or Session("unknown", ["unknown"])
            earliest, latest = day.window(session)
            # Each time before which the session cannot start, and why.
            waits = [
                (clear, f"session {quoted(before)} ends at" if before else "the day begins at")
            ]
            waits.append((earliest, "its window opens at"))
            for receiver, (_, station) in moves.items():
                ready = free_at.get(receiver, 0.0) + next(self.drives) + day.setup(station)
                waits.append((ready, f"{receiver} cannot be ready on {quoted(station)} until"))
            start, end = self._fit(step, waits)
            if end > latest + TOLERANCE:
                self._note(
                    step, f"ends at {self._at(end)}, but its window closes at {self._at(latest)}"
                )
            if end > day.length + TOLERANCE:
                self._note(
                    step,
                    f"ends at {self._at(end)}, but day {step.day} ends at {self._at(day.length)}",
                )
            self.steps.append(replace(step, start=start, end=end))
            free_at |= dict.fromkeys(moves, end)
            before, clear = step.session, end
        self._end(outing, {r: free_at[r] + next(self.drives) for r in outing.home})

    def _fit(self, step: Step, waits: list[tuple[float, str]]) -> tuple[float, float]:
        """A step's start and end. A time on a clock stands for any moment of that minute."""
        needed, possible = self.day.minutes.get(step.session, 0.0), max(waits)[0]
        start, last = self._span(step.start, possible)
        for moment, why in waits:
            if moment > last:
                self._note(step, f"starts at {self._at(start)}, but {why} {self._at(moment)}")
        start = max(start, possible) if possible <= last else start
        end, last = self._span(step.end, start + needed)
        if start + needed <= last:
            return start, max(end, start + needed)
        lasts = f"lasts {minutes_text(end - start)} minutes"
        self._note(step, f"{lasts}, but needs {minutes_text(needed)}")
        return start, end

    def _span(self, given: float | str | None, otherwise: float) -> tuple[float, float]:
        if isinstance(given, str):
            moment = self.day.since_opening(time_of_day(given, "a time in the plan"))
            return moment, moment + 1 - TOLERANCE
        moment = otherwise if given is None else given
        return moment, moment + TOLERANCE

    def _end(self, outing: DayMoves, back_at: dict[str, float]) -> None:
        day, last = self.day, outing.steps[-1]
        for receiver, back in back_at.items():
            if back > day.length + TOLERANCE and not last.status:
                self.broken.append(
                    f"day {last.day}: {receiver} is back at the base at {self._at(back)}, "
                    f"but the day ends at {self._at(day.length)}."
                )
        known = (self.sessions[s.session] for s in outing.steps if s.session in self.sessions)
        if (load := math.fsum(session._load for session in known)) > day.capacity:
            self.broken.append(
                f"day {last.day} has a load of {load:g}; the capacity is {day.capacity:g}."
            )

    def _note(self, step: Step, cause: str) -> None:
        if not step.status:
            self.broken.append(f"session {quoted(step.session)} {cause}.")

    def _at(self, minutes: float) -> str:
        """With seconds where there are any, or a near miss would read as no miss."""
        seconds = int(60 * (((self.day.opens or 0) + minutes + TOLERANCE) % 1))
        return self.day.shown(minutes) + f":{seconds:02}" * (
            seconds > 0 and self.day.opens is not None
        )


def _run(plan: Plan, rules: Rules, day: WorkingDay) -> _Timetable:
    days = list(moves_by_day(plan, rules))
    moves = [move for d in days for group in (*d.arrivals, d.home) for move in group.values()]
    sessions = {session.name: session for session in day.network.sessions}
    timetable = _Timetable(day, sessions, iter(day.drives(moves).tolist()))
    for outing in days:
        timetable.add(outing)
    return timetable


timed = with_times  # ALIAS
dated = dates_and_labels  # ALIAS
