"""Each receiver's route through a plan: its stops, with their costs and times."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import cycle, groupby, pairwise
from typing import NamedTuple

from hybridsched.survey.clock import Span
from hybridsched.survey.days import WorkingDay
from hybridsched.survey.labels import dates_and_labels
from hybridsched.survey.moves import moves_by_day
from hybridsched.survey.plan import FAILED, Step
from hybridsched.survey.result import Result
from hybridsched.survey.shifts import Shift
from hybridsched.writers.text import hours_and_minutes

_LONG_WAIT = 15  # A wait of fewer minutes is not worth telling.
# The first six are from Okabe and Ito's palette, which colour-blind readers can tell apart.
_COLOURS = "#0072b2 #d55e00 #009e73 #cc79a7 #e69f00 #56b4e9 #6a3d9a #8c564b #7f7f00 #444444"


class Times(NamedTuple):
    """Minutes after the usual day opens. A crew leaves for a session as late as it can."""

    leave: float = 0.0
    arrive: float = 0.0
    start: float = 0.0
    end: float = 0.0
    packed: float = 0.0  # When the crew is free to go.


class Stop(NamedTuple):
    position: int  # The session's position in the plan, from 1. It is 0 at the base.
    session: str
    station: str
    action: str  # "start", "stay", "move" or "return".
    cost: float  # The cost of the leg that leads here.
    day: int  # Without working days, this and the times are 0.
    times: Times
    has_failed: bool = False  # Whether it is for an attempt that failed.
    label: str = ""  # The session's label, such as 060A, if the plan has dates.
    origin: str | None = None  # Where the leg begins, unless this is a first placement.
    wait: float = 0.0  # Minutes of work time that are spare since the day's previous stop.


class Route(NamedTuple):
    receiver: str
    colour: str
    stops: list[Stop]
    party: str = ""

    @property
    def short_name(self) -> str:
        """The receiver's name within its party, such as R1."""
        return self.receiver.removeprefix(f"{self.party}-") if self.party else self.receiver

    @property
    def cost(self) -> float:
        return sum(stop.cost for stop in self.stops)

    def by_day(self) -> dict[int, "Route"]:
        days = groupby(self.stops, key=lambda stop: stop.day)
        return {number: self._replace(stops=list(stops)) for number, stops in days}

    def unbroken_parts(self) -> list["Route"]:
        """The route, cut where a day starts from another base than the day before ended at."""
        parts = [[self.stops[0]]]
        for previous, stop in pairwise(self.stops):
            if stop.action == "start" and stop.station != previous.station:
                parts.append([])
            parts[-1].append(stop)
        return [self._replace(stops=stops) for stops in parts]

    @property
    def stations(self) -> list[str]:
        """The stations in order, from where the receiver stood before its first stop."""
        first = self.stops[0]
        return [first.origin or ""] * (first.action == "move") + [s.station for s in self.stops]


class _Leg(NamedTuple):
    receiver: str
    position: int  # As in Stop.
    step: Step  # The step that it leads to or, on the way back to the base, comes from.
    origin: str | None  # None for a first placement without a base.
    destination: str


def receiver_routes(result: Result) -> list[Route]:
    """The routes, party by party, and otherwise in the order of `plan.receivers`."""
    day, travel, legs = result._rules.day, result._network._travel, list(_legs(result))
    origins = travel._numbers([leg.origin or leg.destination for leg in legs])
    costs = travel._between(origins, travel._numbers([leg.destination for leg in legs])).tolist()
    moves = [(leg.origin, leg.destination) for leg in legs]
    drives = day.drives(moves).tolist() if day else [0.0] * len(legs)
    routes = {route.receiver: route for route in _empty_routes(result)}
    labels = ["", *(label for _, label in dates_and_labels(result.plan, result._rules))]
    for leg, cost, drive in zip(legs, costs, drives, strict=True):
        stops = routes[leg.receiver].stops
        number, times = (leg.step.day or 0, _times(leg, drive, day)) if day else (0, Times())
        wait = 0.0
        if day and stops and stops[-1].day == number:
            wait = _work_time(day.shift(number), stops[-1].times.packed, times.leave)
        base = result._rules.base_on(leg.step.day, leg.step.party)
        if base is not None and (not stops or stops[-1].action == "return"):
            departure = Times(*[times.leave] * len(times))
            stops.append(Stop(0, "", leg.origin or base, "start", 0.0, number, departure))
        is_stay = leg.origin == leg.destination
        action = "start" if leg.origin is None else "stay" if is_stay else "move"
        session, action = (leg.step.session, action) if leg.position else ("", "return")
        has_failed = bool(session) and leg.step.status == FAILED and not leg.step._is_drive
        place = leg.position, session, leg.destination, action, cost
        stops.append(
            Stop(*place, number, times, has_failed, labels[leg.position], leg.origin, wait)
        )
    return list(routes.values())


def _empty_routes(result: Result) -> Iterator[Route]:
    """The colours tell a party's receivers apart, and begin again for the next party."""
    rules, used = result._rules, result.plan.receivers
    for party, names in (rules.receivers_by_party if rules.parties else {"": used}).items():
        for receiver, colour in zip(names, cycle(_COLOURS.split())):
            if receiver in used:
                yield Route(receiver, colour, [], party)


def party_colours(parties: Iterable[str]) -> dict[str, str]:
    return dict(zip(parties, cycle(_COLOURS.split())))


def for_whole_map(result: Result, routes: list[Route]) -> list[Route]:
    """The routes in their parties' colours, if there are several, to show each one's region."""
    colours = party_colours(result.plan.bases)
    return [r._replace(colour=colours[r.party]) for r in routes] if len(colours) > 1 else routes


def map_layers(result: Result, routes: list[Route]) -> dict[str, list[Route]]:
    """What a legend lists: each party, if there are several, and otherwise each receiver."""
    layers = defaultdict[str, list[Route]](list)
    for route in for_whole_map(result, routes):
        layers[route.party if len(result.plan.bases) > 1 else route.receiver].append(route)
    return dict(layers)


def routes_by_shift(routes: list[Route]) -> dict[tuple[int, str], list[Route]]:
    """For each day and party with work, in order, the routes of the receivers at work."""
    shifts = defaultdict[tuple[int, str], list[Route]](list)
    for route in routes:
        for number, part in route.by_day().items():
            shifts[number, route.party].append(part)
    return dict(sorted(shifts.items(), key=lambda item: item[0][0]))


def directions(stop: Stop, day: WorkingDay) -> list[str]:
    """What a crew does to be ready at a stop, such as "leave 08:05" and "arrive 08:30"."""
    leave, arrive = day.time_text(stop.times.leave), day.time_text(stop.times.arrive)
    lines = [f"wait {hours_and_minutes(stop.wait)}"] * (stop.wait >= _LONG_WAIT)
    if stop.action == "stay":
        return [*lines, f"set up {arrive}" if stop.times.arrive < stop.times.start else "stay"]
    return [*lines, *[f"leave {leave}"] * (stop.action != "start"), f"arrive {arrive}"]


def _legs(result: Result) -> Iterator[_Leg]:
    for outing in moves_by_day(result.plan, result._rules):
        last_step: dict[str, Step] = {}
        for step, moves, position in zip(
            outing.steps, outing.arrivals, outing.positions, strict=True
        ):
            for receiver, move in moves.items():
                last_step[receiver] = step
                yield _Leg(receiver, position + 1, step, *move)
        for receiver, move in outing.home.items():
            yield _Leg(receiver, 0, last_step[receiver], *move)


def _times(leg: _Leg, drive: float, day: WorkingDay) -> Times:
    shift, (start, end) = day.shift(leg.step.day), leg.step._minutes
    is_observed = not leg.step._is_drive
    packed = shift.after_work(end, day.packup * is_observed)
    if leg.position:
        arrive = shift.before_work(start, day.setup(leg.destination) * is_observed)
    else:
        arrive = start = end = packed = shift.after_work(packed, drive)
    return Times(shift.before_work(arrive, drive), arrive, start, end, packed)


def _work_time(shift: Shift, first: float, last: float) -> float:
    return sum(end - start for start, end in without_breaks(shift, first, last))


def without_breaks(shift: Shift, first: float, last: float) -> Iterator[Span]:
    """The parts of a period that lie outside the day's breaks."""
    for pause, resume in shift.breaks:
        if first < min(pause, last):
            yield first, min(pause, last)
        first = max(first, resume)
    if first < last:
        yield first, last
