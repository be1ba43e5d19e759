"""What a move between two stations costs: by table, in a straight line, or by a TSPLIB rule."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hybridsched.survey.errors import InputError, error_at, quoted
from hybridsched.survey.limits import DECIMALS, MAX_MOVE_COST
from hybridsched.survey.sphere import unit_vectors

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
MAX_ERRORS_IN_A_ROW = 10  # A table has too many cells for a message about each.


class Embedding(NamedTuple):
    """Points in space such that floor(distance + rounding) / 10**decimals never exceeds a cost.

    The solvers use it in place of a table if there are too many stations to store one.
    """

    points: Floats  # (stations, 3)
    rounding: float
    decimals: int


class Travel(ABC):
    """The costs of moves between named stations. `source` says in messages where they are from."""

    def __init__(self, stations: Sequence[str], unit: str, source: str) -> None:
        self.stations = tuple(stations)
        self.unit = unit
        self._source = source
        self._index = {name: number for number, name in enumerate(self.stations)}
        if len(self._index) < len(self.stations):
            again = (name for i, name in enumerate(self.stations) if self._index[name] != i)
            causes = (f"station {quoted(name)} is listed twice." for name in dict.fromkeys(again))
            raise InputError(*(str(error_at(source, cause)) for cause in causes))

    def _numbers(self, names: Sequence[str]) -> Ints:
        return np.array([self._index[name] for name in names], dtype=np.int64)

    @abstractmethod
    def _between(self, origins: Ints, destinations: Ints) -> Floats:
        """The cost of each move, by station number. Staying is free."""

    def _between_names(self, origins: Sequence[str], destinations: Sequence[str]) -> Floats:
        return self._between(self._numbers(origins), self._numbers(destinations))

    @abstractmethod
    def _cost_bytes(self) -> bytes:
        """Bytes that identify the costs. Saved journals are keyed on them: never change them."""

    def _embedding(self) -> Embedding | None:
        return None


class TravelTable(Travel):
    """The cost of travel between stations. It may be asymmetric or break the triangle inequality.

    Every argument is also an attribute, with `costs` as a read-only NumPy array.

    Args:
        stations: The names of the rows, and of the columns.
        costs: `costs[i][j]` is the move from station i to station j. The diagonal is ignored.
        unit: The unit of the costs. Working days need seconds, minutes, hours, m, km or miles.

    Raises:
        InputError: The table is not square, a name is repeated, or a cost is not from 0 to 10⁹.
    """

    def __init__(
        self,
        stations: Sequence[str],
        costs: ArrayLike,
        unit: str = "cost",
        *,
        _source: str = "the travel table",
        _places: Sequence[str] = (),
    ) -> None:
        super().__init__(stations, unit, _source)
        size = len(self.stations)
        try:
            self.costs: Floats = np.array(costs, dtype=np.float64).reshape(size, size)
        except (TypeError, ValueError, OverflowError):
            raise error_at(_source, f"expected {size} rows of {size} numbers.") from None
        np.fill_diagonal(self.costs, 0)
        self.costs.flags.writeable = False
        if messages := unusable_costs(self.stations, self.costs, _places or [_source] * size):
            raise InputError(*messages)

    def _between(self, origins: Ints, destinations: Ints) -> Floats:
        return self.costs[origins, destinations]

    def _cost_bytes(self) -> bytes:
        return self.costs.tobytes()


def unusable_costs(stations: Sequence[str], costs: Floats, places: Sequence[str]) -> list[str]:
    """A message for each cost of a square table that is out of range, up to a limit in each row."""
    unusable = ~((costs >= 0) & (costs <= MAX_MOVE_COST))
    messages = []
    for row in np.flatnonzero(unusable.any(axis=1)).tolist():
        columns = np.flatnonzero(unusable[row])
        for column in columns[:MAX_ERRORS_IN_A_ROW].tolist():
            move = f"from {quoted(stations[row])} to {quoted(stations[column])}"
            cost = costs[row, column]
            cause = f"the cost {cost:.15g} {move} {why_unusable(cost)}."
            messages.append(str(error_at(places[row], cause)))
        if (more := len(columns) - MAX_ERRORS_IN_A_ROW) > 0:
            messages[-1] += f" {more:,} more in its row are out of range."
    return messages


def why_unusable(cost: float) -> str:
    if not np.isfinite(cost):
        return "is not a finite number"
    return "is negative" if cost < 0 else f"is above the limit of {MAX_MOVE_COST:,} for one move"


class Geodesics(Travel):
    """WGS84 geodesics in km, each rounded to the metre."""

    def __init__(self, stations: Sequence[str], degrees: ArrayLike, source: str) -> None:
        super().__init__(stations, "km", source)
        self._latitudes, self._longitudes = np.array(degrees, dtype=np.float64).reshape(-1, 2).T

    def _between(self, origins: Ints, destinations: Ints) -> Floats:
        from pyproj import Geod

        # pyproj would mistake an array of one number for a scalar, so that case gets a list.
        ends = [
            axis[end].tolist() if end.size == 1 else axis[end]
            for end in (origins, destinations)
            for axis in (self._longitudes, self._latitudes)
        ]
        metres: Floats = np.asarray(Geod(ellps="WGS84").inv(ends[0], ends[1], ends[2], ends[3])[2])
        return np.rint(metres) / 1000

    def _cost_bytes(self) -> bytes:
        return self._latitudes.tobytes() + self._longitudes.tobytes()

    def _embedding(self) -> Embedding:
        from pyproj import Transformer

        # A chord is never longer than its geodesic, and only 1 m shorter at 100 km.
        to_geocentric = Transformer.from_pipeline("+proj=cart +ellps=WGS84")
        heights = np.zeros_like(self._latitudes)
        axes = to_geocentric.transform(self._longitudes, self._latitudes, heights)
        return Embedding(np.column_stack(axes), rounding=0.5 - 1e-6, decimals=3)


class PlaneDistances(Travel):
    """Straight lines in km on a grid in metres, each rounded to the metre."""

    def __init__(self, stations: Sequence[str], metres: ArrayLike, source: str) -> None:
        super().__init__(stations, "km", source)
        self._points: Floats = np.array(metres, dtype=np.float64)

    def _between(self, origins: Ints, destinations: Ints) -> Floats:
        metres: Floats = np.linalg.norm(self._points[origins] - self._points[destinations], axis=1)
        return np.rint(metres) / 1000

    def _cost_bytes(self) -> bytes:
        return b"plane" + self._points.tobytes()

    def _embedding(self) -> Embedding:
        return Embedding(np.pad(self._points, ((0, 0), (0, 1))), rounding=0.5 - 1e-6, decimals=3)


class TsplibDistances(Travel):
    """Distances between coordinates, by one of the rules of TSPLIB (Reinelt, 1991)."""

    RULES = ("EUC_2D", "CEIL_2D", "ATT", "GEO")
    UNROUNDED = "EUC_2D, unrounded"
    _EARTH_RADIUS = 6378.388

    def __init__(self, stations: Sequence[str], points: Floats, rule: str, source: str) -> None:
        super().__init__(stations, "km" if rule == "GEO" else "distance", source)
        self._rule = rule
        self._points = points
        if rule == "GEO":
            # Coordinates are DDD.MM, and the published optima rest on this short value of pi.
            degrees = np.trunc(points)
            self._points = 3.141592 * (degrees + 5 * (points - degrees) / 3) / 180

    def _between(self, origins: Ints, destinations: Ints) -> Floats:
        here, there = self._points[origins], self._points[destinations]
        if self._rule == "GEO":
            north, east = np.cos(here - there).T
            across = np.cos(here[:, 0] + there[:, 0])
            cosine = np.clip(((1 + east) * north - (1 - east) * across) / 2, -1, 1)
            whole = np.floor(self._EARTH_RADIUS * np.arccos(cosine) + 1)
        else:
            squares = ((here - there) ** 2).sum(axis=1)
            length = np.sqrt(squares / 10 if self._rule == "ATT" else squares)
            if self._rule == self.UNROUNDED:
                return np.asarray(length)
            whole = np.floor(length + 0.5) if self._rule == "EUC_2D" else np.ceil(length)
        return np.where(origins == destinations, 0.0, whole)

    def _cost_bytes(self) -> bytes:
        return self._rule.encode() + self._points.tobytes()

    def _embedding(self) -> Embedding:
        if self._rule == "GEO":
            return Embedding(self._EARTH_RADIUS * unit_vectors(*self._points.T), 1 - 1e-3, 0)
        points = np.column_stack([self._points, np.zeros(len(self._points))])
        if self._rule == self.UNROUNDED:
            return Embedding(points * 10**DECIMALS, 0.0, DECIMALS)
        if self._rule == "EUC_2D":
            return Embedding(points, 0.5, 0)
        return Embedding(points / np.sqrt(10) if self._rule == "ATT" else points, 1 - 1e-6, 0)
