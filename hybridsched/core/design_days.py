"""The working day as a design's search sees it: all days alike, and all sessions equally long."""

from typing import NamedTuple

from hybridsched.core.arrays import Floats


class DayModel(NamedTuple):
    """Times are minutes after the day opens. The places are the stations and, last, the base."""

    points: Floats  # (places, 3): straight lines between them are the travel, if there is no table.
    table: Floats  # (places, places), or (0, 0): the travel from each place to each other.
    has_base: bool  # Without one, receivers go on from where they stood the day before.
    pace: float  # The minutes of driving for each unit of travel.
    walk: Floats  # (places): the minutes between the road and the mark.
    setup: Floats  # (places)
    hours: Floats  # (places, 2): the earliest start and the latest end of a session there.
    days: Floats  # (places, 2): its first and its last day, counted from 0.
    packup: float
    session_minutes: float
    closes: float
    break_starts: float  # The longest break. The two are equal if there is none.
    break_ends: float
    # The parts of the RepeatRule.
    repeat_gap: float
    repeat_days: bool
    repeat_offset: float
    repeats_baselines: bool
    # If it is finite, one of two independent sessions starts before this time and the other not.
    midday: float
