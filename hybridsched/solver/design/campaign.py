"""What `design` was asked for: the stations with their own rules, the standard and the day."""

import logging
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, cast

from hybridsched.core.presolve import require_feasible
from hybridsched.core.problem import Problem
from hybridsched.solver.design.request import StationList
from hybridsched.survey.day_options import DayOptions, repeat_rule
from hybridsched.survey.errors import InputError, warn, warn_of_no_effect
from hybridsched.survey.name_checks import unknown_stations
from hybridsched.survey.network import Network
from hybridsched.survey.repeats import RepeatRule
from hybridsched.survey.rules import Objective, Rules
from hybridsched.survey.session import Session
from hybridsched.survey.standard import Standard
from hybridsched.survey.station import Stations, require_station
from hybridsched.survey.travel import TravelTable

REPEAT_OPTIONS = "repeat_gap", "repeat_days", "repeat_offset", "repeat_of"


def with_repeats(standard: Standard, options: DayOptions) -> Standard:
    """The standard with the options' rule of repeats, and with baselines to apply that to."""
    rule = repeat_rule(standard, options)
    standard = replace(
        standard,
        repeat_gap_minutes=rule.gap,
        repeat_days=rule.days,
        repeat_offset_minutes=rule.offset,
        repeat_of=rule.of,
    )
    if options.get("repeat_of") and not rule:
        reason = "none of --repeat-gap, --repeat-days and --repeat-offset is set"
        warn_of_no_effect("--repeat-of", reason)
    elif rule and rule.of == "baselines" and not standard.repeated_percent:
        logging.getLogger("hybridsched").info(
            "Every baseline is observed twice. For fewer, set repeated_percent in a standard."
        )
        return replace(standard, repeated_percent=100)
    elif rule and rule.of == "stations" and standard.occupations < 2:
        cause = "the standard asks for one occupation, so only some marks are repeated."
        warn("the rule of repeats", cause)
    return standard


@dataclass(frozen=True)
class Campaign:
    stations: StationList
    receivers: int
    standard: Standard
    keep: Sequence[Session] = ()
    travel: TravelTable | None = None
    base: str | None = None
    objective: Objective | None = None
    days: DayOptions = field(default_factory=DayOptions)  # Without those of the repeats.
    # The keywords of Network for the stations' own times, days and horizons, and the calendar.
    own_rules: Mapping[str, Any] = field(default_factory=dict)

    @property
    def repeats(self) -> RepeatRule:
        return repeat_rule(self.standard, {})

    @property
    def has_day(self) -> bool:
        return self.days.get("day") is not None

    @property
    def needs_timing(self) -> bool:
        """Whether anything is known that makes some designs easier to time than others."""
        has_limits = self.own_rules.get("availability")
        return bool(self.has_day or self.repeats or self.travel or self.base or has_limits)

    @property
    def likely_base(self) -> str | None:
        """The base or, if no day is given, the only station that is skipped without being lost."""
        unusable = {*self.standard.lost, *(s.name for s in self.stations if s.permanent)}
        skipped = [name for name in self.standard.skip if name not in unusable]
        if self.base is not None or self.has_day or len(skipped) != 1:
            return self.base
        return skipped[0] if self.travel is None or skipped[0] in self.travel._index else None

    def network(self, sessions: Sequence[Session]) -> Network:
        """The sessions as a network. Those without a length get the standard's."""
        if minutes := self.standard.session_minutes:
            sessions = [replace(s, minutes=minutes) if s.minutes is None else s for s in sessions]
        rules = dict(self.own_rules)
        for key in ("setup_minutes", "walk_minutes", "availability") if self.travel else ():
            known = self.travel._index if self.travel else ()
            rules[key] = {name: own for name, own in rules.get(key, {}).items() if name in known}
        stations = cast(Stations, self.stations)
        return Network(
            sessions, stations=stations, travel=self.travel, standard=self.standard, **rules
        )

    def rules(self, network: Network) -> Rules:
        needed = max(len(network._occupied(session)) for session in network.sessions)
        receivers = max(self.receivers, needed)  # A kept session may have had more.
        return Rules.of(network, receivers, self.objective, self.base, **self.days)

    def require_usable(self, names: Sequence[str]) -> None:
        """Refuse, before the search, a bad option or a rule that no design of these can meet."""
        if self.travel is not None:
            mentions = [(name, "the station list") for name in names]
            if errors := unknown_stations(mentions, self.travel._index, self.travel._source):
                raise InputError(*errors)
        if self.base is not None:
            known = self.travel.stations if self.travel else [s.name for s in self.stations]
            source = self.travel._source if self.travel else "the station list"
            require_station(self.base, "the base", set(known), source)
        if not self.has_day:
            given = [key for key, value in self.days.items() if value not in (None, [], ())]
            for key in [*given, *["objective"] * (self.objective is not None)]:
                flag = f"--{key.replace('_', '-')}"
                raise InputError(f"{flag} needs a working day, as in --day 08:00-17:00.")
            return
        # No session of a mark is easier to time than one of that mark alone.
        exempt = {s.name for s in self.stations if s.permanent} | {*self.standard.skip}
        is_twice = self.standard.occupations > 1 and self.repeats.of == "stations"
        visits = ("first", "second") if is_twice and self.repeats else ("first",)
        sessions = [
            Session(f"{visit} at {name}", [name])
            for name in names
            if name not in exempt
            for visit in visits
        ]
        if not sessions:
            return
        alone = replace(self, standard=replace(self.standard, repeat_of="stations"))
        has_length = self.standard.session_minutes or self.days.get("session_rule")
        if not has_length and self.days.get("session_minutes") is None:
            raise InputError("a working day needs --session-minutes or --session-rule.")
        with warnings.catch_warnings(action="ignore"):  # The chosen design's rules give them.
            rules = replace(alone.rules(network := alone.network(sessions)), receivers=1)
        require_feasible(Problem.of(network, rules), rules.day)
