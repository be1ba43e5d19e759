"""The rules of a plan: the number of receivers, the objective, the base and the working day."""

from dataclasses import dataclass
from numbers import Integral
from typing import Literal, Self, Unpack, get_args

from hybridsched.survey.days import DayOptions, WorkingDay, working_day
from hybridsched.survey.errors import InputError, error_at, require_choice
from hybridsched.survey.limits import MAX_RECEIVERS
from hybridsched.survey.network import Network

Objective = Literal["travel", "elapsed", "days"]


@dataclass(frozen=True)
class Rules:
    receivers: int
    objective: Objective
    base: str | None
    day: WorkingDay | None = None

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
        if objective == "days" and day is None:
            raise InputError("the objective days needs a working day, as in --day 08:00-17:00.")
        if base is not None:
            network._require_station(base, "the base", "")
        return cls(receivers, objective, network.base if base is None else base, day)


def receiver_count(network: Network, receivers: int | None) -> int:
    """The number of receivers: as given, or as the largest session needs."""
    largest = max(network.sessions, key=lambda session: len(session.stations))
    needed = len(largest.stations)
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
