"""How well a timetable repeats each mark, whether or not a rule asked for it."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

from hybridsched.survey.clock import TOLERANCE
from hybridsched.survey.plan import Plan
from hybridsched.survey.repeats import (
    Observation,
    RepeatRule,
    Subject,
    offset_between,
    sessions_by_subject,
)
from hybridsched.survey.rules import Rules
from hybridsched.survey.standard import RepeatOf
from hybridsched.survey.timetable import observations

ANOTHER_HOUR = 60  # Starts that differ by this many minutes in time of day are at another hour.
_MAX_COMPARED = 12


@dataclass(frozen=True)
class Repeat:
    """The observations of one station or baseline, in the order of the plan."""

    subject: Subject
    observations: Sequence[Observation]
    rule: RepeatRule

    @property
    def is_on_another_day(self) -> bool:
        return len({observation.day for observation in self.observations}) > 1

    @property
    def is_at_another_hour(self) -> bool:
        return any(offset_between(*pair) >= ANOTHER_HOUR - TOLERANCE for pair in self._pairs())

    @property
    def is_independent(self) -> bool:
        """Whether it has a pair that meets the rule. Without a rule, any pair does."""
        return self.rule.independent_pair(self.observations) is not None

    @property
    def best_pair(self) -> tuple[Observation, Observation] | None:
        """A pair that meets the rule, then is on different days, and then differs most in time."""

        def merit(pair: tuple[Observation, Observation]) -> tuple[bool, bool, float]:
            a, b = pair
            return self.rule.are_independent(a, b), a.day != b.day, offset_between(a, b)

        independent = self.rule.independent_pair(self.observations)
        return max([*self._pairs(), *filter(None, [independent])], key=merit, default=None)

    def _pairs(self) -> list[tuple[Observation, Observation]]:
        """Every pair or, of very many observations, the pairs of a sample over the hours."""
        compared = self.observations
        if len(compared) > _MAX_COMPARED:
            by_start = sorted(compared, key=lambda observation: observation.start)
            sample = {*by_start[:: len(compared) // _MAX_COMPARED], by_start[-1]}
            compared = [observation for observation in compared if observation in sample]
        return list(combinations(compared, 2))


class RepeatCounts(NamedTuple):
    """Numbers of marks, without permanent stations. The last two include those occupied once."""

    marks: int
    occupied_once: int
    without_another_day: int
    without_another_hour: int


def repeats_of(plan: Plan, rules: Rules, of: RepeatOf | None = None) -> list[Repeat]:
    """One for each station or baseline, by default as the rule has it. It needs working days."""
    assert rules.day is not None
    rule, timed = rules.day.repeats, observations(plan, rules)
    position = {name: n for n, name in enumerate(timed)}
    repeats = []
    for subject, names in sessions_by_subject(rules.day.network, of or rule.of).items():
        in_order = sorted(filter(timed.__contains__, names), key=position.__getitem__)
        if in_order and set(subject).isdisjoint(plan.dropped_stations):
            repeats.append(Repeat(subject, [timed[name] for name in in_order], rule))
    return repeats


def count_repeats(plan: Plan, rules: Rules) -> RepeatCounts | None:
    """None unless the plan has a timetable with times of day."""
    if rules.day is None or rules.day.opens is None:
        return None
    repeats = repeats_of(plan, rules, "stations")
    return RepeatCounts(
        marks=len(repeats),
        occupied_once=sum(len(repeat.observations) == 1 for repeat in repeats),
        without_another_day=sum(not repeat.is_on_another_day for repeat in repeats),
        without_another_hour=sum(not repeat.is_at_another_hour for repeat in repeats),
    )
