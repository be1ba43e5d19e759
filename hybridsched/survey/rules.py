"""The rules that a plan is held to: how many receivers, which objective, and any base."""

from dataclasses import dataclass
from numbers import Integral
from typing import Literal, Self, get_args

from hybridsched.survey.errors import InputError, fault, require_choice
from hybridsched.survey.limits import MAX_RECEIVERS
from hybridsched.survey.network import Network

Objective = Literal["travel", "elapsed"]


@dataclass(frozen=True)
class Rules:
    receivers: int
    objective: Objective
    base: str | None

    @classmethod
    def of(
        cls,
        network: Network,
        receivers: int | None = None,
        objective: Objective = "travel",
        base: str | None = None,
    ) -> Self:
        """The rules for a network, with its defaults filled in. Raises InputError."""
        require_choice("objective", objective, get_args(Objective))
        largest = max(network.sessions, key=lambda session: len(session.stations))
        needed = len(largest.stations)
        receivers = needed if receivers is None else receivers
        if not isinstance(receivers, Integral):
            raise InputError(f"the number of receivers must be whole, not {receivers!r}.")
        if receivers > MAX_RECEIVERS:
            raise InputError(f"{receivers} receivers are past the limit of {MAX_RECEIVERS}.")
        if receivers < needed:
            cause = f"{largest._title} needs {needed} receivers, more than the {receivers} given."
            raise fault(largest._place(), cause)
        if base is not None:
            network._require_station(base, "the base", "")
        return cls(int(receivers), objective, network.base if base is None else base)
