"""A relaxation of repeats with an offset: hypergraph colouring, by CP-SAT.

Cut the hours into intervals as long as the offset. Two starts in one interval are not independent,
so no group of repeats may lie wholly in one. If no such colouring exists, then no plan does.
"""

from collections.abc import Sequence

from ortools.sat.python import cp_model

from hybridsched.core.arrays import Ints, ints
from hybridsched.core.problem import Problem
from hybridsched.core.timing import CLOSES, OPENS
from hybridsched.models.backends.with_ortools import solve_within
from hybridsched.runtime.budget import Budget
from hybridsched.survey.clock import minutes_text
from hybridsched.survey.errors import NoPlanError, quoted_list

_MAX_CLASSES = 8  # With more, the offset is too short to make a first plan hard to find.
_MAX_EXPLAINED = 60  # A conflict among more groups is not made any smaller.

Interval = tuple[int, int]


def windows_for_repeats(problem: Problem, budget: Budget, seed: int) -> Ints | None:
    """(sessions, 2): earliest and latest starts within which every group has its offset.

    They use as few classes, and so are as wide, as possible. Returns None if none were found, and
    raises NoPlanError if no plan can exist.
    """
    offset, own = problem.repeats.offset, problem.tight_timing.sessions[:-1][:, [OPENS, CLOSES]]
    groups = [group for group in problem.repeats.groups if group[-1] < problem.sessions]
    if not (offset and groups):
        return None
    members = sorted({session for group in groups for session in group})
    first, last = int(own[members, 0].min()), int(own[members, 1].max())
    most = (last - first) // offset + 1
    for count in range(2, min(most, _MAX_CLASSES) + 1):
        width = (last - first - (count - 1) * offset) // count
        starts = [first + index * (offset + width) for index in range(count)]
        intervals = [(start, start + width) for start in starts]
        if colours := _Colouring(groups, own, intervals, seed).solve(budget.share(0.4)):
            windows = own.copy()
            windows[members] = ints([intervals[colours[session]] for session in members])
            return ints(windows.clip(own[:, :1], own[:, 1:]))
    if most <= _MAX_CLASSES:
        intervals = [(first + n * offset, first + (n + 1) * offset - 1) for n in range(most)]
        if conflict := _Colouring(groups, own, intervals, seed).conflict(budget):
            raise NoPlanError("infeasible", [_explain(problem, conflict, most, last - first)])
    return None


class _Colouring:
    """Each session takes an interval that its window meets, and no group takes only one."""

    def __init__(
        self, groups: list[tuple[int, ...]], windows: Ints, intervals: list[Interval], seed: int
    ) -> None:
        self._model = model = cp_model.CpModel()
        self._groups, self._seed = groups, seed
        self._takes: dict[int, list[cp_model.IntVar]] = {}
        for session in sorted({session for group in groups for session in group}):
            opens, closes = windows[session].tolist()
            self._takes[session] = [model.new_bool_var("") for _ in intervals]
            model.add_exactly_one(self._takes[session])
            for takes, (start, end) in zip(self._takes[session], intervals, strict=True):
                if closes < start or end < opens:
                    model.add(takes == 0)
        self._holds = [model.new_bool_var("") for _ in groups]
        for group, holds in zip(groups, self._holds, strict=True):
            for index in range(len(intervals)):
                model.add_bool_or([~holds, *(~self._takes[session][index] for session in group)])

    def solve(self, budget: Budget) -> dict[int, int] | None:
        """Each session's interval, if a colouring is found."""
        self._model.add_bool_and(self._holds)
        solver, status = self._run(budget)
        if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            return None
        return {s: [*map(solver.value, takes)].index(1) for s, takes in self._takes.items()}

    def conflict(self, budget: Budget) -> list[tuple[int, ...]]:
        """A few groups that have no colouring together, if that can be proven."""
        core = self._core(range(len(self._groups)), budget)
        for index in core if len(core) <= _MAX_EXPLAINED else ():
            if index in core:
                core = self._core([other for other in core if other != index], budget) or core
        return [self._groups[index] for index in core]

    def _core(self, assumed: Sequence[int], budget: Budget) -> list[int]:
        self._model.clear_assumptions()
        self._model.add_assumptions([self._holds[index] for index in assumed])
        solver, status = self._run(budget)
        if status != cp_model.INFEASIBLE:
            return []
        needed = set(solver.sufficient_assumptions_for_infeasibility())
        return [index for index in assumed if self._holds[index].index in needed]

    def _run(self, budget: Budget) -> tuple[cp_model.CpSolver, object]:
        solver = cp_model.CpSolver()
        solver.parameters.num_workers, solver.parameters.linearization_level = 1, 0
        return solver, solve_within(solver, self._model, budget, self._seed)


def _explain(problem: Problem, conflict: list[tuple[int, ...]], classes: int, span: int) -> str:
    sessions = sorted({session for group in conflict for session in group})
    names = quoted_list([problem.session_names[session] for session in sessions])
    offset, hours = (
        minutes_text(ticks / problem.timing.ticks_per_minute)
        for ticks in (problem.repeats.offset, span)
    )
    return (
        f"The {len(sessions):,} sessions {names} repeat one another's marks, and need more starts "
        f"{offset} minutes apart than their hours allow: at most {classes}, in {hours} minutes. "
        "Give `design` the rule of repeats, and it makes sessions that can be timed."
    )
