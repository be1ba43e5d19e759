"""Repairs a plan's coming days after a setback, in several ways that each change little."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from hybridsched.runtime.budget import Budget
from hybridsched.solver.replanning.insertion import insert, with_receivers
from hybridsched.solver.replanning.partial_plan import Days, PartialPlan
from hybridsched.solver.replanning.retiming import fill_days
from hybridsched.survey.amending import parent_session
from hybridsched.survey.plan import DONE, FAILED, Plan, Step

# With more sessions to insert than this, little of the plan is left to keep.
_MAX_INSERTED = 60
# The repairs stop at this share of their time, except a first one that keeps nine sessions in ten.
_SHARE = 0.4


def repaired_plans(empty: PartialPlan, marked: Plan, most: Budget) -> Iterator[Plan]:
    """Plans for the whole campaign, from the least changed on. They may break an ordering rule."""
    rows, budget = _rows_to_come(empty, marked), most.share(_SHARE)
    if not rows or (empty.rules.day is not None and any(row.day is None for row in rows)):
        return
    done = {step.session for step in marked.steps if step.status == DONE}
    remaining, tried = [name for name in empty.sessions if name not in done], list[Days]()
    for days in _arrangements(empty, rows):
        if days in tried or (tried and budget.over):
            continue
        tried.append(days)
        kept = empty.copy()
        for day, steps in days.items():
            _keep_what_fits(kept, day, steps)
        placed = {step.session for steps in kept.days.values() for step in steps}
        if not (unplaced := [name for name in remaining if name not in placed]):
            yield kept.plan
        for keeps_times in (True, False) if 0 < len(unplaced) <= _MAX_INSERTED else ():
            is_first = len(tried) == 1 and keeps_times and 10 * len(unplaced) <= len(remaining)
            partial, own = kept.copy(), most if is_first else budget
            if all(not own.over and insert(partial, name, keeps_times) for name in unplaced):
                yield partial.plan
    if empty.rules.day is not None and len(rows) == len(remaining) and not budget.over:
        steps = [*with_receivers(empty, rows, empty.past.next_day, empty.receivers_of)]
        if len(steps) == len(rows) and not fill_days(
            refilled := empty.copy(), [replace(s, start=None) for s in steps]
        ):
            yield refilled.plan


def _rows_to_come(partial: PartialPlan, marked: Plan) -> list[Step]:
    """The row of each session that is not done: its planned one, or else its last failed one.

    The parts of a session that is newly split take its row, one after the other.
    """
    done = {step.session for step in marked.steps if step.status == DONE}
    attempts = sorted(marked.steps, key=lambda step: (not step.status, step.day or 0))
    rows = {step.session: step for step in attempts if step.session not in done}
    parts = defaultdict(list)
    for name in (name for name in partial.sessions if name not in done and name not in rows):
        parts[parent_session(name, ())].append(name)
    to_come = []
    for step in sorted(marked.steps, key=lambda step: step.day or 0):
        if rows.get(step.session) is step:
            to_come += [step] * (step.session in partial.sessions)
            new_parts = parts.pop(parent_session(step.session, ()), ())
            to_come += [replace(step, session=name) for name in new_parts]
    return to_come


def _arrangements(partial: PartialPlan, rows: Sequence[Step]) -> Iterator[Days]:
    """Ways to give the rows their new days. Rows that are left out are to be inserted."""
    past, by_day = partial.past, defaultdict[int, list[Step]](list)
    if partial.rules.day is None:
        yield {past.next_day: [row for row in rows if row.status != FAILED]}
        return
    for row in rows:
        by_day[row.day or 0].append(row)
    last = max((step.day or 0 for step in past.plan.steps if not step._is_drive), default=0)
    fruitful = {step.day for step in past.plan.steps if step.status == DONE}
    to_come = {
        day: [row for row in own if not row.status]
        for day, own in by_day.items()
        if day > last or day == past.next_day
    }
    lost = {day: own for day, own in by_day.items() if day not in {*fruitful, *to_come}}
    is_under_way = last == past.next_day
    # Sessions that are overdue may give way, so that the later ones keep their times.
    today, now = to_come.get(past.next_day, []), -math.inf if past.time is None else past.time
    on_time = {past.next_day: [row for row in today if row._minutes[0] >= now]}
    for days in (lost | to_come, lost | to_come | on_time, to_come, by_day):
        yield _shifted(days, past.next_day, is_under_way, keeps_gaps=True)
    yield _shifted(lost | to_come, past.next_day, is_under_way, keeps_gaps=False)


def _shifted(days: dict[int, list[Step]], first: int, is_under_way: bool, keeps_gaps: bool) -> Days:
    """The days in their order from `first` on. A day that is under way keeps its own rows."""
    shifted: Days = {first: days.get(first, [])} if is_under_way else {}
    free = first + is_under_way
    for day in sorted(days):
        if days[day] and not (is_under_way and day == first):
            free = max(free, day) if keeps_gaps else free
            shifted[free], free = days[day], free + 1
    return shifted


def _keep_what_fits(partial: PartialPlan, day: int, rows: Sequence[Step]) -> None:
    steps = [*with_receivers(partial, rows, day, lambda party: partial.receivers_on(day, party))]
    if steps and not partial.place(day, steps):
        for step in steps:
            partial.place(day, [*partial.days.get(day, ()), step], step.session)
