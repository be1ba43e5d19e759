"""The coming days of a plan, which can be changed one day at a time and stay within the rules.

Unlike the solvers, it keeps each step's receivers, and its planned start wherever it can.
With parties, a day lists the steps of all. Each waits for those before it that share a mark.
"""

import copy
import math
from collections import ChainMap, defaultdict
from collections.abc import Iterator, Mapping, MutableMapping, Sequence
from dataclasses import replace
from typing import NamedTuple, Self

from hybridsched.solver.request import Past
from hybridsched.survey.clock import TOLERANCE
from hybridsched.survey.days import WorkingDay
from hybridsched.survey.network import Network
from hybridsched.survey.party import Party
from hybridsched.survey.plan import DONE, Plan, Step
from hybridsched.survey.repeats import Observation, repeat_groups
from hybridsched.survey.rules import Rules
from hybridsched.survey.session import Session
from hybridsched.survey.sky.campaign import USUAL_DAYS
from hybridsched.survey.timetable import in_time_order

Days = dict[int, Sequence[Step]]  # Without working days, all the steps are on `Past.next_day`.
_Times = MutableMapping[str, Observation | None]  # By session. None hides an earlier entry.
_MAX_LEADS = 6


class _Leader(NamedTuple):
    """A session that does not wait for its repeats on other coming days. They wait for it."""

    session: str = ""
    earliest: float = -math.inf


class PartialPlan:
    """The sessions that have been placed so far keep every rule but the ordering rules."""

    def __init__(self, campaign: Network, rules: Rules, past: Past) -> None:
        self.network, self.rules, self.past = campaign, rules, past
        self.sessions = {session.name: session for session in campaign.sessions}
        self.days: Days = {}
        self._start_places = past.places(rules)
        self._times: _Times = _observations([s for s in past.plan.steps if s.status == DONE])
        self._done = set(self._times)
        self._groups = defaultdict[str, list[list[str]]](list)  # The partners of each session.
        self._packed_up: dict[str, float] = {}  # For the receivers that worked on the first day.
        self._releases: dict[tuple[str, str], float] = {}
        if (day := rules.day) is not None:
            for subject, names in repeat_groups(campaign, day.repeats).items():
                for name in names if set(subject).isdisjoint(past.plan.dropped_stations) else ():
                    self._groups[name].append(names)
            for step in past.today:
                end = day.shift(step.day).after_work(step._minutes[1], day.packup)
                self._packed_up |= dict.fromkeys(step.receivers, end)
            self._releases = past.releases(campaign, day)

    def copy(self) -> Self:
        other = copy.copy(self)
        other.days, other._times = dict(self.days), dict(self._times)
        return other

    @property
    def plan(self) -> Plan:
        """The whole campaign."""
        coming = [step for day in sorted(self.days) for step in self.days[day]]
        return in_time_order(replace(self.past.plan, steps=[*self.past.plan.steps, *coming]))

    def last_useful_day(self, session: str) -> int:
        """Every later day is empty and usual, and so no better, unless for a distant sky."""
        day, first = self.rules.day, self.past.next_day
        if day is None:
            return first
        allowed, last = day.allowed_days(self.sessions[session])
        more = USUAL_DAYS if day.sky else 1
        return int(min(last, more + max(first, allowed, *self.days, *day.shifts)))

    def receivers_of(self, party: str) -> list[str]:
        return [name for name in self.past.receivers if self.rules.party_of(name) == party]

    def receivers_on(self, day: int, party: str) -> list[str]:
        absent = self.rules.absent_on(day)
        return [name for name in self.receivers_of(party) if name not in absent]

    def places_before(self, day: int, days: Mapping[int, Sequence[Step]]) -> dict[str, str]:
        """Where the receivers start this day, except those at the base or yet to be placed."""
        if self.rules.day is not None and self.rules.has_base:
            return dict(self._start_places) if day == self.past.next_day else {}
        places, wanted = dict[str, str](), len(self.past.receivers)
        for earlier in range(min(day - 1, max(days, default=0)), self.past.next_day - 1, -1):
            for step in reversed(days.get(earlier, ())):
                places = {**step.receivers, **places}
            if len(places) >= wanted:
                break
        return self._start_places | places

    def place(self, day: int, steps: Sequence[Step], leader: str = "") -> bool:
        """Give a day these steps, if the rules allow it."""
        if (changed := self.trial(day, steps, leader)) is not None:
            self.apply(changed)
        return changed is not None

    def apply(self, changed: Days) -> None:
        self.days |= changed
        for steps in changed.values():
            self._times.update(_observations(steps))

    def trial(self, day: int, steps: Sequence[Step], leader: str = "") -> Days | None:
        """The days that change if this one has these steps, or None if that breaks a rule.

        If the session `leader` finds no time that suits its repeats, they are made to wait for it.
        """
        if self.rules.day is None:
            return {day: steps}
        rules, groups = self.rules.day, self._groups.get(leader, ())
        changed = self._trial(day, steps, _Leader())
        # It leads from as early as it can, and else from the offset after each of its partners.
        partners = [own for names in groups for name in names if (own := self._times.get(name))]
        starts = {own.start + rules.repeats.offset for own in partners if rules.repeats.offset}
        starts = {start for start in starts if start < rules.shift(day).closes}
        for start in (-math.inf, *sorted(starts)[:_MAX_LEADS]) if partners else ():
            changed = changed or self._trial(day, steps, _Leader(leader, start))
        return changed

    def _trial(self, day: int, steps: Sequence[Step], leader: _Leader) -> Days | None:
        changed: Days = {day: steps}
        days, times, queue = ChainMap(changed, self.days), ChainMap({}, self._times), [day]
        for number in queue:
            leads = leader if number == day else _Leader()
            attempts = (self._timed(number, days, times, leads, keeps) for keeps in (True, False))
            if (timed := next((own for own in attempts if own is not None), None)) is None:
                return None
            changed[number] = timed
            times.update(_observations(timed))
            if number == day:
                affected = {*self._days_with_new_drives(day, steps)}
                for names in self._groups.get(leader.session, ()):
                    affected |= {
                        o.day for n in names if n not in self._done and (o := times.get(n))
                    }
                queue += sorted(affected - {day})
        return changed

    def _days_with_new_drives(self, day: int, steps: Sequence[Step]) -> Iterator[int]:
        """Without a base, the next day on which each of this day's receivers works."""
        receivers = {r for step in (*steps, *self.days.get(day, ())) for r in step.receivers}
        for later in range(day + 1, max(self.days, default=0) + 1):
            if self.rules.has_base or not receivers:
                return
            if used := receivers & {r for s in self.days.get(later, ()) for r in s.receivers}:
                receivers -= used
                yield later

    def _timed(
        self,
        day: int,
        days: Mapping[int, Sequence[Step]],
        times: _Times,
        leader: _Leader,
        keeps_times: bool,
    ) -> list[Step] | None:
        """A day's steps with their times, which suit the repeats on all the other days."""
        rules = self.rules.day
        assert rules is not None
        steps, shift = days[day], rules.shift(day)
        if not self._allows(rules, day, steps):
            return None
        places, moves = self.places_before(day, days), []
        homes = {receiver: self.rules.base_of(receiver, day) for receiver in self.past.receivers}
        for step in steps:
            moves += [(places.get(r, homes[r]), station) for r, station in step.receivers.items()]
            places.update(step.receivers)
        returns = {r: (places[r], home) for r, home in homes.items() if r in places and home}
        drives = iter(rules.drives([*moves, *returns.values()]).tolist())
        now, free = self._morning(day, shift.opens)
        timed, times = list[Step](), ChainMap(dict.fromkeys(step.session for step in steps), times)
        for step in steps:
            earliest, latest = rules.window(self.sessions[step.session])
            start = max(now[step.party], earliest, *self._waits_for_parties(step, day, timed))
            minutes = rules.minutes[step.session]
            for receiver, station in step.receivers.items():
                work = next(drives) + rules.setup(station)
                start = max(start, shift.after_work(free[receiver], work))
            if keeps_times and step.start is not None and step._minutes[0] > start - TOLERANCE / 2:
                start = step._minutes[0]
            if is_leader := step.session == leader.session:
                start = max(start, leader.earliest)
            groups = [*self._waits_for(step.session, day, times, is_leader)]
            start = _first_start(rules, self.sessions[step.session], day, start, groups)
            end = now[step.party] = start + minutes
            packed_up = shift.after_work(end, rules.packup)
            if end > latest + TOLERANCE / 2 or packed_up > shift.closes + TOLERANCE / 2:
                return None
            free |= dict.fromkeys(step.receivers, packed_up)
            timed.append(replace(step, day=day, start=start, end=end))
            times.update(_observations(timed[-1:]))
        back = {r: shift.after_work(free[r], next(drives)) for r in returns}
        # A party that has no more work today comes home when it can.
        at_work = {step.party for step in steps} if self.rules.parties else {""}
        ends = (time for r, time in back.items() if self.rules.party_of(r) in at_work)
        return timed if max(ends, default=shift.opens) <= shift.closes + TOLERANCE / 2 else None

    def _morning(self, day: int, opens: float) -> tuple[dict[str, float], dict[str, float]]:
        """From when each party may observe on a day, and from when each receiver may drive."""
        now = dict.fromkeys(self.rules.receivers_by_party, opens)
        free = dict.fromkeys(self.past.receivers, opens)
        if day == self.past.next_day and self.past.time is not None:
            now = {party: self.past.resumes(party) or 0.0 for party in now}
            resumes = {name: now[self.rules.party_of(name)] for name in free}
            free = {r: max(time, self._packed_up.get(r, time)) for r, time in resumes.items()}
        return now, free

    def _waits_for_parties(self, step: Step, day: int, before: Sequence[Step]) -> Iterator[float]:
        """The times until which the other parties' steps keep this one from starting."""
        assert self.rules.day is not None
        if day == self.past.next_day:
            yield self._releases.get((step.session, step.party), -math.inf)
        for other in (other for other in before if other.party != step.party):
            for station in {*other.receivers.values()}.intersection(step.receivers.values()):
                yield other._minutes[1] + self.rules.day.turnover(station)
            if other.session in self.sessions[step.session].after:
                yield other._minutes[1]

    def _allows(self, rules: WorkingDay, day: int, steps: Sequence[Step]) -> bool:
        """Whether the day suits these steps, whatever their times."""
        sessions, parties = [self.sessions[s.session] for s in steps], {s.party for s in steps}
        present = {name for party in parties for name in self.receivers_on(day, party)}
        return (
            all(present.issuperset(step.receivers) for step in steps)
            and all(first <= day <= last for first, last in map(rules.allowed_days, sessions))
            and all(own._party in ("", s.party) for own, s in zip(sessions, steps, strict=True))
            and math.fsum(session._load for session in sessions) <= rules.capacity
            and all(self._may_work(p, day) for p in self.rules.parties if p.name in parties)
        )

    def _may_work(self, party: Party, day: int) -> bool:
        if party.days is None:
            return True
        days = {step.day for step in self.plan.steps if step.party == party.name}
        return day in days or len(days) < party.days

    def _waits_for(
        self, session: str, day: int, times: _Times, is_leader: bool
    ) -> Iterator[list[Observation]]:
        """The groups whose other sessions all have times, and lack an independent pair."""
        assert self.rules.day is not None
        for names in self._groups.get(session, ()):
            partners = [own for name in names if name != session and (own := times.get(name))]
            can_wait = any(own.day != day and own.session not in self._done for own in partners)
            is_last = len(partners) == len(names) - 1 and not (is_leader and can_wait)
            if is_last and self.rules.day.repeats.independent_pair(partners) is None:
                yield partners


def _first_start(
    rules: WorkingDay, session: Session, day: int, time: float, groups: list[list[Observation]]
) -> float:
    """The first start from this time on that breaks, the sky and each group of repeats allow."""
    minutes = rules.minutes[session.name]
    while (start := rules.earliest_start(session, day, time, minutes)) < math.inf:
        time = start
        for partners in groups:
            time = min(rules.repeats.earliest_start(other, day, time) for other in partners)
        if time <= start + TOLERANCE / 2:
            break
    return start


def _observations(steps: Sequence[Step]) -> dict[str, Observation | None]:
    return {s.session: Observation(s.session, s.day or 0, *s._minutes) for s in steps}
