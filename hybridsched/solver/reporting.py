"""The caller's view of a run: it shows progress, ends the run, and checks what comes back."""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from hybridsched.core.problem import Problem
from hybridsched.runtime.incumbent import LISTED, Incumbent
from hybridsched.runtime.threads import Job
from hybridsched.solver.request import Request
from hybridsched.survey.checker import changeover_costs, total, violations
from hybridsched.survey.errors import NoPlanError
from hybridsched.survey.plan import Plan
from hybridsched.survey.result import Progress, Result

GIVEN = "the plan started from"
# How long a method may take to notice a stop before its best plan is taken without it.
_GRACE_SECONDS = 0.3


class _Scored(NamedTuple):
    """A plan with the checker's costs."""

    cost: float
    changeovers: list[float]
    plan: Plan
    found_by: str


@dataclass
class Watch:
    """Work happens in other threads, so Ctrl-C and the deadline always get through."""

    request: Request
    began: float
    stop: threading.Event  # The caller's.
    halt: threading.Event = field(default_factory=threading.Event)  # The run's own.
    deadline: float = math.inf
    incumbent: Incumbent | None = None  # None until the kernels are compiled.
    _interrupted: bool = False
    _listed: _Scored | None = None

    def supervise(self, job: Job, progress: Callable[[Progress], object] | None) -> None:
        try:
            while not job.done.wait(0.1) and not self._is_due():
                if self.incumbent is None:
                    continue
                self._score_listed()  # Now, while there is time to spare.
                if progress is not None and self.incumbent.has_plan:
                    best, now = self.incumbent.best, time.monotonic() - self.began
                    progress(self._progress(best.cost, self.incumbent.bound, now, best.days))
        except KeyboardInterrupt:
            self._interrupted = True
        finally:
            self.halt.set()
            job.done.wait(_GRACE_SECONDS)
        if job.error is not None:
            raise job.error

    def result(self, start_from: Plan | None) -> Result:
        """The best plan, with every cost recomputed by the checker. Raises NoPlanError."""
        network, rules, problem = self.request.network, self.request.rules, self.request.problem
        incumbent, listed = self.incumbent, self._score_listed()
        bound, bound_by = (
            (incumbent.bound, incumbent.bound_by) if incumbent else (0, "no cost is negative")
        )
        best, found = (
            incumbent.best if incumbent and incumbent.has_plan else None,
            self._found(start_from),
        )

        # A table with more than six decimals is solved to six.
        moves = (2 if problem.has_days else 1) * problem.sizes.sum() + problem.receivers
        rounding = 5e-7 * moves + 1e-14 * found.cost
        lower_bound = self.request.spent + problem.in_units(bound)
        days, fewest = (
            found.plan._days,
            self.request.days_spent + (incumbent.days_bound if incumbent else 1),
        )
        broken = [*violations(network, found.plan, rules)]
        if broken or lower_bound > found.cost + rounding or (problem.has_days and fewest > days):
            figures = lower_bound, found.cost, fewest, days
            raise RuntimeError(f"the checker rejects the result: {broken or figures}")
        closed = (
            best is not None and bound == best.cost and self._is_exact(found, lower_bound, rounding)
        )
        is_optimal = (closed or found.cost == 0) and (days == fewest or not problem.fewest_days)
        return Result(
            plan=found.plan,
            status="optimal" if is_optimal else "feasible",
            cost=found.cost,
            lower_bound=found.cost if closed else min(lower_bound, found.cost),
            listed_cost=listed and listed.cost,
            days=days if problem.has_days else None,
            days_lower_bound=fewest if problem.has_days else None,
            listed_days=listed.plan._days if listed and problem.has_days else None,
            unit=network.unit,
            objective=rules.objective,
            receivers=rules.receivers,
            base=rules.base,
            found_by=found.found_by,
            bound_by=bound_by,
            seconds=time.monotonic() - self.began,
            interrupted=self._interrupted,
            changeovers=tuple(found.changeovers),
            search=_search_figures(problem, incumbent) if incumbent and best else {},
            _network=network,
            _rules=rules,
            _course=tuple(
                self._progress(*point) for point in (incumbent.course if incumbent else ())
            ),
            _trace=incumbent.trace.samples() if incumbent else (),
        )

    def _found(self, start_from: Plan | None) -> _Scored:
        incumbent, candidates = self.incumbent, []
        if incumbent and incumbent.has_plan and (best := incumbent.best) is not incumbent.listed:
            candidates.append(self._score(self.request.plan_of(best.schedule), best.found_by))
        elif listed := self._score_listed():
            candidates.append(listed)
        if start_from is not None:
            # The search may have worked on stand-in costs, so the true ones have the last word.
            candidates.append(self._score(start_from, GIVEN))
        if not candidates:
            when = "before the search was stopped" if self._interrupted else "in the time allowed"
            hint = "One may exist: try a longer --time-limit, a longer day, or wider windows."
            raise NoPlanError(
                "unknown", [f"No plan that keeps every rule was found {when}. {hint}"]
            )
        by_days = self.request.problem.fewest_days
        return min(candidates, key=lambda scored: (scored.plan._days * by_days, scored.cost))

    def _progress(self, cost: int, bound: int, seconds: float, days: int = 0) -> Progress:
        request = self.request
        figures = (request.spent + request.problem.in_units(figure) for figure in (cost, bound))
        return Progress(
            next(figures), next(figures), seconds, request.days_spent + days if days else None
        )

    def _is_exact(self, found: _Scored, lower_bound: float, rounding: float) -> bool:
        """Whether the solvers' costs for this plan were its true ones, not chords."""
        problem = self.request.problem
        allowed = rounding if len(problem.legs.table) else float(problem.step) / 2
        return found.cost - lower_bound <= allowed

    def _is_due(self) -> bool:
        self._interrupted = self.stop.is_set()
        late = self.halt.is_set() or time.monotonic() > self.deadline
        return self._interrupted or (late and self.incumbent is not None)

    def _score(self, plan: Plan, found_by: str) -> _Scored:
        changeovers = changeover_costs(self.request.network, plan, self.request.rules)
        return _Scored(total(changeovers), changeovers, plan, found_by)

    def _score_listed(self) -> _Scored | None:
        problem, incumbent = self.request.problem, self.incumbent
        if self._listed is None and (incumbent.listed if incumbent else problem.is_plain):
            listed = (
                incumbent.listed.schedule if incumbent and incumbent.listed else problem.as_listed()
            )
            self._listed = self._score(self.request.plan_of(listed), LISTED)
        return self._listed


def _search_figures(problem: Problem, incumbent: Incumbent) -> dict[str, float]:
    return {
        "start_cost": problem.in_units(incumbent.start_cost),
        "iterations": incumbent.iterations,
        "seconds": incumbent.search_seconds or time.monotonic() - incumbent.began,
        "seconds_to_best": incumbent.best_seconds,
        **incumbent.details,
    }
