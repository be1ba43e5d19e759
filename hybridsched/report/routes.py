"""Each receiver's route through a plan, and where on a sheet its stations go."""

from typing import NamedTuple

import numpy as np

from hybridsched.hybrid.result import Result
from hybridsched.survey.network import LocalStation, Station
from hybridsched.survey.travel import Floats

# The first six are Okabe and Ito's, which colour-blind readers can tell apart.
_COLOURS = (
    *("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"),
    *("#6a3d9a", "#8c564b", "#7f7f00", "#444444"),
)
_LANDMARKS = 200


class Stop(NamedTuple):
    """`step` counts from 1, and is 0 at the base."""

    step: int
    session: str
    station: str
    action: str
    cost: float


class Sheet(NamedTuple):
    """Stations as points, east and north. They are in km, unless `note` says that they are not."""

    points: dict[str, tuple[float, float]]
    note: str = ""


def colour(lane: int) -> str:
    return _COLOURS[lane % len(_COLOURS)]


def routes(result: Result) -> dict[str, list[Stop]]:
    travel, found = result._network._travel, {}
    for receiver in result.plan.receivers:
        visits = [
            (count, step.session, step.receivers[receiver])
            for count, step in enumerate(result.plan.steps, 1)
            if receiver in step.receivers
        ]
        if result.base is not None:
            visits = [(0, "", result.base), *visits, (0, "", result.base)]
        numbers = travel._numbers([station for _, _, station in visits])
        costs = [0.0, *travel._between(numbers[:-1], numbers[1:]).tolist()]
        actions = ["start", *np.where(numbers[:-1] == numbers[1:], "stay", "move").tolist()]
        if result.base is not None:
            actions[-1] = "return"
        found[receiver] = [Stop(*v, a, c) for v, a, c in zip(visits, actions, costs, strict=True)]
    return found


def sheet(result: Result) -> Sheet:
    network = result._network
    used = [station for step in result.plan.steps for station in step.receivers.values()]
    names = list(dict.fromkeys(used if result.base is None else [*used, result.base]))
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
        points = _laid_out(result, names)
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


def _laid_out(result: Result, names: list[str]) -> Floats:
    """Classical scaling, from the costs to a sample of the stations."""
    travel = result._network._travel
    numbers = travel._numbers(names)
    sample = np.arange(0, len(names), 1 + len(names) // _LANDMARKS)
    a, b = (ends.ravel() for ends in np.meshgrid(numbers, numbers[sample], indexing="ij"))
    squares = (((travel._between(a, b) + travel._between(b, a)) / 2) ** 2).reshape(len(names), -1)
    squares -= squares[sample].mean(axis=0)
    squares -= squares.mean(axis=1, keepdims=True)
    values, vectors = np.linalg.eigh(-squares[sample] / 2)
    axes = (vectors / np.sqrt(np.maximum(values, 1e-9 * values.max() + 1e-30)))[:, ::-1][:, :2]
    return np.pad(-squares / 2 @ axes, ((0, 0), (0, 2 - axes.shape[1])))
