"""The parties of a plan: those that its network lists, or those that `--parties` makes."""

from dataclasses import replace
from numbers import Integral

from hybridsched.survey.day_options import DayOptions
from hybridsched.survey.errors import (
    InputError,
    collecting_errors,
    error_at,
    quoted,
    warn,
    warn_of_no_effect,
)
from hybridsched.survey.limits import MAX_PARTIES
from hybridsched.survey.network import Network
from hybridsched.survey.party import Party


def parties_of(
    network: Network, count: int | None, receivers: int, base: str | None
) -> tuple[Party, ...]:
    """Each has its receivers, and its base unless all are to be chosen. Raises InputError."""
    if count is not None:
        if not (isinstance(count, Integral) and 1 <= count <= MAX_PARTIES):
            raise InputError(f"--parties must be from 1 to {MAX_PARTIES}, not {count!r}.")
        return tuple(Party(f"P{number + 1}", receivers, base) for number in range(count))
    with collecting_errors() as errors:
        for party in (party for party in network.parties if not (party.base or base)):
            cause = f"party {quoted(party.name)} has no base. Give it one, or give --base."
            way_out = "With --parties N in place of this list, the bases are chosen."
            errors.add(error_at(party._place, f"{cause} {way_out}"))
    return tuple(
        replace(party, receivers=party.receivers or receivers, base=party.base or base)
        for party in network.parties
    )


def warn_of_overruled(
    network: Network, receivers: int | None, base: str | None, days: DayOptions
) -> None:
    """Say which is not used, where the network lists parties and an option describes them too."""
    if network.parties and days.get("day") and days.get("parties") is not None:
        warn("--parties", "it makes new parties, so those that the network lists are not used.")
    elif network.parties and days.get("day"):
        if receivers is not None and all(party.receivers for party in network.parties):
            warn_of_no_effect("--receivers", "every party has its own")
        if base is not None and all(party.base for party in network.parties):
            warn_of_no_effect("--base", "every party has its own")


def require_able_party(network: Network, parties: tuple[Party, ...]) -> None:
    """Refuse each session that has more stations than any party has receivers."""
    most = max((party.receivers or 0 for party in parties if party.days != 0), default=0)
    if not most:
        raise error_at(parties[0]._place, "no party has a day to work.")
    with collecting_errors() as errors:
        for session in network.sessions:
            if (needed := len(network._occupied(session))) > most:
                cause = f"{session._display_name} needs {needed} receivers, and no party can"
                errors.add(error_at(session._place(), f"{cause} bring more than {most}."))
