"""The conversion between a problem's schedules, in numbers, and plans, in names."""

import numpy as np

from hybridsched.core.arrays import ints
from hybridsched.core.legs import NOWHERE
from hybridsched.core.problem import Problem, Schedule
from hybridsched.core.timing import to_minutes, to_ticks
from hybridsched.survey.plan import Plan, Step


def to_plan(problem: Problem, schedule: Schedule, first_day: int = 1) -> Plan:
    """With parties, the steps are in order of day and start."""
    stations, parties, assignment = problem.station_names, problem.parties, schedule.assignment
    if not (problem.receiver_names or (problem.is_dated and parties.names)):
        # Receivers are alike, so they are numbered in the order in which they start work.
        working = assignment != NOWHERE
        starts = np.where(working.any(axis=0), working.argmax(axis=0), problem.sessions)
        assignment = assignment[:, np.argsort(starts, kind="stable")]
    steps, names = list[Step](), _receiver_names(problem)
    for session, row in zip(schedule.order.tolist(), assignment.tolist(), strict=True):
        day, number, start, position = None, 0, None, len(steps)
        if schedule.shifts is not None:
            day, number = divmod(int(schedule.shifts[position]), parties.size)
            day += first_day
        if schedule.starts is not None:
            start = to_minutes(problem.timing, int(schedule.starts[position]))
        party, name = [*names][number], problem.session_names[session]
        taken = {r: stations[s] for r, s in zip(names[party], row, strict=True) if s != NOWHERE}
        steps.append(Step(name, taken, day=day, start=start, party=party))
    if parties.size > 1:
        steps.sort(key=lambda step: (step.day, step.start))
    usual = range(len(problem.shifts) - len(parties.names), len(problem.shifts))
    bases = (stations[problem.shift(number, schedule.bases).home] for number in usual)
    return Plan(steps, bases=dict(zip(parties.names, bases, strict=True)))


def from_plan(problem: Problem, plan: Plan, first_day: int = 1) -> Schedule:
    """The schedule of a plan that the checker has found valid, with any times in minutes."""
    session = {name: i for i, name in enumerate(problem.session_names)}
    station = {name: i for i, name in enumerate(problem.station_names)}
    party = {name: i for i, name in enumerate(problem.parties.names)}
    column = {name: i for own in _receiver_names(problem).values() for i, name in enumerate(own)}
    if not ((party or problem.receiver_names) and column.keys() >= set(plan.receivers)):
        column = {name: i for i, name in enumerate(plan.receivers)}

    def shift_of(step: Step) -> int:
        day = (step.day or first_day) - first_day
        return day * problem.parties.size + party.get(step.party, 0)

    steps = sorted(plan.steps, key=shift_of) if party else plan.steps
    assignment = np.full((problem.sessions, problem.receivers), NOWHERE, dtype=np.int64)
    for position, step in enumerate(steps):
        for receiver, name in step.receivers.items():
            assignment[position, column[receiver]] = station[name]
    shifts, starts, bases = ints([*map(shift_of, steps)]), None, None
    if not problem.is_dated:
        shifts = ints(np.unique(shifts, return_inverse=True)[1])
    if problem.has_field_rules and all(isinstance(s.start, int | float) for s in steps):
        starts = ints([to_ticks(problem.timing, step._minutes[0]) for step in steps])
    if problem.parties.chooses_bases and plan.bases:
        bases = ints([station[plan.bases[name]] for name in party])
    order = ints([session[step.session] for step in steps])
    return Schedule(order, assignment, shifts if problem.has_days else None, starts, bases)


def _receiver_names(problem: Problem) -> dict[str, list[str]]:
    """By party, the name of each column of an assignment. One party alone is named ""."""
    usual = [f"R{number + 1}" for number in range(problem.receivers)]
    named = {party: [f"{party}-{name}" for name in usual] for party in problem.parties.names}
    return named or {"": [*problem.receiver_names] or usual}
