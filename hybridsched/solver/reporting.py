"""Turns a run's incumbent into progress reports, and into a result that the checker has scored."""

import math
import time
from dataclasses import dataclass
from typing import NamedTuple

from hybridsched.core.day_order import fuller_days_first
from hybridsched.runtime.incumbent import LISTED, TRIVIAL_BOUND, Incumbent
from hybridsched.solver.days.trade_off import EXTRA_DAYS, has_trade_off
from hybridsched.solver.request import Request
from hybridsched.survey.errors import NoPlanError
from hybridsched.survey.network import Network
from hybridsched.survey.plan import Plan
from hybridsched.survey.plan_checker import changeover_costs, sum_costs, violations
from hybridsched.survey.result import Progress, Result, Sample
from hybridsched.survey.rules import Rules
from hybridsched.survey.timetable import with_times

GIVEN = "the plan started from"


class _Scored(NamedTuple):
    """A plan with the checker's costs."""

    cost: float
    travel: float
    changeovers: list[float]
    plan: Plan
    found_by: str


@dataclass
class Reporter:
    request: Request
    began: float
    incumbent: Incumbent | None = None  # None until the kernels are compiled.
    _listed: _Scored | None = None

    def progress(self) -> Progress | None:
        if (incumbent := self.incumbent) is None:
            return None
        self._score_listed()  # Doing this during the search saves time at its end.
        if not incumbent.has_plan:
            return None
        best, seconds = incumbent.best, time.monotonic() - self.began
        days = self.request.days_spent + best.days if best.days else None
        return Progress(self._total(best.cost), self._total(incumbent.bound), seconds, days)

    def result(self, start_from: Plan | None, interrupted: bool) -> Result:
        """The best plan, with every cost recomputed by the checker. Raises NoPlanError."""
        network, problem = self.request.network, self.request.problem
        incumbent, listed = self.incumbent, self._score_listed()
        found = self._best_plan(start_from, interrupted)
        rules = self.request.rules_of(found.plan)
        bound, days_bound = (incumbent.bound, incumbent.days_bound) if incumbent else (0, 1)
        lower_bound, fewest = self._total(bound), self.request.days_spent + days_bound
        days = found.plan._days

        # A table with more than six decimals is solved to six.
        moves = (2 if problem.has_days else 1) * problem.sizes.sum() + problem.receivers
        rounding = 5e-7 * moves * rules.travel_rate + 1e-14 * found.cost
        broken = [*violations(network, found.plan, rules)]
        if broken and 0 < problem.sky.days < days - self.request.days_spent:
            cause = f"The plan takes {days} days, and the sky was computed for fewer."
            raise NoPlanError("unknown", [f"{cause} Give --sky-days {2 * days}."])
        if broken or lower_bound > found.cost + rounding or (problem.has_days and fewest > days):
            figures = lower_bound, found.cost, fewest, days
            raise RuntimeError(f"the checker rejects the result: {broken or figures}")
        # A closed gap on chords is a proof only if the plan's geodesics are no longer than they.
        tolerance = (
            rounding if len(problem.legs.table) else rules.travel_rate * float(problem.step) / 2
        )
        is_met = incumbent and (bound == incumbent.cost or not rules.travel_rate)
        closed = bool(is_met and found.cost - lower_bound <= tolerance)
        is_optimal = (closed or found.cost == 0) and (days == fewest or not problem.fewest_days)
        return Result(
            plan=found.plan,
            status="optimal" if is_optimal else "feasible",
            cost=found.cost,
            travel=found.travel if rules.objective == "money" else None,
            lower_bound=found.cost if closed else min(lower_bound, found.cost),
            listed_cost=listed and listed.cost,
            days=days if problem.has_days else None,
            days_lower_bound=fewest if problem.has_days else None,
            listed_days=listed.plan._days if listed and problem.has_days else None,
            travel_by_days=self._travel_by_days(found),
            sky_days=self.request.sky_days,
            unit=network.unit,
            objective=rules.objective,
            receivers=len(rules.receiver_names),
            base=rules.base,
            found_by=found.found_by,
            bound_by=incumbent.bound_by if incumbent else TRIVIAL_BOUND,
            seconds=time.monotonic() - self.began,
            interrupted=interrupted,
            changeovers=tuple(found.changeovers),
            search=self._search_figures(incumbent) if incumbent and incumbent.has_plan else {},
            _network=network,
            _rules=rules,
            _trace=tuple(map(self._in_units, incumbent.trace.samples() if incumbent else ())),
            _has_free_bases=problem.parties.chooses_bases,
        )

    def _best_plan(self, start_from: Plan | None, interrupted: bool) -> _Scored:
        incumbent, candidates = self.incumbent, []
        if incumbent and incumbent.has_plan:
            best, schedule = incumbent.best, incumbent.best.schedule
            if self.request.past is None and best.found_by != GIVEN:
                schedule = fuller_days_first(self.request.problem, schedule)
            listed = self._score_listed() if best is incumbent.listed else None
            if listed is None or (schedule.order != best.schedule.order).any():
                listed = self._score(self.request.plan_of(schedule), best.found_by)
            candidates.append(listed)
        elif listed := self._score_listed():
            candidates.append(listed)
        if start_from is not None:
            # The search may have used chords, so the plans are compared by their true costs.
            candidates.append(self._score(start_from, GIVEN))
        if not candidates:
            when = "before the search was stopped" if interrupted else "in the time allowed"
            hint = "One may exist: try a longer --time-limit, a longer day, or wider windows."
            if self.request.problem.parties.has_limits:
                hint = (
                    "The parties may have too few days. Give them more, or a longer --time-limit."
                )
            reason = f"No plan that keeps every rule was found {when}. {hint}"
            raise NoPlanError("unknown", [reason])
        by_days = self.request.problem.fewest_days
        return min(candidates, key=lambda scored: (scored.plan._days * by_days, scored.cost))

    def _travel_by_days(self, found: _Scored) -> dict[int, float]:
        """The plan's own entry, and the others near it that no plan of fewer days matches."""
        if self.incumbent is None or not has_trade_off(self.incumbent):
            return {}
        request, days = self.request, found.plan._days
        if request.problem.parties.size > 1 and not request.problem.fewest_days:
            return {}  # Money counts each party's days, and not the last day.
        travel = {
            request.days_spent + count: request.travel_spent
            + float(own.travel * request.problem.step)
            for count, own in self.incumbent.by_days.items()
        } | {days: found.travel}
        kept: dict[int, float] = {}
        for count in sorted(travel):
            is_less = travel[count] < min(kept.values(), default=math.inf) * (1 - 1e-9)
            if count == days or (is_less and abs(count - days) <= EXTRA_DAYS):
                kept[count] = travel[count]
        return kept

    def _total(self, cost: float) -> float:
        """A cost of the solvers in the network's unit, with that of any past work added."""
        return self.request.spent + self.request.problem.in_units(int(cost))

    def _in_units(self, sample: Sample) -> Sample:
        current, temperature = sample.current, sample.temperature
        return sample._replace(
            current=None if current is None else self._total(current),
            best=self._total(sample.best),
            bound=self._total(sample.bound),
            temperature=temperature and temperature * float(self.request.problem.step),
        )

    def _score(self, plan: Plan, found_by: str) -> _Scored:
        changeovers = changeover_costs(self.request.network, plan, self.request.rules_of(plan))
        travel = sum_costs(changeovers)
        cost = self.request.rules.cost(travel, plan._shifts_worked)
        return _Scored(cost, travel, changeovers, plan, found_by)

    def _score_listed(self) -> _Scored | None:
        problem, listed = self.request.problem, self.incumbent and self.incumbent.listed
        if self._listed is None and (listed if self.incumbent else problem.is_plain):
            schedule = listed.schedule if listed else problem.as_listed()
            self._listed = self._score(self.request.plan_of(schedule), LISTED)
        return self._listed

    def _search_figures(self, incumbent: Incumbent) -> dict[str, float]:
        return incumbent.figures(self.request.problem.in_units(incumbent.start_cost))


def finished_result(network: Network, rules: Rules, plan: Plan) -> Result:
    """The result for a plan in which nothing is left to choose."""
    costs, days = changeover_costs(network, plan, rules), plan._days or None
    cost = rules.cost(travel := sum_costs(costs), plan._shifts_worked)
    return Result(
        plan=with_times(plan, rules),
        status="optimal",
        cost=cost,
        travel=travel if rules.objective == "money" else None,
        lower_bound=cost,
        listed_cost=None,
        days=days,
        days_lower_bound=days,
        unit=network.unit,
        objective=rules.objective,
        receivers=len(rules.receiver_names),
        base=rules.base,
        found_by="the work done",
        bound_by="nothing is left to choose",
        seconds=0.0,
        interrupted=False,
        changeovers=tuple(costs),
        search={},
        _network=network,
        _rules=rules,
        _trace=(),
    )
