"""The caller's view of a run: it shows progress, ends the run, and checks what comes back."""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from hybridsched.core.problem import Problem
from hybridsched.core.record import Record
from hybridsched.hybrid.result import Progress, Result
from hybridsched.hybrid.run import Job
from hybridsched.survey.checker import changeover_costs, total, violations
from hybridsched.survey.network import Network
from hybridsched.survey.plan import Plan
from hybridsched.survey.rules import Rules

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

    network: Network
    rules: Rules
    problem: Problem
    began: float
    stop: threading.Event  # The caller's.
    halt: threading.Event = field(default_factory=threading.Event)  # The run's own.
    deadline: float = math.inf
    record: Record | None = None  # None until the kernels are compiled.
    _interrupted: bool = False
    _listed: _Scored | None = None

    def supervise(self, job: Job, progress: Callable[[Progress], object] | None) -> None:
        try:
            while not job.done.wait(0.1) and not self._is_due():
                if self.record is None:
                    continue
                self._score_listed()  # Now, while there is time to spare.
                if progress is not None:
                    cost, bound = map(self.problem.in_units, (self.record.cost, self.record.bound))
                    progress(Progress(cost, bound, time.monotonic() - self.began))
        except KeyboardInterrupt:
            self._interrupted = True
        finally:
            self.halt.set()
            job.done.wait(_GRACE_SECONDS)
        if job.error is not None:
            raise job.error

    def result(self, start_from: Plan | None) -> Result:
        """The best plan, with every cost recomputed by the checker."""
        problem, record, rules = self.problem, self.record, self.rules
        bound, bound_by = (record.bound, record.bound_by) if record else (0, "no cost is negative")
        best = record.best if record else None
        found = listed = self._score_listed()
        if record and best and best is not record.listed:
            found = self._score(problem.to_plan(best.schedule), best.found_by)
        if start_from is not None:
            # The search may have worked on stand-in costs, so the true ones have the last word.
            found = min(found, self._score(start_from, GIVEN), key=lambda scored: scored.cost)

        # A table with more than six decimals is solved to six.
        rounding = 5e-7 * (problem.sizes.sum() + problem.receivers) + 1e-14 * found.cost
        lower_bound, broken = (
            problem.in_units(bound),
            [*violations(self.network, found.plan, rules)],
        )
        if broken or lower_bound > found.cost + rounding:
            raise RuntimeError(
                f"the checker rejects the result: {broken or (lower_bound, found.cost)}"
            )
        closed = (
            best is not None and bound == best.cost and self._is_exact(found, lower_bound, rounding)
        )
        return Result(
            plan=found.plan,
            status="optimal" if closed or found.cost == 0 else "feasible",
            cost=found.cost,
            lower_bound=found.cost if closed else min(lower_bound, found.cost),
            listed_cost=listed.cost,
            unit=self.network.unit,
            objective=rules.objective,
            receivers=rules.receivers,
            base=rules.base,
            found_by=found.found_by,
            bound_by=bound_by,
            seconds=time.monotonic() - self.began,
            interrupted=self._interrupted,
            changeovers=tuple(found.changeovers),
            search=_search_figures(problem, record) if record else {},
            _network=self.network,
            _course=tuple(
                Progress(problem.in_units(cost), problem.in_units(bound), seconds)
                for cost, bound, seconds in (record.course if record else ())
            ),
            _trace=record.trace.samples() if record else (),
        )

    def _is_exact(self, found: _Scored, lower_bound: float, rounding: float) -> bool:
        """Whether the solvers' costs for this plan were its true ones, not chords."""
        tabulated = len(self.problem.legs.table) > 0
        return found.cost - lower_bound <= (rounding if tabulated else float(self.problem.step) / 2)

    def _is_due(self) -> bool:
        self._interrupted = self.stop.is_set()
        late = self.halt.is_set() or time.monotonic() > self.deadline
        return self._interrupted or (late and self.record is not None)

    def _score(self, plan: Plan, found_by: str) -> _Scored:
        changeovers = changeover_costs(self.network, plan, self.rules)
        return _Scored(total(changeovers), changeovers, plan, found_by)

    def _score_listed(self) -> _Scored:
        if self._listed is None:
            listed = self.record.listed.schedule if self.record else self.problem.as_listed()
            self._listed = self._score(self.problem.to_plan(listed), "listed order")
        return self._listed


def _search_figures(problem: Problem, record: Record) -> dict[str, float]:
    return {
        "start_cost": problem.in_units(record.start_cost),
        "iterations": record.iterations,
        "seconds": record.search_seconds or time.monotonic() - record.began,
        "seconds_to_best": record.best_seconds,
        **record.details,
    }
