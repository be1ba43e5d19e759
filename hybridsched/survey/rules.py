"""The rules of a plan: the receivers, the objective, the base, the day and the parties."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Integral, Real
from typing import Literal, Self, Unpack, get_args

from hybridsched.survey.day_options import DayOptions, working_day
from hybridsched.survey.days import WorkingDay
from hybridsched.survey.errors import (
    InputError,
    collecting_errors,
    error_at,
    quoted,
    quoted_list,
    require_choice,
    warn_of_no_effect,
)
from hybridsched.survey.limits import MAX_MOVE_COST, MAX_RECEIVERS
from hybridsched.survey.network import Network
from hybridsched.survey.party import Party
from hybridsched.survey.party_options import parties_of, require_able_party

Objective = Literal["travel", "elapsed", "days", "money"]


@dataclass(frozen=True)
class Rules:
    receivers: int  # With parties, those of the largest.
    objective: Objective
    base: str | None  # With parties, it is None, and each has its own.
    day: WorkingDay | None = None
    day_rate: float = 0.0
    travel_rate: float = 1.0
    parties: tuple[Party, ...] = ()  # A base that is None has yet to be chosen.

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
        size, day = receiver_count(network, receivers, days), working_day(network, days)
        if objective is None:
            objective = "days" if day is not None and day.opens is not None else "travel"
        require_choice("objective", objective, get_args(Objective))
        if objective in ("days", "money") and day is None:
            needs = "needs a working day, as in --day 08:00-17:00."
            raise InputError(f"the objective {objective} {needs}")
        if base is not None:
            network._require_station(base, "the base", "")
        usual = network.base if base is None else base
        rules = cls(size, objective, usual, day, *_rates(objective, days))
        if day is not None and (parties := parties_of(network, days.get("parties"), size, usual)):
            require_able_party(network, parties)
            largest = max(party.receivers or 0 for party in parties)
            rules = replace(rules, receivers=largest, base=None, parties=parties)
        if day is not None:
            _require_usable_shifts(day, rules)
        return rules

    @property
    def has_base(self) -> bool:
        """Whether receivers go back to a base, as parties always do."""
        return self.base is not None or bool(self.parties)

    @cached_property
    def bases(self) -> dict[str, str]:
        """Each party's usual base, once it is known."""
        return {party.name: party.base for party in self.parties if party.base is not None}

    def with_bases(self, bases: Sequence[str | None]) -> Self:
        """The rules with these bases for the parties that had none."""
        pairs = zip(self.parties, bases, strict=True)
        return replace(self, parties=tuple(replace(p, base=p.base or base) for p, base in pairs))

    def base_on(self, day: int | None, party: str = "") -> str | None:
        return (self.day and self.day.shift(day).base) or self.bases.get(party, self.base)

    def base_of(self, receiver: str, day: int | None) -> str | None:
        return self.base_on(day, self.party_of(receiver))

    def party_of(self, receiver: str) -> str:
        return receiver.rpartition("-R")[0] if self.parties else ""

    @cached_property
    def receivers_by_party(self) -> dict[str, list[str]]:
        """Without parties, the receivers have their usual names, and form the party ""."""
        named = {party.name: party._receiver_names for party in self.parties}
        return named or {"": [f"R{number + 1}" for number in range(self.receivers)]}

    @property
    def receiver_names(self) -> list[str]:
        return [name for own in self.receivers_by_party.values() for name in own]

    def absent_on(self, day: int | None) -> list[str]:
        """The receivers that the calendar names, alone or by their party."""
        names = self.day.shift(day).absent if self.day else ()
        return [own for name in names for own in self.receivers_by_party.get(name, [name])]

    def cost(self, travel: float, shifts_worked: int) -> float:
        """The objective's value, which is the travel itself unless the objective is money."""
        if self.objective != "money":
            return travel
        return float(f"{self.travel_rate * travel + self.day_rate * shifts_worked:.15g}")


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


def _require_usable_shifts(day: WorkingDay, rules: Rules) -> None:
    names = rules.receiver_names
    known = names[0] if len(names) == 1 else f"{names[0]} to {names[-1]}"
    if rules.parties:
        known = f"the parties {quoted_list([*rules.receivers_by_party])}, with {known}"
    with collecting_errors() as errors:
        for number, shift in day.shifts.items():
            if shift.base is not None and not rules.has_base:
                cause = f"day {number} has a base, so the other days need one too. Give --base."
                errors.add(error_at(shift.place, cause))
            for name in (name for name in rules.absent_on(number) if name not in names):
                what = "party or receiver" if rules.parties else "receiver"
                cause = f"the absent {what} {quoted(name)} is unknown; the plan has {known}."
                errors.add(error_at(shift.place, cause))


def receiver_count(network: Network, receivers: int | None, days: DayOptions | None = None) -> int:
    """The number of receivers, in each party that has none of its own: as given, or as needed."""
    largest = max(network.sessions, key=lambda session: len(network._occupied(session)))
    needed = len(network._occupied(largest))
    receivers = needed if receivers is None else receivers
    if not isinstance(receivers, Integral):
        raise InputError(f"the number of receivers must be whole, not {receivers!r}.")
    if receivers > MAX_RECEIVERS:
        raise InputError(f"{receivers} receivers are past the limit of {MAX_RECEIVERS}.")
    # A listed party may be small, so long as some other can observe each session.
    is_listed = network.parties and days and days.get("day") and days.get("parties") is None
    if receivers < (1 if is_listed else needed):
        cause = (
            f"{largest._display_name} needs {needed} receivers, more than the {receivers} given."
        )
        raise error_at(largest._place(), cause)
    return int(receivers)
