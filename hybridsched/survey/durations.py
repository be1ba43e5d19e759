"""How long driving and observing take, from the options and the network's units and lengths."""

import math
from collections.abc import Sequence
from itertools import combinations, islice

from hybridsched.survey.errors import (
    InputError,
    error_at,
    quoted,
    require_choice,
    warn_of_no_effect,
)
from hybridsched.survey.network import Network, straight_lines
from hybridsched.survey.session import Session, require_minutes

_MINUTES_PER_UNIT = {"seconds": 1 / 60, "minutes": 1.0, "hours": 60.0}
_KM_PER_UNIT = {"km": 1.0, "m": 0.001, "miles": 1.609344}
# Session lengths for single- and dual-frequency receivers, from the US Army Corps of Engineers'
# guide: fixed minutes, and minutes for each km of the longest baseline.
_SESSION_RULES = {"single": (10.0, 1.0), "dual": (5.0, 0.5)}


def pace_of(unit: str, speed: float | None) -> float:
    if speed is not None and not 0.01 <= speed <= 10_000:
        raise InputError(f"the speed must be from 0.01 to 10,000 km/h, not {speed}.")
    if unit in _MINUTES_PER_UNIT:
        if speed is not None:
            warn_of_no_effect("--speed", f"the travel table is in {unit}")
        return _MINUTES_PER_UNIT[unit]
    if unit not in _KM_PER_UNIT:
        raise InputError(
            f"a working day needs driving times, but travel is in {quoted(unit)}. Name the unit in "
            f"the table's corner cell: {', '.join([*_MINUTES_PER_UNIT, *_KM_PER_UNIT])}."
        )
    if speed is None:
        raise InputError(f"travel is in {unit}, so a working day needs --speed, in km/h.")
    return 60 * _KM_PER_UNIT[unit] / speed


def session_lengths(network: Network, default: float | None, rule: str | None) -> dict[str, float]:
    """Each session's own length, or else the longer of the default and the session rule's."""
    if default is not None:
        require_minutes(default, "the session length")
    unset = [session for session in network.sessions if session.minutes is None]
    if unset and default is None and rule is None:
        ways = "Give --session-minutes or --session-rule, or a column of minutes."
        raise error_at(unset[0]._place(), f"{unset[0]._display_name} has no length. {ways}")
    warn_if_lengths_are_set(network, default, rule)
    minutes = {
        s.name: (default or 0.0) if s.minutes is None else s.minutes for s in network.sessions
    }
    if rule is not None:
        require_choice("session rule", rule, _SESSION_RULES)
        fixed, per_km = _SESSION_RULES[rule]
        for session, km in zip(unset, _longest_baselines(network, unset), strict=True):
            minutes[session.name] = max(default or 0.0, math.ceil(fixed + per_km * km - 1e-9))
    return minutes


def warn_if_lengths_are_set(network: Network, default: float | None, rule: str | None) -> None:
    """Say so if the options for the length of a session apply to no session."""
    lengths = {session.minutes for session in network.sessions}
    if None in lengths:
        return
    own = f"of {network.sessions[0].minutes:g} minutes" if len(lengths) == 1 else "listed"
    reason = f"every session has its own length {own}. To use it, empty their column of minutes"
    if default is not None and lengths != {default}:
        warn_of_no_effect("--session-minutes", reason)
    if rule is not None:
        warn_of_no_effect("--session-rule", reason)


def _longest_baselines(network: Network, sessions: Sequence[Session]) -> list[float]:
    """The km between each session's two farthest stations."""
    lines = straight_lines(network.stations, "the station list")
    for session in sessions:
        if missing := [name for name in session.stations if name not in lines._index]:
            cause = f"--session-rule needs the coordinates of station {quoted(missing[0])}."
            raise error_at(session._place(), cause)
    pairs = [list(combinations(session.stations, 2)) for session in sessions]
    origins, destinations = ([pair[end] for own in pairs for pair in own] for end in (0, 1))
    km = iter(lines._between_names(origins, destinations).tolist())
    return [max(islice(km, len(own)), default=0.0) for own in pairs]
