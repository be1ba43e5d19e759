"""Where each receiver of a plan drives from, and when it goes home."""

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from hybridsched.survey.plan import Plan, Step
from hybridsched.survey.rules import Rules

# A receiver's origin and destination. Without a base, its first placement has no origin.
Move = tuple[str | None, str]


class DayMoves(NamedTuple):
    """One working day or, without days, the whole plan. Moves are by receiver."""

    steps: list[Step]
    arrivals: list[dict[str, Move]]
    home: dict[str, Move]  # Empty without a base.


def moves_by_day(plan: Plan, rules: Rules) -> Iterator[DayMoves]:
    standing: dict[str, str] = {}
    for _, group in groupby(plan.steps, key=lambda step: rules.day and step.day):
        outing = DayMoves(list(group), [], {})
        for step in outing.steps:
            outing.arrivals.append(
                {name: (standing.get(name, rules.base), to) for name, to in step.receivers.items()}
            )
            standing.update(step.receivers)
        if rules.base is not None:
            # A dropped receiver is out of the plan from then on, but its days are past.
            gone = () if rules.day else plan.dropped_receivers
            outing.home.update({r: (at, rules.base) for r, at in standing.items() if r not in gone})
            standing = {}
        yield outing


outings = moves_by_day  # ALIAS
