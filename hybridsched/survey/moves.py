"""The moves that a plan implies: where each receiver drives from, and when it returns to base."""

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from hybridsched.survey.plan import Plan, Step
from hybridsched.survey.rules import Rules

# A receiver's origin and destination. Without a base, its first placement has no origin.
Move = tuple[str | None, str]


class DayMoves(NamedTuple):
    """The moves of one working day or, without days, of the whole plan."""

    steps: list[Step]
    arrivals: list[dict[str, Move]]  # For each step, by receiver.
    home: dict[str, Move]  # The returns to the base, by receiver. Empty without a base.


def moves_by_day(plan: Plan, rules: Rules) -> Iterator[DayMoves]:
    locations: dict[str, str] = {}
    for _, group in groupby(plan.steps, key=lambda step: rules.day and step.day):
        steps, arrivals, home = list(group), list[dict[str, Move]](), dict[str, Move]()
        base = rules.base_on(steps[0].day)
        for step in steps:
            targets = step.receivers
            arrivals.append({r: (locations.get(r, base), targets[r]) for r in targets})
            locations.update(targets)
        if base is not None:
            # A dropped receiver makes no final return, but it did return on the days it worked.
            dropped = () if rules.day else plan.dropped_receivers
            home = {r: (at, base) for r, at in locations.items() if r not in dropped}
            locations = {}
        yield DayMoves(steps, arrivals, home)
