"""Times a plan's remaining sessions in the user's own order, and bounds how good that plan is."""

import time
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any

from hybridsched.solver.replanning.bounds import search, with_bounds
from hybridsched.solver.replanning.partial_plan import PartialPlan
from hybridsched.solver.reporting import finished_result
from hybridsched.solver.request import Past
from hybridsched.survey.amending import parent_session
from hybridsched.survey.errors import NoPlanError, quoted
from hybridsched.survey.network import Network
from hybridsched.survey.plan import DONE, FAILED, Plan, Step
from hybridsched.survey.plan_checker import violations
from hybridsched.survey.result import Result
from hybridsched.survey.rules import Rules
from hybridsched.survey.timetable import timing_violations


def retime(
    campaign: Network, plan: Plan, rules: Rules, past: Past, options: dict[str, Any]
) -> tuple[Result, Result | None]:
    """The result for the plan's own order and receivers, and the best that a search finds."""
    rest = _steps_to_come(plan, campaign)
    timed = replace(past.plan, steps=[*past.plan.steps, *rest])
    broken = [*violations(campaign, timed, replace(rules, day=None))]
    if rules.day is not None and not broken:
        timed, left = _in_days(PartialPlan(campaign, rules, past), rest)
        if left:
            raise _refusal(timed, left[0], rules, past)
        broken = timing_violations(timed, rules)
    if broken:
        raise NoPlanError("infeasible", [f"In this order, {cause}" for cause in broken])
    result = replace(finished_result(campaign, rules, timed), found_by="the order of the rows")
    return _bounded(result, past, options)


def _steps_to_come(plan: Plan, campaign: Network) -> list[Step]:
    """The rows that are not done. A failed one stands for its own repeat."""
    done = {step.session for step in plan.steps if step.status == DONE}
    failed = {step.session: step for step in plan.steps if step.status == FAILED}
    listed = {step.session for step in plan.steps if not step.status}
    listed |= {name.rpartition("/")[0] for name in listed | done}  # It may have been split.
    dropped, steps = set(plan.dropped_stations), []
    sessions = {parent_session(s.name, ()) for s in campaign.sessions}
    sessions |= {session.name for session in campaign.sessions}
    for step in (step for step in plan.steps if step.session not in done and not step._is_drive):
        if not step.status:
            steps.append(replace(step, end=None, _planned_position=0))
        elif step is failed[step.session] and step.session not in listed:
            receivers = {r: at for r, at in step.receivers.items() if at not in dropped}
            if step.session in sessions:
                steps.append(Step(step.session, receivers, start=step.start, party=step.party))
    return steps


def _in_days(empty: PartialPlan, rest: list[Step]) -> tuple[Plan, list[Step]]:
    """The plan with days and times, and the steps from the first that no day can hold.

    If the rows' own days still rise, none gets an earlier day. Under a rule of repeats, the rows'
    own times are tried too, since a session may have to wait for a repeat that comes after it.
    """
    assert empty.rules.day is not None
    given = [step.day for step in rest if step.day]
    if given != sorted(given):
        rest = [step if step._is_pinned else replace(step, day=None) for step in rest]
    versions, attempts = [[replace(step, start=None) for step in rest]], []
    if empty.rules.day.repeats:
        first = empty.past.next_day
        versions += [rest, _on_own_days(rest, first), _on_own_days(rest, first + 1)]
    for steps in versions:
        partial = empty.copy()
        left = fill_days(partial, steps)
        plan = partial.plan
        placed = {step.session: step for step in plan.steps if not step.status}
        new = [(step, placed[step.session]) for step in rest if step.session in placed]
        is_changed = any((a.day, a.start) != (b.day, b.start) for a, b in new)
        moved = sum(a.day != b.day for a, b in new)
        attempts.append(((len(left), plan._days, moved, is_changed), plan, left))
    return min(attempts, key=lambda attempt: attempt[0])[1:]


def _on_own_days(rest: list[Step], first: int) -> list[Step]:
    """The rows of each day, and the failed ones between them, get a day to themselves."""
    steps, day = list[Step](), first - 1
    for own_day, group in groupby(rest, key=lambda step: step.day):
        day = max(day + 1, own_day or 0)
        steps += [step if step._is_pinned else replace(step, day=day) for step in group]
    return steps


def fill_days(partial: PartialPlan, steps: Sequence[Step]) -> list[Step]:
    """Append each step to the first day that holds it, from its own on. Returns those left over.

    Each party keeps its own order, so one that is delayed does not hold up the others.
    """
    reached = dict.fromkeys(partial.rules.receivers_by_party, partial.past.next_day)
    day_of = dict[str, int]()  # By session, for those that have been placed.

    def first_day(step: Step) -> int:
        after = (day_of.get(name, 0) for name in partial.sessions[step.session].after)
        return max(reached[step.party], step.day or 0, *after)

    for own_day, group in groupby(steps, key=lambda step: step.day):
        together = list(group)
        is_on_time = all(first_day(step) == own_day for step in together)
        day = first_day(together[0])
        if is_on_time and partial.place(day, [*partial.days.get(day, ()), *together]):
            day_of |= dict.fromkeys((step.session for step in together), day)
            reached |= dict.fromkeys((step.party for step in together), day)
            continue
        for step in together:
            day = first_day(step)
            last = own_day if step._is_pinned else max(day, partial.last_useful_day(step.session))
            for later in range(day, (last or day) + 1):
                new = step if later == own_day else replace(step, start=None)
                if _append(partial, later, new):
                    reached[step.party] = day_of[step.session] = later
                    break
            else:
                return list(steps[len(day_of) :])
    return []


def _append(partial: PartialPlan, day: int, step: Step) -> bool:
    """Make a step its party's last of the day. It waits for the other parties, or they for it."""
    steps = partial.days.get(day, ())
    after = partial.sessions[step.session].after
    before = (n for n, s in enumerate(steps, 1) if s.party == step.party or s.session in after)
    own_end = max(before, default=0)
    ways = ([*steps[:n], step, *steps[n:]] for n in dict.fromkeys((len(steps), own_end)))
    return any(partial.place(day, own, step.session) for own in ways)


def _refusal(plan: Plan, step: Step, rules: Rules, past: Past) -> NoPlanError:
    """Why no day holds this step after those of the plan."""
    assert rules.day is not None
    name, last = quoted(step.session), max(plan._days, past.next_day)
    if step._is_pinned and (step.day or 0) <= last:
        cause = f"session {name} cannot be on {step._date}, as its row says."
        way_out = "The rows before it leave no room. Move the row, or change the date."
        return NoPlanError("infeasible", [f"In this order, {cause} {way_out}"])
    session = next(own for own in rules.day.network.sessions if own.name == step.session)
    first = max(
        last + (plan._days == last or past.time is not None), rules.day.allowed_days(session)[0]
    )
    alone = replace(step, day=max(first, step.day or 0), start=None, end=None)
    causes = timing_violations(replace(plan, steps=[*plan.steps, alone]), rules)
    reasons = [f"In this order, {c}" for c in causes or [f"no day has room for session {name}."]]
    # Other waits of the sessions to come might have made room for a repeat.
    is_proven = not rules.day.repeats or not any(not own.status for own in plan.steps)
    advice = [] if is_proven else ["Move its row, or re-plan without --keep-order."]
    return NoPlanError("infeasible" if is_proven else "unknown", [*reasons, *advice])


def _bounded(result: Result, past: Past, options: dict[str, Any]) -> tuple[Result, Result | None]:
    """Take the bounds from a search over all orders, so that they mean what they always do."""
    began, by_days = time.monotonic(), result.objective == "days"
    limit, since = options.get("time_limit"), options.get("_began") or began
    options = options | {"_began": since}
    first_share = {"time_limit": limit / 2} if by_days and limit else {}
    best = bounding = search(result._network, past, options | first_share)
    if by_days and (best is None or (best.days or 0) < (result.days or 0)):
        # That bound holds only for plans of as few days. This one holds for any number of days.
        bounding = search(result._network, past, options | {"objective": "travel"})
    return with_bounds(result, past, best, bounding), best
