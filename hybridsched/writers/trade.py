"""The trade between days and driving, in sentences: what another number of days would give."""

import math
from collections.abc import Mapping

from hybridsched.survey.result import Result
from hybridsched.writers.text import amount, count_of, with_unit


def describe_trade(result: Result) -> list[str]:
    """A few lines for each other number of days in `travel_by_days`."""
    options, travel, lines = result.travel_by_days, result._travel, list[str]()
    own = result.plan._days_worked if result.objective == "money" else result.plan._days
    for days, other in sorted(options.items()):
        break_even = (travel - other) / (days - own) if days != own else 0
        if break_even <= 0:  # It is this plan, or is no choice since one plan is better in both.
            continue
        verb, side = ("falls", "less") if days > own else ("rises", "more")
        share = f" by {_rounded(100 * abs(other / travel - 1), 2)} %" if travel else ""
        change = f"the driving {verb}{share} to {with_unit(other, result.unit)}"
        lines.append(f"With {count_of(days, 'day')} instead of {own}, {change}.")
        if len(result.parties) > 1:  # A day rate is paid for each party, so it is no guide here.
            continue
        price = with_unit(_rounded(break_even, 3), result.unit)
        lines.append(f"That pays if a day's work costs {side} than {price} of driving.")
        if (rate := _day_rate_for(days, {**options, own: travel})) is not None:
            rates = f"--day-rate {amount(rate).replace(',', '')} --travel-rate 1"
            lines.append(f"To aim for it, give --objective money {rates}.")
    return lines


def _day_rate_for(days: int, options: Mapping[int, float]) -> float | None:
    """A price of a day, in units of travel, that makes this option the cheapest, if any does."""
    slopes = {
        n: (options[days] - travel) / (n - days) for n, travel in options.items() if n != days
    }
    least = max([0.0, *(slope for n, slope in slopes.items() if n > days)])
    most = min((slope for n, slope in slopes.items() if n < days), default=3 * least)
    roundings = (_rounded((least + most) / 2, digits) for digits in range(1, 7))
    return next((rate for rate in roundings if least < rate < most), None)


def _rounded(value: float, digits: int) -> float:
    """To so many significant digits. A whole number is an int, which prints without a point."""
    rounded = float(f"{value:.{digits}g}")
    return math.floor(rounded) if rounded.is_integer() else rounded
