"""The dates of a plan's steps, and the labels such as 060A that name their field files."""

import datetime
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import count

from hybridsched.survey.clock import Calendar, session_label
from hybridsched.survey.plan import Plan, Step
from hybridsched.survey.rules import Rules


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
        elif keeps_label(step) or step._is_drive:  # A drive has no field files to name.
            yield calendar.date(step.day), step._label
        else:
            date = calendar.date(step.day)
            labels = (session_label(date, letter) for letter in letters[step.day])
            yield date, next(label for label in labels if label not in used)
