"""Marks a plan's steps as done or failed, by session, by label, or a whole day at a time."""

import datetime
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from hybridsched.survey.clock import Calendar, date_of
from hybridsched.survey.errors import InputError, collecting_errors, quoted, suggestion, warn
from hybridsched.survey.exact_times import with_exact_times
from hybridsched.survey.network import Network
from hybridsched.survey.party_checker import require_own_parties, with_parties
from hybridsched.survey.plan import DONE, EXTRA_DRIVE, FAILED, Plan
from hybridsched.survey.plan_dates import with_agreed_days, working_day_on
from hybridsched.survey.plan_names import matched_to_network
from hybridsched.survey.rules import Rules

Mark = str | int | datetime.date  # A session, a label, a day's number or a date.


def with_statuses(
    plan: Plan, done: Sequence[Mark], failed: Sequence[Mark], calendar: Calendar | None
) -> Plan:
    """A whole day's status goes to those of its steps that have no other."""
    finder, of_step, of_day = _Finder(plan, calendar), dict[int, str](), dict[int, str]()
    with collecting_errors() as errors:
        for status, marks in ((DONE, done), (FAILED, failed)):
            for mark in marks:
                with errors:
                    if (position := finder.step(mark)) is not None:
                        what = f"session {quoted(plan.steps[position].session)}"
                        earlier = of_step.setdefault(position, status)
                    else:
                        day = finder.day(mark)
                        what, earlier = f"day {day}", of_day.setdefault(day, status)
                    if earlier != status:
                        raise InputError(f"{what} is marked both done and failed.")
    steps = [
        replace(step, status=of_step.get(n) or step.status or of_day.get(step.day or 0, ""))
        for n, step in enumerate(plan.steps)
    ]
    return replace(plan, steps=steps)


def as_fresh_start(plan: Plan, network: Network, rules: Rules) -> Plan:
    """A plan for `solve` to improve, which has no use for statuses, failed attempts or dates."""
    plan, place = matched_to_network(plan, network), "the plan to start from"
    if plan._days or plan.bases:
        require_own_parties(plan, rules)
        plan, rules = with_parties(plan, rules)
    plan = with_agreed_days(plan, rules.day.calendar if rules.day else None, is_under_way=False)
    if any(step.status for step in plan.steps):
        cause = "this job is under way, and `solve` plans every session anew."
        warn(place, f"{cause} To keep the work done and its labels, use `replan`.")
    elif any(step._is_pinned for step in plan.steps):
        warn(place, "`solve` may change its edited dates. `replan --keep-order` keeps them.")
    repeated = {step.session for step in plan.steps if step.status != FAILED}
    repeated.add(EXTRA_DRIVE)
    steps = [s for s in plan.steps if s.status != FAILED or s.session not in repeated]
    steps = [replace(step, _date="", _planned_position=0) for step in steps]
    return with_exact_times(replace(plan, steps=steps), rules)


class _Finder:
    def __init__(self, plan: Plan, calendar: Calendar | None) -> None:
        self._steps, self._calendar = plan.steps, calendar
        # A session that failed before has several steps, and its name means the latest attempt.
        attempts = sorted(enumerate(plan.steps), key=lambda pair: pair[1].status != FAILED)
        self._by_session = {step.session: n for n, step in attempts if not step._is_drive}
        self._by_label = defaultdict[str, list[int]](list)
        for n, step in enumerate(plan.steps):
            if step._label:
                self._by_label[step._label.upper()].append(n)

    def step(self, mark: Mark) -> int | None:
        """The position of the step with this session or label, if there is one."""
        if not isinstance(mark, str):
            return None
        labelled = self._by_label.get(mark.strip().upper(), [])
        if (position := self._by_session.get(mark)) is not None:
            if labelled and position not in labelled:
                other = quoted(self._steps[labelled[0]].session)
                warn(quoted(mark), f"this is taken as a session's name, not the label of {other}.")
            return position
        if len(labelled) > 1:
            raise InputError(f"{len(labelled)} rows have the label {mark}; name the session.")
        return labelled[0] if labelled else None

    def day(self, mark: Mark) -> int:
        """The number of the day that a mark names. The plan must have sessions on it."""
        text, days = str(mark).strip(), {step.day for step in self._steps}
        number = re.fullmatch(r"(day[\s_-]*)?([0-9]{1,5})", text, re.I)
        # Where sessions are numbered, a bare number is more likely a mistyped session.
        may_be_session = isinstance(mark, str) and any(map(str.isdecimal, self._by_session))
        if number and (number[1] or not may_be_session):
            day: int | None = int(number[2])
        elif re.search(r"\b(19|20)[0-9]{2}\b", text) and len(re.findall(r"\w+", text)) >= 3:
            day = self._day_on(date_of(mark if isinstance(mark, datetime.date) else text, "a day"))
        else:
            hint = suggestion(text, [*self._by_session, *self._by_label])
            hint = hint or ' Give a session, a label such as 060A, or a day such as "day 2".'
            raise InputError(f"session {quoted(text)} is not in the plan.{hint}")
        if day is None or day not in days:
            raise InputError(f"the plan has no sessions on {f'day {day}' if number else text}.")
        return day

    def _day_on(self, date: datetime.date) -> int | None:
        if self._calendar is None:
            raise InputError('to mark a date, give --start too; or name the day, as in "day 2".')
        return working_day_on(date, self._calendar)
