"""The timetable model: a small problem under all field rules, solved exactly by CP-SAT."""

import math
from collections.abc import Callable

from ortools.sat.python import cp_model

from hybridsched.core.day_data import DayData
from hybridsched.core.problem import Schedule
from hybridsched.models.backends.linearising import linearise
from hybridsched.models.backends.programme import Programme
from hybridsched.models.backends.with_ortools import solve_within
from hybridsched.models.days.party_rules import PartyRules
from hybridsched.models.days.receiver_links import ReceiverLinks
from hybridsched.models.days.session_times import SessionTimes
from hybridsched.runtime.budget import Budget
from hybridsched.survey.errors import NoPlanError


class TimetableModel(cp_model.CpSolverSolutionCallback):
    """Each schedule that is found goes to `offer`, and may have needless waiting in it."""

    def __init__(self, data: DayData, offer: Callable[[Schedule], object], seed: int) -> None:
        super().__init__()
        self.model, self._offer, self._seed = cp_model.CpModel(), offer, seed
        self.times = SessionTimes(self.model, data)
        self._parties = PartyRules(self.times)
        self._links = ReceiverLinks(self.times, self._parties, data)
        self.cost = self._links.travel + self._price_of_days()

    def _price_of_days(self) -> cp_model.LinearExpr:
        times, prices = self.times, self.times.problem.prices
        days = cp_model.LinearExpr.sum(times.begins_day)
        for shift in prices.paid:
            goes_on = self.model.new_bool_var("")
            self.model.add_max_equality(goes_on, [is_on[shift] for is_on in times.is_on])
            days -= goes_on
        return prices.day * days

    def as_programme(self, last_day_cost: int) -> Programme:
        """The same model as a MIP, with times in minutes and a cost for each day up to the last."""
        times, model = self.times, self.model
        days = model.new_int_var(0, times.horizon, "days")
        model.add(days == times.last_day + 1)
        model.minimize(self.cost + last_day_cost * days)
        clocks = [clock.index for clock in (*times.start, *times.worked)]
        return linearise(model, clocks, times.problem.timing.ticks_per_minute or 1)

    def minimise(self, objective: cp_model.LinearExpr, limit: int | None, budget: Budget) -> int:
        """A lower bound on the objective, from a search of the solutions below any limit.

        Raises NoPlanError if there is no limit and no solution.
        """
        if budget.over:
            return 0
        model, solver = self.model.clone(), cp_model.CpSolver()
        if limit is not None:
            model.add(objective < limit)
        model.minimize(objective)
        # The relaxation is small and close to a network flow, so cuts and probing only cost time.
        options = solver.parameters
        options.num_workers, options.cut_level, options.add_lp_constraints_lazily = 1, 0, False
        options.cp_model_probing_level, options.max_presolve_iterations = 0, 1
        status = solve_within(solver, model, budget, self._seed, self)
        if status == cp_model.MODEL_INVALID:
            raise RuntimeError(f"CP-SAT rejects the timetable model: {model.validate()}")
        if status == cp_model.OPTIMAL:
            return solver.value(objective)
        if status != cp_model.INFEASIBLE:
            bound = math.floor(max(solver.best_objective_bound, 0))
            return bound if limit is None else min(bound, limit)
        if limit is None:
            cause = "Every order of the sessions, choice of receivers and start was ruled out"
            raise NoPlanError("infeasible", [f"{cause}: none keeps all the rules."])
        return limit

    def on_solution_callback(self) -> None:
        order, shifts, starts = self.times.read(self)
        assignment, bases = self._links.read(self, order, shifts), self._parties.read_bases(self)
        self._offer(Schedule(order, assignment, shifts, starts, bases))
