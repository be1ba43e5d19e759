"""The working day for a design's search: as the user gave it, or else a usual one."""

import math
from collections.abc import Sequence

import numpy as np

from hybridsched.core.design_days import DayModel
from hybridsched.core.design_problem import DesignProblem
from hybridsched.survey.clock import time_of_day
from hybridsched.survey.days import WorkingDay
from hybridsched.survey.network import Network
from hybridsched.survey.repeats import RepeatRule
from hybridsched.survey.session import Session
from hybridsched.survey.travel import TravelTable

# The assumed day, in minutes. Its set-up stands for the drive too, since the speed is not known.
_OPENS, _DAY, _SESSION, _SETUP = 480.0, 540.0, 45.0, 20.0
# With a longer offset, a design is made of early and late sessions, which suits any day.
_SHORT_OFFSET = 90


def assumed_day(problem: DesignProblem, rule: RepeatRule) -> DayModel:
    """A usual day without a base, in which the repeats can be met."""
    places, minutes = problem.station_count + 1, problem.standard.session_minutes or _SESSION
    closes = max(_DAY, rule.offset + minutes + 8 * _SETUP, 2 * (minutes + 2 * _SETUP))
    return DayModel(
        points=np.vstack([problem.points / 1000, np.zeros(3)]),
        table=np.zeros((0, 0)),
        has_base=False,
        pace=0.0,
        walk=np.zeros(places),
        setup=np.full(places, _SETUP),
        hours=np.tile([-math.inf, math.inf], (places, 1)),
        days=np.tile([0, math.inf], (places, 1)),
        packup=0.0,
        session_minutes=float(minutes),
        closes=float(closes),
        break_starts=0.0,
        break_ends=0.0,
        repeat_gap=float(rule.gap),
        repeat_days=rule.days,
        repeat_offset=float(rule.offset),
        repeats_baselines=rule.of == "baselines",
        midday=float((closes - minutes) // 2) if rule.offset > _SHORT_OFFSET else math.inf,
    )


def day_model(
    problem: DesignProblem,
    network: Network,
    rule: RepeatRule,
    base: str | None,
    day: WorkingDay | None,
) -> DayModel:
    """`network` has the travel and the stations' own rules, and sessions of a typical length."""
    names, travel = problem.distances.stations, network._travel
    places, model = [*names, base or names[0]], assumed_day(problem, rule)
    model, numbers = model._replace(has_base=base is not None), travel._numbers(places)
    if isinstance(travel, TravelTable):
        model = model._replace(table=travel.costs[np.ix_(numbers, numbers)])
    elif embedding := travel._embedding():
        model = model._replace(points=embedding.points[numbers] / 1000)
    if day is None:
        _add_assumed_limits(model, names, network)
        return model
    for number, name in enumerate(names):
        if name in network.availability:
            alone = Session(name, [name])
            model.hours[number], model.days[number] = day.window(alone), day.allowed_days(alone)
            model.days[number] -= 1
    pause, resume = max(day.usual.breaks, key=lambda span: span[1] - span[0], default=(0, 0))
    return model._replace(
        pace=float(day.pace),
        walk=np.array([network.walk_minutes.get(name, 0) for name in places], dtype=np.float64),
        setup=np.array([day.setup(name) for name in places], dtype=np.float64),
        packup=float(day.packup),
        session_minutes=float(np.percentile(list(day.minutes.values()), 75, method="higher")),
        closes=float(day.length),
        break_starts=float(pause),
        break_ends=float(resume),
        midday=math.inf,
    )


def _add_assumed_limits(model: DayModel, names: Sequence[str], network: Network) -> None:
    """Fill in the stations' own hours and day numbers. A date has no number without a calendar."""
    for number, name in enumerate(names):
        if (own := network.availability.get(name)) is None:
            continue
        for end, (time, day) in enumerate(
            ((own.earliest, own.first_day), (own.latest, own.last_day))
        ):
            if time is not None:
                model.hours[number, end] = time_of_day(time, "") - _OPENS
            if isinstance(day, int):
                model.days[number, end] = day - 1
