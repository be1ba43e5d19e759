"""The objective `money` in integers: the price of a day, in the same steps as travel."""

from fractions import Fraction
from typing import NamedTuple

from hybridsched.core.legs import Legs, longest_leg
from hybridsched.survey.errors import InputError
from hybridsched.survey.limits import MAX_TOTAL
from hybridsched.survey.rules import Rules

_MAX_REFINED_TOTAL = 2**44  # Steps are made finer only while the solvers' tolerances allow it.


class Prices(NamedTuple):
    """By default a day costs nothing, and a cost is travel."""

    day: int = 0  # What each shift with work adds to the cost.
    day_rate: Fraction = Fraction(0)
    travel_rate: Fraction = Fraction(1)
    paid: tuple[int, ...] = ()  # The shifts of day 0 that have already had some work.

    def of_shift(self, shift: int) -> int:
        return 0 if shift in self.paid else self.day

    def of_shifts(self, count: int) -> int:
        """The least that this many shifts with work can cost."""
        return self.day * max(0, count - len(self.paid))

    def worth(self, cost: int, step: Fraction) -> float:
        """A cost in the objective's unit. It never overstates, so a bound stays valid."""
        if self.travel_rate:
            return float(cost * step * self.travel_rate)
        return float(cost // self.day * self.day_rate)


def new_prices(
    rules: Rules, legs: Legs, step: Fraction, moves: int, days: int
) -> tuple[Prices, Legs, Fraction]:
    """The prices, and the legs and their step, made finer if a day is then a whole number of them.

    `moves` and `days` are the most that a plan can have.
    """
    if rules.objective != "money":
        return Prices(), legs, step
    day_rate, travel_rate = Fraction(repr(rules.day_rate)), Fraction(repr(rules.travel_rate))
    most_travel = longest_leg(legs) * moves
    # If travel is free, it only decides between plans of equally many days.
    day = day_rate / (travel_rate * step) if travel_rate else Fraction(most_travel + 1)
    if (total := most_travel + day * days) >= MAX_TOTAL:
        cause = "the day rate is so much larger than the travel rate that a total could overflow."
        raise InputError(f"{cause} Use --objective days.")
    if len(legs.table) and total * day.denominator < _MAX_REFINED_TOTAL:
        finer = day.denominator
        legs, step, day = legs._replace(table=legs.table * finer), step / finer, day * finer
    return Prices(int(day), day_rate, travel_rate), legs, step
