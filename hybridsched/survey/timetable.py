"""A plan's timetable: when each session starts and ends, and which rules of the day that breaks."""

import datetime
import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import count

from hybridsched.survey.clock import TOLERANCE, Calendar, minutes_text, session_label, time_of_day
from hybridsched.survey.days import WorkingDay
from hybridsched.survey.errors import quoted
from hybridsched.survey.moves import DayMoves, moves_by_day
from hybridsched.survey.plan import Plan, Step
from hybridsched.survey.rules import Rules


def with_times(plan: Plan, rules: Rules) -> Plan:
    """The plan with labels, and times in minutes. An untimed step starts as early as it can."""
    if rules.day is None:
        return plan
    steps = _Timetable(plan, rules, rules.day).steps
    if rules.day.calendar is not None:
        dated = zip(steps, dates_and_labels(plan, rules), strict=True)
        steps = [replace(s, _date=str(date or ""), _label=label) for s, (date, label) in dated]
    return replace(plan, steps=steps)


def dates_and_labels(plan: Plan, rules: Rules) -> Iterator[tuple[datetime.date | None, str]]:
    """Each step's date and label, such as 060A; or None and "" if there is no calendar.

    Field files are named by label, so a step that was tried keeps its own, and no other gets it.
    """
    calendar = rules.day.calendar if rules.day else None
    return _labelled(plan, calendar, lambda step: bool(step.status and step._label))


def with_labels(plan: Plan, calendar: Calendar | None) -> Plan:
    """The plan with a label for each step that has a day but no label yet."""
    labels = _labelled(plan, calendar, lambda step: bool(step._label))
    pairs = zip(plan.steps, labels, strict=True)
    return replace(plan, steps=[replace(s, _label=s._label or label) for s, (_, label) in pairs])


def _labelled(
    plan: Plan, calendar: Calendar | None, keeps_label: Callable[[Step], bool]
) -> Iterator[tuple[datetime.date | None, str]]:
    used = {step._label.upper() for step in plan.steps if keeps_label(step)}
    letters = defaultdict[int, Iterator[int]](count)  # By day.
    for step in plan.steps:
        if calendar is None or step.day is None:
            yield None, ""
        elif keeps_label(step):
            yield calendar.date(step.day), step._label
        else:
            date = calendar.date(step.day)
            labels = (session_label(date, letter) for letter in letters[step.day])
            yield date, next(label for label in labels if label not in used)


def timing_violations(plan: Plan, rules: Rules) -> list[str]:
    """The plan's stations must all be known. The times of done or failed steps are not checked."""
    if rules.day is None:
        return []
    return list(_day_number_violations(plan)) or _Timetable(plan, rules, rules.day).violations


def _day_number_violations(plan: Plan) -> Iterator[str]:
    if all(step.day is None for step in plan.steps):
        yield 'the plan has no days. Give it a column "day", or leave out --day.'
        return
    previous = 0
    for step in plan.steps:
        session = f"session {quoted(step.session)}"
        if step.day is None:
            yield f"{session} has no day."
        elif step.day < previous:
            yield f"{session} is on day {step.day}, but is listed after day {previous}."
        previous = step.day or previous


class _Timetable:
    """Simulates a plan, day by day, to fill `steps` with times and to collect `violations`."""

    def __init__(self, plan: Plan, rules: Rules, day: WorkingDay) -> None:
        self.steps: list[Step] = []
        self.violations: list[str] = []
        self._day, self._sessions = day, {s.name: s for s in day.network.sessions}
        days = list(moves_by_day(plan, rules))
        moves = [move for d in days for group in (*d.arrivals, d.home) for move in group.values()]
        # Driving times are quicker to compute all at once. They are consumed in this same order.
        self._drives: Iterator[float] = iter(day.drives(moves).tolist())
        for day_moves in days:
            self._add_day(day_moves)

    def _add_day(self, moves: DayMoves) -> None:
        day, free_at = self._day, dict[str, float]()
        after_previous = 0.0, "the day begins at"
        for step, arrivals in zip(moves.steps, moves.arrivals, strict=True):
            session = self._sessions.get(step.session)
            earliest, latest = day.window(session) if session else (-math.inf, math.inf)
            # Each time before which the session cannot start, and why.
            releases = [after_previous, (earliest, "its window opens at")]
            for receiver, (_, station) in arrivals.items():
                ready = free_at.get(receiver, 0.0) + next(self._drives) + day.setup(station)
                releases.append((ready, f"{receiver} cannot be ready on {quoted(station)} until"))
            start, end = self._start_and_end(step, releases)
            for limit, why in (latest, "its window closes"), (day.length, f"day {step.day} ends"):
                if end > limit + TOLERANCE:
                    self._report(
                        step, f"ends at {self._text(end)}, but {why} at {self._text(limit)}"
                    )
            self.steps.append(replace(step, start=start, end=end))
            free_at |= dict.fromkeys(arrivals, end)
            after_previous = end, f"session {quoted(step.session)} ends at"
        self._check_day(moves.steps, {r: free_at[r] + next(self._drives) for r in moves.home})

    def _start_and_end(self, step: Step, releases: list[tuple[float, str]]) -> tuple[float, float]:
        needed, earliest = self._day.minutes.get(step.session, 0.0), max(releases)[0]
        start, latest_start = self._interval(step.start, earliest)
        for time, why in releases:
            if time > latest_start:
                self._report(step, f"starts at {self._text(start)}, but {why} {self._text(time)}")
        if earliest <= latest_start:
            start = max(start, earliest)
        end, latest_end = self._interval(step.end, start + needed)
        if start + needed <= latest_end:
            return start, max(end, start + needed)
        lasts = f"lasts {minutes_text(end - start)} minutes"
        self._report(step, f"{lasts}, but needs {minutes_text(needed)}")
        return start, end

    def _interval(self, given: float | str | None, default: float) -> tuple[float, float]:
        """The first and last moments that a plan's time may mean. "08:30" covers a whole minute."""
        if isinstance(given, str):
            time = self._day.since_opening(time_of_day(given, "a time in the plan"))
            return time, time + 1 - TOLERANCE
        time = default if given is None else given
        return time, time + TOLERANCE

    def _check_day(self, steps: list[Step], back_at: dict[str, float]) -> None:
        """Check the time at which each receiver is back at the base, and the day's load."""
        day, last = self._day, steps[-1]
        for receiver, back in back_at.items():
            if back > day.length + TOLERANCE and not last.status:
                self.violations.append(
                    f"day {last.day}: {receiver} is back at the base at {self._text(back)}, "
                    f"but the day ends at {self._text(day.length)}."
                )
        known = (self._sessions[s.session] for s in steps if s.session in self._sessions)
        if (load := math.fsum(session._load for session in known)) > day.capacity:
            self.violations.append(
                f"day {last.day} has a load of {load:g}; the capacity is {day.capacity:g}."
            )

    def _report(self, step: Step, cause: str) -> None:
        if not step.status:
            self.violations.append(f"session {quoted(step.session)} {cause}.")

    def _text(self, minutes: float) -> str:
        """A time with its seconds, if it has any. Without them, a near miss would look on time."""
        text, opens = self._day.time_text(minutes), self._day.opens
        seconds = 0 if opens is None else int(60 * ((opens + minutes + TOLERANCE) % 1))
        return f"{text}:{seconds:02}" if seconds else text
