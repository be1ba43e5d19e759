"""A party: a group of receivers with its own base, which observes one session at a time."""

import re
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field
from numbers import Integral

from hybridsched.survey.errors import ErrorList, collecting_errors, error_at, quoted
from hybridsched.survey.limits import MAX_DAY, MAX_PARTIES, MAX_RECEIVERS
from hybridsched.survey.station import is_name, name_error

RECEIVER_OF_PARTY = re.compile(r"(.+)-R([0-9]{1,2})", re.S)


@dataclass(frozen=True)
class Party:
    """A group of receivers that work together. They are named PARTY-R1, PARTY-R2 and so on.

    Attributes:
        name: Its name, which is unique in its network, whatever the case of its letters.
        receivers: How many it has. None stands for the `receivers` of `solve`.
        base: The station where its days start and end. None stands for the `base` of `solve`.
        days: The most days on which it works, if there is a limit.
    """

    name: str
    receivers: int | None = None
    base: str | None = None
    _: KW_ONLY
    days: int | None = None
    _place: str = field(default="", compare=False, repr=False)

    def __post_init__(self) -> None:
        with collecting_errors() as errors:
            if not is_name(self.name):
                raise name_error("party", self.name, self._place)
            for key, least, most in (("receivers", 1, MAX_RECEIVERS), ("days", 0, MAX_DAY)):
                value = getattr(self, key)
                if isinstance(value, Integral) and least <= int(value) <= most:
                    object.__setattr__(self, key, int(value))
                elif value is not None:
                    given = f"party {quoted(self.name)} has {value!r} {key}"
                    wanted = f"give a whole number from {least} to {most:,}."
                    errors.add(error_at(self._place, f"{given}; {wanted}"))

    @property
    def _receiver_names(self) -> list[str]:
        return [f"{self.name}-R{number + 1}" for number in range(self.receivers or 0)]


@dataclass(frozen=True)
class PartyWork:
    """One party's part of a plan. Only the library creates it, so it may gain attributes.

    Attributes:
        party: Its name.
        receivers: How many it has, with any that were dropped.
        base: Its usual base, as it was given or chosen.
        days: The number of days on which it works.
        travel: Its share of the plan's travel.
    """

    party: str
    receivers: int
    base: str
    days: int
    travel: float


def check_party_names(parties: Sequence[Party], errors: ErrorList) -> None:
    """Names become those of sheets and files, which do not tell capitals from small letters."""
    if len(parties) > MAX_PARTIES:
        cause = f"there are {len(parties):,} parties; the limit is {MAX_PARTIES}."
        raise error_at(parties[MAX_PARTIES]._place, cause)
    seen: dict[str, Party] = {}
    for party in parties:
        if first := seen.get(party.name.casefold()):
            where = f" (first at {first._place})" if first._place else ""
            cause = f"party {quoted(party.name)} is listed twice{where}."
            errors.add(error_at(party._place, cause))
        seen.setdefault(party.name.casefold(), party)
