"""Each receiver's route through a plan: its stops, with their costs and times."""

from collections.abc import Iterator
from itertools import count, cycle
from typing import NamedTuple

from hybridsched.survey.days import WorkingDay
from hybridsched.survey.moves import moves_by_day
from hybridsched.survey.plan import FAILED, Step
from hybridsched.survey.result import Result

# The first six are from Okabe and Ito's palette, which colour-blind readers can tell apart.
_COLOURS = "#0072b2 #d55e00 #009e73 #cc79a7 #e69f00 #56b4e9 #6a3d9a #8c564b #7f7f00 #444444"


class Times(NamedTuple):
    """Minutes after the day begins. A crew leaves for a session as late as it can."""

    leave: float = 0.0
    arrive: float = 0.0
    start: float = 0.0
    end: float = 0.0


class Stop(NamedTuple):
    position: int  # The session's position in the plan, from 1. It is 0 at the base.
    session: str
    station: str
    action: str  # "start", "stay", "move" or "return".
    cost: float  # The cost of the leg that leads here.
    day: int  # Without working days, this and the times are 0.
    times: Times
    has_failed: bool = False  # Whether it is for an attempt that failed.


class Route(NamedTuple):
    receiver: str
    colour: str
    stops: list[Stop]

    @property
    def cost(self) -> float:
        return sum(stop.cost for stop in self.stops)


class _Leg(NamedTuple):
    receiver: str
    position: int  # As in Stop.
    step: Step  # The step that it leads to or, on the way back to the base, comes from.
    origin: str | None  # None for a first placement without a base.
    destination: str


def receiver_routes(result: Result) -> list[Route]:
    """The routes, in the order of `plan.receivers`."""
    day, travel, legs = result._rules.day, result._network._travel, list(_legs(result))
    origins = travel._numbers([leg.origin or leg.destination for leg in legs])
    costs = travel._between(origins, travel._numbers([leg.destination for leg in legs])).tolist()
    moves = [(leg.origin, leg.destination) for leg in legs]
    drives = day.drives(moves).tolist() if day else [0.0] * len(legs)
    colours = cycle(_COLOURS.split())
    routes = {receiver: Route(receiver, next(colours), []) for receiver in result.plan.receivers}
    for leg, cost, drive in zip(legs, costs, drives, strict=True):
        stops = routes[leg.receiver].stops
        day_number, times = (leg.step.day or 0, _times(leg, drive, day)) if day else (0, Times())
        if result.base is not None and (not stops or stops[-1].action == "return"):
            departure = Times(times.leave, times.leave, times.leave, times.leave)
            stops.append(Stop(0, "", result.base, "start", 0.0, day_number, departure))
        is_stay = leg.origin == leg.destination
        action = "start" if leg.origin is None else "stay" if is_stay else "move"
        session, action = (leg.step.session, action) if leg.position else ("", "return")
        stop = Stop(leg.position, session, leg.destination, action, cost, day_number, times)
        stops.append(stop._replace(has_failed=bool(session) and leg.step.status == FAILED))
    return list(routes.values())


def _legs(result: Result) -> Iterator[_Leg]:
    positions = count(1)
    for outing in moves_by_day(result.plan, result._rules):
        last_step: dict[str, Step] = {}
        for step, moves, position in zip(outing.steps, outing.arrivals, positions, strict=False):
            for receiver, move in moves.items():
                last_step[receiver] = step
                yield _Leg(receiver, position, step, *move)
        for receiver, move in outing.home.items():
            yield _Leg(receiver, 0, last_step[receiver], *move)


def _times(leg: _Leg, drive: float, day: WorkingDay) -> Times:
    start, end = leg.step._minutes
    if leg.position:
        arrive = start - day.setup(leg.destination)
    else:
        arrive = start = end = end + drive
    return Times(arrive - drive, arrive, start, end)
