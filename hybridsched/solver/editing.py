"""Edits a timetable by hand: moves, adds and removes sessions, and swaps receivers.

An edit is always made, even if it breaks a rule. Each day that it touches is timed again: within
the rules if that can be done, and otherwise as early as possible, for the checker to judge.
"""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace

from hybridsched.solver.replanning.insertion import Gap, detours_of, insert, matched
from hybridsched.solver.replanning.partial_plan import PartialPlan
from hybridsched.solver.replanning.past import working_receivers
from hybridsched.solver.request import Past
from hybridsched.survey.clock import TOLERANCE, clock_text
from hybridsched.survey.errors import InputError, quoted, require_choice
from hybridsched.survey.limits import MAX_DAY
from hybridsched.survey.network import Network
from hybridsched.survey.plan import Plan, Step
from hybridsched.survey.rules import Rules
from hybridsched.survey.session import Session
from hybridsched.survey.timetable import in_time_order, with_times


def with_pins(network: Network, plan: Plan, rules: Rules, pins: Collection[str]) -> Network:
    """The network in which each pinned session must keep its day, its party and its minute."""
    day, steps = rules.day, {s.session: s for s in plan.steps if s.session in pins and not s.status}
    assert day is not None

    def pinned(session: Session, step: Step) -> Session:
        (earliest, latest), minute = day.window(session), math.floor(step._minutes[0] + TOLERANCE)
        ends = min(latest, minute + day.minutes[session.name] + 59.99 / 60)
        hours = [_time_text((day.opens or 0) + time) for time in (max(earliest, minute), ends)]
        days = {"first_day": step.day, "last_day": step.day}
        return replace(session, earliest=hours[0], latest=hours[1], _party=step.party, **days)  # type: ignore[arg-type]

    return network._with_sessions(
        [pinned(s, steps[s.name]) if s.name in steps else s for s in network.sessions]
    )


def _time_text(minutes: float) -> str:
    return f"{clock_text(minutes)}:{60 * max(0, minutes - math.floor(minutes + TOLERANCE)):09.6f}"


class PlanEditor:
    """`plan` has its times in minutes. A position is an index into its steps."""

    def __init__(self, campaign: Network, rules: Rules, plan: Plan, pins: Collection[str]) -> None:
        self._campaign, self._rules, self._plan, self._pins = campaign, rules, plan, set(pins)
        self._sessions = {session.name: session for session in campaign.sessions}
        self._receivers = working_receivers(plan, rules)

    def moved(self, position: int, day: int, party: str, before: int | None) -> Plan:
        """The step comes before the one at `before`, or last in its party's day."""
        if not 1 <= day <= MAX_DAY:
            raise InputError(f"days are numbered from 1 to {MAX_DAY:,}.")
        require_choice("party", party, self._rules.receivers_by_party)
        old, steps = self._coming(position), list(self._plan.steps)
        own = [n for n, s in enumerate(steps) if (s.day, s.party) == (day, party) and n != position]
        if before is not None and before not in own:
            raise InputError("a session can only be put before another of the same day and party.")
        earlier = [n for n in own if before is None or n < before]
        index = earlier[-1] + 1 if earlier else sum((step.day or 0) < day for step in steps)
        del steps[position]
        index -= position < index
        step = replace(old, day=day, party=party, receivers={}, start=None, end=None)
        steps.insert(index, self._staffed(step, steps[:index], steps[index:]))
        return self._timed(steps, [old.day or day, day], self._pins - {old.session})

    def with_receiver(self, position: int, station: str, receiver: str, for_rest: bool) -> Plan:
        """Swap the receiver with the one on this station, here or for the rest of the day."""
        step, steps = self._coming(position), list(self._plan.steps)
        require_choice("receiver", receiver, self.receivers_of(step.party))
        require_choice("station", station, step.receivers.values())
        other = next(name for name, at in step.receivers.items() if at == station)
        swap, order = {receiver: other, other: receiver}, self._receivers
        for n, own in enumerate(steps):
            is_later = n > position and own.day == step.day and not own.status
            if n == position or (for_rest and is_later):
                taken = {swap.get(name, name): at for name, at in own.receivers.items()}
                steps[n] = replace(
                    own, receivers={r: taken[r] for r in order if r in taken} | taken
                )
        return self._timed(steps, [step.day or 1], self._pins)

    def without(self, position: int) -> Plan:
        steps, day = list(self._plan.steps), self._coming(position).day or 1
        del steps[position]
        return self._timed(steps, [day], self._pins)

    def with_new_stations(self, position: int) -> Plan:
        """The step with the stations that its session has now. Receivers keep those that stay."""
        step, steps = self._coming(position), list(self._plan.steps)
        steps[position] = self._staffed(step, steps[:position], steps[position + 1 :])
        return self._timed(steps, [step.day or 1], self._pins)

    def with_session(self, name: str) -> Plan:
        """A new session goes where it costs least within the rules, or else on a day of its own."""
        partial = self._partial(self._plan.steps, self._pins)
        if min(partial.days, default=math.inf) >= partial.past.next_day and insert(
            partial, name, True
        ):
            return with_times(partial.plan, self._rules)
        party = max(self._rules.receivers_by_party, key=lambda own: len(self.receivers_of(own)))
        step = Step(name, {}, day=self._plan._days + 1, party=party)
        steps = [*self._plan.steps, self._staffed(step, self._plan.steps, ())]
        return self._timed(steps, [step.day or 1], self._pins)

    def receivers_of(self, party: str) -> list[str]:
        return [name for name in self._receivers if self._rules.party_of(name) == party]

    def _coming(self, position: int) -> Step:
        if (step := self._plan.steps[position]).status:
            cause = f"session {quoted(step.session)} is marked {step.status}, so it cannot change."
            raise InputError(f"{cause} Clear its mark first.")
        return step

    def _staffed(self, step: Step, before: Sequence[Step], after: Sequence[Step]) -> Step:
        """Give the step's vacant stations to the receivers whose detours are shortest."""
        rules, stations = self._rules, self._campaign._occupied(self._sessions[step.session])
        every = self.receivers_of(step.party)
        present = [name for name in every if name not in rules.absent_on(step.day)]
        if len(stations) > len(every):
            whose = f"party {quoted(step.party)} has" if step.party else "there are"
            needs = f"session {quoted(step.session)} would need {len(stations)} receivers"
            raise InputError(f"{needs}, and {whose} {len(every)}.")
        taken = {name: at for name, at in step.receivers.items() if at in stations}
        idle = [
            name
            for name in (present if len(present) >= len(stations) else every)
            if name not in taken
        ]
        if vacant := [station for station in stations if station not in taken.values()]:
            sides = [{name: rules.base_of(name, step.day) for name in every} for _ in range(2)]
            for side, steps in zip(sides, (before, after[::-1]), strict=True):
                for other in (s for s in steps if s.day == step.day or not rules.has_base):
                    side.update(other.receivers)
            gap = Gap(step.day or 1, 0, step.party, *sides)
            taken |= matched(
                detours_of(self._campaign._travel, [gap], idle, vacant)[0], idle, vacant
            )
        return replace(step, receivers={name: taken[name] for name in every if name in taken})

    def _partial(self, steps: Sequence[Step], pins: Collection[str]) -> PartialPlan:
        tried = [step for step in steps if step.status]
        last = max((step.day or 0 for step in tried), default=0)
        past = Past(replace(self._plan, steps=tried), self._receivers, last + 1)
        if any(not step.status and step.day == last for step in steps):
            time = max(step._minutes[1] for step in tried if step.day == last)
            past = replace(past, next_day=last, time=time)
        pinned = with_pins(self._campaign, self._plan, self._rules, pins)
        partial, days = PartialPlan(pinned, self._rules, past), dict[int, list[Step]]()
        for step in (step for step in steps if not step.status and step.start is not None):
            days.setdefault(step.day or 0, []).append(step)
        partial.apply({**days})
        return partial

    def _timed(self, steps: list[Step], days: Sequence[int], pins: Collection[str]) -> Plan:
        partial, untimed = self._partial(steps, pins), set[int]()
        for day in dict.fromkeys(days):
            own = [step for step in steps if step.day == day and not step.status]
            leader = next((step.session for step in own if step.start is None), "")
            tries = [replace(step, start=None) for step in own], own
            if day < partial.past.next_day or not any(partial.place(day, t, leader) for t in tries):
                # Without a base, the next day's first drives depend on this day.
                later = [s.day for s in steps if s.day and s.day > day and not self._rules.has_base]
                untimed |= {day, *later[:1]}
        found = {step.session: step for own in partial.days.values() for step in own}
        for n, step in enumerate(steps):
            if step.status:
                continue
            if step.day not in untimed:
                steps[n] = replace(found[step.session], _date="")
            elif step.session not in pins:
                steps[n] = replace(step, start=None, end=None, _date="")
        # A step that was tried comes before those of its day that are still to come.
        steps.sort(key=lambda step: (step.day or 0, not step.status))
        return in_time_order(with_times(replace(self._plan, steps=steps), self._rules))
