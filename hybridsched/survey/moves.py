"""The moves that a plan implies: where each receiver drives from, and when it returns to base."""

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from hybridsched.survey.plan import Plan, Step
from hybridsched.survey.rules import Rules

# A receiver's origin and destination. Without a base, its first placement has no origin.
Move = tuple[str | None, str]


class DayMoves(NamedTuple):
    """The moves of one party on one working day or, without days, of the whole plan."""

    steps: list[Step]
    positions: list[int]  # Of those steps in the plan, from 0.
    arrivals: list[dict[str, Move]]  # For each step, by receiver.
    home: dict[str, Move]  # The returns to the base, by receiver. Empty without a base.


def moves_by_day(plan: Plan, rules: Rules) -> Iterator[DayMoves]:
    locations: dict[str, str] = {}
    for positions in _positions_by_shift(plan, rules):
        steps, arrivals = [plan.steps[n] for n in positions], list[dict[str, Move]]()
        base, home = rules.base_on(steps[0].day, steps[0].party), dict[str, Move]()
        for step in steps:
            targets = step.receivers
            arrivals.append({r: (locations.get(r, base), targets[r]) for r in targets})
            locations.update(targets)
        if base is not None:
            # A dropped receiver makes no final return, but it did return on the days it worked.
            dropped = () if rules.day else plan.dropped_receivers
            home = {r: (at, base) for r, at in locations.items() if r not in dropped}
        if rules.has_base:
            locations = {}
        yield DayMoves(steps, positions, arrivals, home)


def _positions_by_shift(plan: Plan, rules: Rules) -> Iterator[list[int]]:
    """Day by day, and on each day in the order in which the parties are listed."""
    rank = {party.name: number for number, party in enumerate(rules.parties)}
    for _, day in groupby(enumerate(plan.steps), key=lambda pair: rules.day and pair[1].day):
        ranked = sorted((rank.get(step.party, -1), position) for position, step in day)
        for _, own in groupby(ranked, key=lambda pair: pair[0]):
            yield [position for _, position in own]
