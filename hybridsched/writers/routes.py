"""Each receiver's route through a plan, and where on a sheet its stations go."""

from typing import Any, NamedTuple

import numpy as np

from hybridsched.survey.errors import printable
from hybridsched.survey.moves import Move, outings
from hybridsched.survey.network import LocalStation, Network, Station
from hybridsched.survey.plan import Step
from hybridsched.survey.result import Result
from hybridsched.survey.travel import Floats, Travel

# The first six are Okabe and Ito's, which colour-blind readers can tell apart.
_COLOURS = (
    *("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"),
    *("#6a3d9a", "#8c564b", "#7f7f00", "#444444"),
)
_LANDMARKS = 200


class Times(NamedTuple):
    """Minutes after the day begins. A crew leaves as late as it can."""

    leave: float = 0.0
    arrive: float = 0.0
    start: float = 0.0
    end: float = 0.0


class Stop(NamedTuple):
    """`step` counts from 1, and is 0 at the base."""

    step: int
    session: str
    station: str
    action: str
    cost: float
    day: int = 0  # Without working days, this and the times are 0.
    times: Times = Times()


class Sheet(NamedTuple):
    """Stations as points, east and north. They are in km, unless `note` says that they are not."""

    points: dict[str, tuple[float, float]]
    note: str = ""

    def drawing(self) -> dict[str, Any]:
        """What a chart on the page needs, to about a millionth of its extent."""
        points = np.array(list(self.points.values()))
        places = max(4, 6 - int(np.log10(np.ptp(points) or 1)))
        return {
            "names": [printable(name) for name in self.points],
            "points": points.round(places).tolist(),
            "inKm": not self.note,
        }


def colour(lane: int) -> str:
    return _COLOURS[lane % len(_COLOURS)]


def routes(result: Result) -> dict[str, list[Stop]]:
    day, travel, count = result._rules.day, result._network._travel, 0
    visits: list[tuple[str, int, Step, Move]] = []
    for outing in outings(result.plan, result._rules):
        last: dict[str, Step] = {}
        for step, moves in zip(outing.steps, outing.arrivals, strict=True):
            count += 1
            visits += [(receiver, count, step, move) for receiver, move in moves.items()]
            last |= dict.fromkeys(moves, step)
        visits += [(receiver, 0, last[receiver], move) for receiver, move in outing.home.items()]
    ends = [(origin or to, to) for *_, (origin, to) in visits]
    costs = travel._between(*(travel._numbers(names) for names in zip(*ends, strict=True))).tolist()
    drives = day.drives([move for *_, move in visits]).tolist() if day else [0.0] * len(visits)
    found: dict[str, list[Stop]] = {receiver: [] for receiver in result.plan.receivers}
    for (receiver, count, step, (origin, to)), cost, drive in zip(
        visits, costs, drives, strict=True
    ):
        stops, number, times = found[receiver], (day and step.day) or 0, Times()
        if day is not None:
            start, end = step._minutes
            arrive = start - day.setup(to) if count else end + drive
            times = Times(arrive - drive, arrive, *((start, end) if count else (arrive, arrive)))
        if result.base is not None and (not stops or stops[-1].action == "return"):
            stops.append(Stop(0, "", result.base, "start", 0.0, number, Times(*[times.leave] * 4)))
        action = "start" if origin is None else "stay" if origin == to else "move"
        session, action = (step.session, action) if count else ("", "return")
        stops.append(Stop(count, session, to, action, cost, number, times))
    return found


def sheet(result: Result) -> Sheet:
    used = [station for step in result.plan.steps for station in step.receivers.values()]
    names = list(dict.fromkeys(used if result.base is None else [*used, result.base]))
    return sheet_of(result._network, names)


def sheet_of(network: Network, names: list[str]) -> Sheet:
    placed = {station.name: station for station in network.stations}
    stations = [placed.get(name) for name in names]
    degrees = [(s.longitude, s.latitude) for s in stations if isinstance(s, Station)]
    metres = [(s.easting, s.northing) for s in stations if isinstance(s, LocalStation)]
    note = ""
    if len(degrees) == len(names):
        points = _projected(np.array(degrees)) / 1000
    elif len(metres) == len(names):
        points = np.array(metres) / 1000
    else:
        note = "Schematic: laid out from the travel costs, so north and scale mean nothing."
        points = _laid_out(network._travel, names)
    return Sheet(dict(zip(names, map(tuple, points.tolist()), strict=True)), note)


def _projected(degrees: Floats) -> Floats:
    """Metres from the network's own middle, so that the 180th meridian is nowhere special."""
    from pyproj import Proj

    east, north = np.radians(degrees).T
    x, y, z = np.mean(
        [np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)], axis=1
    )
    middle = np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))])
    projection = Proj(proj="aeqd", ellps="WGS84", lon_0=float(middle[0]), lat_0=float(middle[1]))
    return np.column_stack(projection(degrees[:, 0].tolist(), degrees[:, 1].tolist()))


def _laid_out(travel: Travel, names: list[str]) -> Floats:
    """Classical scaling, from the costs to a sample of the stations."""
    numbers = travel._numbers(names)
    sample = np.arange(0, len(names), 1 + len(names) // _LANDMARKS)
    a, b = (ends.ravel() for ends in np.meshgrid(numbers, numbers[sample], indexing="ij"))
    squares = (((travel._between(a, b) + travel._between(b, a)) / 2) ** 2).reshape(len(names), -1)
    squares -= squares[sample].mean(axis=0)
    squares -= squares.mean(axis=1, keepdims=True)
    values, vectors = np.linalg.eigh(-squares[sample] / 2)
    axes = (vectors / np.sqrt(np.maximum(values, 1e-9 * values.max() + 1e-30)))[:, ::-1][:, :2]
    return np.pad(-squares / 2 @ axes, ((0, 0), (0, 2 - axes.shape[1])))
