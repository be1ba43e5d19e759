"""What the user asked for, as a Problem for the solvers, and their schedules as plans again."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property

from hybridsched.core.plans import to_plan
from hybridsched.core.problem import Problem, Schedule
from hybridsched.core.timing import LAST_DAY
from hybridsched.survey.days import WorkingDay
from hybridsched.survey.errors import InputError, NoPlanError, quoted_list
from hybridsched.survey.moves import moves_by_day
from hybridsched.survey.network import Network
from hybridsched.survey.plan import DONE, Plan, Step
from hybridsched.survey.plan_checker import changeover_costs, check_plan, sum_costs
from hybridsched.survey.resumption import Resumption
from hybridsched.survey.rules import Rules
from hybridsched.survey.timetable import in_time_order, observations, with_times


@dataclass(frozen=True)
class Past:
    """The part of a campaign that `replan` must not change, and where the rest begins."""

    plan: Plan  # The steps that were done or failed.
    receivers: tuple[str, ...]  # Those that can still work, spares included.
    next_day: int
    # When work goes on, in minutes after the usual opening, if that is in the middle of `next_day`.
    time: float | None = None

    def places(self, rules: Rules) -> dict[str, str]:
        """Where each receiver is when work goes on, unless at the base or yet to be placed."""
        returns_daily = rules.day is not None and rules.has_base
        steps = (s for s in self.plan.steps if not returns_daily or s.day == self.next_day)
        return {receiver: station for step in steps for receiver, station in step.receivers.items()}

    @property
    def today(self) -> list[Step]:
        """The steps of the day on which work goes on."""
        return [step for step in self.plan.steps if step.day == self.next_day]

    def resumes(self, party: str) -> float | None:
        """When a party's work goes on, if that is in the middle of the day."""
        ends = [step._minutes[1] for step in self.today if step.party == party]
        return None if self.time is None else max([self.time, *ends])

    def releases(self, network: Network, day: WorkingDay) -> dict[tuple[str, str], float]:
        """By session and party, until when another party's work today keeps it from starting."""
        times: dict[tuple[str, str], float] = {}
        for step in (step for step in self.today if step.party and not step._is_drive):
            marks, end = set(step.receivers.values()), step._minutes[1]
            for session in network.sessions:
                waits = [day.turnover(station) for station in marks.intersection(session.stations)]
                waits += [0.0] * (step.status == DONE and step.session in session.after)
                for party in self.plan.bases.keys() - {step.party} if waits else ():
                    key = session.name, party
                    times[key] = max(end + max(waits), times.get(key, end))
        return times


@dataclass(frozen=True, eq=False)
class Request:
    """The solvers see only the sessions that are still to be observed."""

    network: Network
    rules: Rules
    past: Past | None = None
    threads: int = 1  # For computing the sky.

    @cached_property
    def problem(self) -> Problem:
        return Problem.of(self.network, self.rules, self._resumption, self.threads)

    @cached_property
    def _resumption(self) -> Resumption | None:
        if (past := self.past) is None:
            return None
        plan, rules, day = with_times(past.plan, self.rules), self.rules, self.rules.day
        past, places = replace(past, plan=plan), past.places(rules)
        today, ready = past.today if day else [], dict[str, float]()
        for step in today:
            assert day is not None
            packed_up = day.shift(step.day).after_work(step._minutes[1], day.packup)
            ready |= dict.fromkeys(step.receivers, packed_up)
        times = {party: past.resumes(party) for party in rules.receivers_by_party}
        return Resumption(
            day=past.next_day,
            locations={r: places.get(r, rules.base_of(r, past.next_day)) for r in past.receivers},
            times={party: time for party, time in times.items() if time is not None},
            ready=ready,
            at_work={step.party for step in today},
            days_worked=Counter(party for _, party in {(s.day, s.party) for s in plan.steps}),
            releases=past.releases(self.network, day) if day else {},
            done={step.session for step in plan.steps if step.status == DONE},
            observed=observations(past.plan, rules),
            lost=plan.dropped_stations,
        )

    @cached_property
    def travel_spent(self) -> float:
        """The travel of the past, which no choice can change."""
        if self.past is None:
            return 0.0
        plan, rules = self.past.plan, self.rules
        costs = changeover_costs(self.network, plan, rules)
        if rules.day is None:
            return sum_costs(costs[: len(plan.steps)])
        # Today's returns are still to come, except those of receivers that have been dropped.
        for index, shift in enumerate(moves_by_day(plan, rules), len(plan.steps)):
            goes_on = shift.steps[0].party in map(rules.party_of, self.past.receivers)
            if rules.has_base and goes_on and shift.steps[0].day == self.past.next_day:
                gone = [move for name, move in shift.home.items() if name in plan.dropped_receivers]
                origins, ends = [origin or to for origin, to in gone], [to for _, to in gone]
                returns = self.network._travel._between_names(origins, ends).sum()
                costs[index] = 0.0 if rules.objective == "elapsed" else float(returns)
        return sum_costs(costs)

    @cached_property
    def spent(self) -> float:
        """The cost of the past, in the objective's unit."""
        return self.rules.cost(self.travel_spent, self.past.plan._shifts_worked if self.past else 0)

    @property
    def days_spent(self) -> int:
        return self.past.next_day - 1 if self.past else 0

    @property
    def sky_days(self) -> int | None:
        """The last day that was searched, if the sky limits the plan and so the search."""
        return self.days_spent + self.problem.sky.days if self.problem.has_sky else None

    @contextmanager
    def naming_days_of_sky(self) -> Iterator[None]:
        """Add to a NoPlanError that later days were not tried, unless other rules forbid them."""
        try:
            yield
        except NoPlanError as error:
            relaxed, day = self.problem.without_sky, self.rules.day
            if not (relaxed and day and day.sky and self.sky_days):
                raise
            if relaxed.timing.sessions[:-1, LAST_DAY].max() < self.problem.sky.days:
                raise
            until = f"day {self.sky_days}, {day.sky.calendar.date(self.sky_days)}"
            note = f"The sky was computed up to {until}. To look further ahead, give --sky-days."
            raise NoPlanError(error.status, [*error.reasons, note]) from None

    def rules_of(self, plan: Plan) -> Rules:
        """The rules, with the bases that were chosen for this plan."""
        return self.rules.with_bases([plan.bases.get(party.name) for party in self.rules.parties])

    def plan_of(self, schedule: Schedule) -> Plan:
        plan = to_plan(self.problem, schedule, self.days_spent + 1)
        if self.past is not None:
            plan = replace(self.past.plan, steps=[*self.past.plan.steps, *plan.steps])
        return with_times(plan, self.rules_of(plan))

    def checked_start(self, plan: Plan) -> Plan | None:
        """A plan to start from, as it could be returned; or None if it is not yet in days."""
        if plan._has_drops:
            raise InputError(
                "the plan to start from has dropped stations or receivers; use `replan`."
            )
        lacks_days = self.rules.day is not None and plan._days == 0
        rules = replace(self.rules, day=None, parties=()) if lacks_days else self.rules_of(plan)
        plan = replace(plan, steps=[replace(step, status="") for step in plan.steps])
        if broken := check_plan(self.network, plan, rules).violations:
            raise InputError(f"the plan to start from is not valid: {' '.join(broken[:3])}")
        if not set(plan.receivers) <= set(self.problem.receiver_names or plan.receivers):
            cause = "the calendar names receivers R1, R2 and so on, and the plan to start from"
            raise InputError(f"{cause} has {quoted_list(plan.receivers)}.")
        if self.rules.day is None:
            return Plan([Step(step.session, step.receivers) for step in plan.steps])
        return None if lacks_days else in_time_order(with_times(plan, rules))
