"""A plan's timetable: when each session starts and ends, and which rules of the day that breaks."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from hybridsched.survey.clock import TOLERANCE, Span, minutes_text, time_of_day
from hybridsched.survey.days import WorkingDay
from hybridsched.survey.errors import quoted
from hybridsched.survey.labels import dates_and_labels
from hybridsched.survey.moves import DayMoves, moves_by_day
from hybridsched.survey.party_checker import waits_between_parties
from hybridsched.survey.plan import DONE, FAILED, Plan, Step
from hybridsched.survey.repeats import Observation, repeat_groups, subject_text
from hybridsched.survey.rules import Rules
from hybridsched.survey.session import Session
from hybridsched.survey.shifts import Shift
from hybridsched.survey.sky.checker import sky_violations


def with_times(plan: Plan, rules: Rules) -> Plan:
    """The plan with labels, and times in minutes. An untimed step starts as early as it can."""
    if rules.day is None:
        return plan
    steps = _Timetable(plan, rules, rules.day).steps
    if rules.day.calendar is not None:
        dated = zip(steps, dates_and_labels(plan, rules), strict=True)
        steps = [replace(s, _date=str(date or ""), _label=label) for s, (date, label) in dated]
    return replace(plan, steps=steps)


def in_time_order(plan: Plan) -> Plan:
    """With parties, a timed plan's steps are by day, then those tried, and then by start."""
    if not plan.bases:
        return plan
    steps = sorted(plan.steps, key=lambda step: (step.day or 0, not step.status, step._minutes[0]))
    return replace(plan, steps=steps)


def observations(plan: Plan, rules: Rules) -> dict[str, Observation]:
    """The times of each session that is observed, in the order of the plan."""
    return {} if rules.day is None else _Timetable(plan, rules, rules.day).observations


def timing_violations(plan: Plan, rules: Rules) -> list[str]:
    """The plan's stations must all be known. The times of done or failed steps are not checked."""
    if rules.day is None:
        return []
    if broken := list(_day_number_violations(plan)):
        return broken
    timetable = _Timetable(plan, rules, rules.day)
    timetable.check_sky()
    return timetable.violations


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
        self.steps, self._rules = list(plan.steps), rules
        self._leeways = [0.0] * len(plan.steps)  # As in Observation.
        self.violations: list[str] = []
        self.observations: dict[str, Observation] = {}
        self._day, self._sessions = day, {s.name: s for s in day.network.sessions}
        groups, lost = repeat_groups(day.network, day.repeats), set(plan.dropped_stations)
        self._groups = {key: names for key, names in groups.items() if lost.isdisjoint(key)}
        self._groups_of = defaultdict[str, list[list[str]]](list)
        for names in self._groups.values():
            for name in names:
                self._groups_of[name].append(names)
        days = list(moves_by_day(plan, rules))
        moves = [move for d in days for group in (*d.arrivals, d.home) for move in group.values()]
        # Driving times are quicker to compute all at once. They are consumed in this same order.
        self._drives: Iterator[float] = iter(day.drives(moves).tolist())
        for day_moves in days:
            self._add_day(day_moves)
        self._check_repeats({step.session for step in plan.steps if step.status == DONE})
        if rules.parties:
            self._check_waits()
            names = [step.session for step in self.steps if step.status != FAILED]
            self.observations = {name: self.observations[name] for name in names}

    def _add_day(self, moves: DayMoves) -> None:
        day, free_at, shift = self._day, dict[str, float](), self._day.shift(moves.steps[0].day)
        after_previous = shift.opens, "the day begins at"
        for position, arrivals in zip(moves.positions, moves.arrivals, strict=True):
            step = self.steps[position]
            session = self._sessions.get(step.session)
            earliest, latest = day.window(session) if session else (-math.inf, math.inf)
            # Each time before which the session cannot start, and why.
            releases = [after_previous, (earliest, "its window opens at")]
            for receiver, (_, station) in arrivals.items():
                work = next(self._drives) + day.setup(station)
                ready = shift.after_work(free_at.get(receiver, shift.opens), work)
                releases.append((ready, f"{receiver} cannot be ready on {quoted(station)} until"))
            start, end, self._leeways[position] = self._start_and_end(step, shift, releases)
            for limit, why in (latest, "its window closes"), (shift.closes, f"day {step.day} ends"):
                if end > limit + TOLERANCE:
                    self._report(
                        step, f"ends at {self._text(end)}, but {why} at {self._text(limit)}"
                    )
            self._check_calendar(step, session, shift, start, end)
            self.steps[position] = replace(step, start=start, end=end)
            free_at |= dict.fromkeys(arrivals, shift.after_work(end, day.packup))
            after_previous = end, f"session {quoted(step.session)} ends at"
        if moves.home:
            back_at = {r: shift.after_work(free_at[r], next(self._drives)) for r in moves.home}
            self._check_end_of_day(moves.steps[-1], back_at, "back at the office")
        elif day.packup:
            self._check_end_of_day(moves.steps[-1], free_at, "packed up")
        self._check_load(moves.steps)

    def _start_and_end(
        self, step: Step, shift: Shift, releases: list[tuple[float, str]]
    ) -> tuple[float, float, float]:
        """The start, the end, and how much later the start may be."""
        needed, earliest = self._day.minutes.get(step.session, 0.0), max(releases)[0]
        if step.start is None:
            earliest = self._after_waiting(step, shift, earliest, needed)
        start, latest_start = self._interval(step, step.start, earliest)
        for time, why in releases:
            if time > latest_start:
                self._report(step, f"starts at {self._text(start)}, but {why} {self._text(time)}")
        if earliest <= latest_start:
            start = max(start, earliest)
        if self._day.sky and isinstance(step.start, str):  # The sky may clear within that minute.
            clear = self._first_start(step, start, needed)
            start = clear if clear <= latest_start else start
        end, latest_end = self._interval(step, step.end, start + needed)
        if start + needed <= latest_end:
            end = max(end, start + needed)
        else:
            lasts = f"lasts {minutes_text(end - start)} minutes"
            self._report(step, f"{lasts}, but needs {minutes_text(needed)}")
        leeway = max(0.0, latest_start - start - 2 * TOLERANCE)
        if step.status != FAILED:
            own = Observation(step.session, step.day or 0, start, end, leeway)
            self.observations[step.session] = own
        return start, end, leeway

    def _after_waiting(self, step: Step, shift: Shift, ready: float, minutes: float) -> float:
        """The first start that breaks and the sky allow and, if it can, completes its repeats."""
        rule, timed, open_groups = self._day.repeats, self.observations, []
        for names in self._groups_of.get(step.session, ()):
            # The last session of a group must supply the pair that the others have not.
            if all(name in timed or name == step.session for name in reversed(names)):
                partners = [timed[name] for name in names if name != step.session]
                open_groups += [partners] * (rule.independent_pair(partners) is None)
        start = self._first_start(step, ready, minutes)
        # If the sky allows no start in the day, the violation that is reported should be its own.
        first = (
            start
            if start + minutes <= shift.closes + TOLERANCE
            else shift.earliest_start(ready, minutes)
        )
        while start + minutes <= shift.closes + TOLERANCE:
            later = start
            for partners in open_groups:
                later = min(rule.earliest_start(other, step.day or 0, later) for other in partners)
            if later == start:
                return start
            start = self._first_start(step, later, minutes)
        return first

    def _first_start(self, step: Step, time: float, minutes: float) -> float:
        session = self._sessions.get(step.session)
        return self._day.earliest_start(session, step.day or 0, time, minutes)

    def _interval(self, step: Step, given: float | str | None, default: float) -> Span:
        """The first and last moments that a plan's time may mean. "08:30" covers a whole minute."""
        if isinstance(given, str):
            time = self._day.since_opening(time_of_day(given, "a time in the plan"), step.day)
            return time, time + 1 - TOLERANCE
        time = default if given is None else given
        return time, time + TOLERANCE

    def _check_calendar(
        self, step: Step, session: Session | None, shift: Shift, start: float, end: float
    ) -> None:
        for pause, resume in shift.breaks:
            if start < resume - TOLERANCE and end > pause + TOLERANCE:
                hours = f"from {self._text(pause)} to {self._text(resume)}"
                self._report(step, f"runs from {self._text(start)}, into the break {hours}")
        for receiver in self._rules.absent_on(step.day):
            if receiver in step.receivers:
                self._report(step, f"uses {receiver}, which is absent on day {step.day}")
        first, last = self._day.allowed_days(session) if session else (1, math.inf)
        if step.day is not None and not first <= step.day <= last:
            limit = f"first day is {first}" if step.day < first else f"last day is {last}"
            self._report(step, f"is on day {step.day}, but its {limit}")

    def check_sky(self) -> None:
        """It is slow and changes no time, so it runs only where violations are wanted."""
        sky = self._day.sky
        for step in self.steps:
            if sky and not step.status and (session := self._sessions.get(step.session)):
                when = step.day or 0, *step._minutes
                for cause in sky_violations(sky, session.stations, *when, self._text):
                    self._report(step, cause)

    def _check_end_of_day(self, last: Step, finished_at: dict[str, float], state: str) -> None:
        closes = self._day.shift(last.day).closes
        for receiver, time in finished_at.items():
            if time > closes + TOLERANCE and not last.status:
                self.violations.append(
                    f"day {last.day}: {receiver} is {state} at {self._text(time)}, "
                    f"but the day ends at {self._text(closes)}."
                )

    def _check_load(self, steps: list[Step]) -> None:
        known = (self._sessions[s.session] for s in steps if s.session in self._sessions)
        load, capacity = math.fsum(session._load for session in known), self._day.capacity
        if load > capacity:
            self.violations.append(
                f"day {steps[0].day} has a load of {load:g}; the capacity is {capacity:g}."
            )

    def _check_repeats(self, done: set[str]) -> None:
        """A group whose sessions are all done can no longer be changed, so it is not checked."""
        rule, timed = self._day.repeats, self.observations
        for subject, names in self._groups.items():
            is_open = all(name in timed for name in names) and not done.issuperset(names)
            if is_open and rule.independent_pair(timed[name] for name in names) is None:
                own = sorted((timed[name] for name in names), key=lambda o: (o.day, o.start))
                times = ", ".join(
                    f"{quoted(o.session)} on day {o.day} at {self._text(o.start)}" for o in own[:4]
                )
                self.violations.append(
                    f"{subject_text(subject)} has no independent repeat: it needs two sessions "
                    f"{rule}, and has {times}{', ...' * (len(own) > 4)}."
                )

    def _check_waits(self) -> None:
        for first, second, until, station in waits_between_parties(self.steps, self._day):
            a, b = self.steps[first], self.steps[second]
            start, other = b._minutes[0], f"session {quoted(a.session)} of party {quoted(a.party)}"
            if start + self._leeways[second] < until - TOLERANCE and not (a.status and b.status):
                why = f"it must come after {other}, which ends at"
                if station is not None:
                    why = f"{other} is on {quoted(station)} too, so it cannot start until"
                self.violations.append(
                    f"session {quoted(b.session)} starts at {self._text(start)} on day {b.day}, "
                    f"but {why} {self._text(until)}."
                )

    def _report(self, step: Step, cause: str) -> None:
        if not step.status:
            self.violations.append(f"session {quoted(step.session)} {cause}.")

    def _text(self, minutes: float) -> str:
        """A time with its seconds, if it has any. Without them, a near miss would look on time."""
        text, opens = self._day.time_text(minutes), self._day.opens
        seconds = 0 if opens is None else int(60 * ((opens + minutes + TOLERANCE) % 1))
        return f"{text}:{seconds:02}" if seconds else text
