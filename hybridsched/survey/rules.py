"""The rules of a plan: the number of receivers, the objective, the base and the working day."""

from dataclasses import dataclass
from numbers import Integral, Real
from typing import Literal, Self, Unpack, get_args

from hybridsched.survey.day_options import DayOptions, working_day
from hybridsched.survey.days import WorkingDay
from hybridsched.survey.errors import (
    InputError,
    collecting_errors,
    error_at,
    quoted,
    require_choice,
    warn_of_no_effect,
)
from hybridsched.survey.limits import MAX_MOVE_COST, MAX_RECEIVERS
from hybridsched.survey.network import Network

Objective = Literal["travel", "elapsed", "days", "money"]


@dataclass(frozen=True)
class Rules:
    receivers: int
    objective: Objective
    base: str | None
    day: WorkingDay | None = None
    day_rate: float = 0.0
    travel_rate: float = 1.0

    @classmethod
    def of(
        cls,
        network: Network,
        receivers: int | None = None,
        objective: Objective | None = None,
        base: str | None = None,
        **days: Unpack[DayOptions],
    ) -> Self:
        """The rules for a network, with its defaults filled in. Raises InputError."""
        receivers, day = receiver_count(network, receivers), working_day(network, days)
        if objective is None:
            objective = "days" if day is not None and day.opens is not None else "travel"
        require_choice("objective", objective, get_args(Objective))
        if objective in ("days", "money") and day is None:
            needs = "needs a working day, as in --day 08:00-17:00."
            raise InputError(f"the objective {objective} {needs}")
        if base is not None:
            network._require_station(base, "the base", "")
        base = network.base if base is None else base
        if day is not None:
            _require_usable_shifts(day, receivers, base)
        return cls(receivers, objective, base, day, *_rates(objective, days))

    def base_on(self, day: int | None) -> str | None:
        return (self.day and self.day.shift(day).base) or self.base

    def cost(self, travel: float, days_worked: int) -> float:
        """The objective's value, which is the travel itself unless the objective is money."""
        if self.objective != "money":
            return travel
        return float(f"{self.travel_rate * travel + self.day_rate * days_worked:.15g}")


def _rates(objective: Objective, options: DayOptions) -> tuple[float, float]:
    rates = {"--day-rate": options.get("day_rate"), "--travel-rate": options.get("travel_rate")}
    for flag, rate in rates.items():
        if rate is not None and not (isinstance(rate, Real) and 0 <= float(rate) <= MAX_MOVE_COST):
            raise InputError(f"{flag} must be from 0 to {MAX_MOVE_COST:,}, not {rate!r}.")
        if rate is not None and objective != "money":
            warn_of_no_effect(flag, f"the objective is {objective}. Give --objective money too")
    if objective != "money":
        return 0.0, 1.0
    day_rate, travel_rate = rates.values()
    if day_rate is None or travel_rate is None or not (day_rate or travel_rate):
        raise InputError(
            "the objective money needs --day-rate, the price of a day's work, and --travel-rate, "
            "the price of a unit of travel. One of them may be 0."
        )
    return float(day_rate), float(travel_rate)


def _require_usable_shifts(day: WorkingDay, receivers: int, base: str | None) -> None:
    names = [f"R{number + 1}" for number in range(receivers)]
    with collecting_errors() as errors:
        for number, shift in day.shifts.items():
            if shift.base is not None and base is None:
                cause = f"day {number} has a base, so the other days need one too. Give --base."
                errors.add(error_at(shift.place, cause))
            for name in (name for name in shift.absent if name not in names):
                known = "R1" if receivers == 1 else f"R1 to R{receivers}"
                cause = f"the absent receiver {quoted(name)} is unknown; the plan has {known}."
                errors.add(error_at(shift.place, cause))


def receiver_count(network: Network, receivers: int | None) -> int:
    """The number of receivers: as given, or as the largest session needs."""
    largest = max(network.sessions, key=lambda session: len(network._occupied(session)))
    needed = len(network._occupied(largest))
    receivers = needed if receivers is None else receivers
    if not isinstance(receivers, Integral):
        raise InputError(f"the number of receivers must be whole, not {receivers!r}.")
    if receivers > MAX_RECEIVERS:
        raise InputError(f"{receivers} receivers are past the limit of {MAX_RECEIVERS}.")
    if receivers < needed:
        cause = (
            f"{largest._display_name} needs {needed} receivers, more than the {receivers} given."
        )
        raise error_at(largest._place(), cause)
    return int(receivers)
