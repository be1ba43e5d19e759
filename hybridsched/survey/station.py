"""A station: a mark with its coordinates, on the Earth or on a local grid."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import cast

from hybridsched.survey.errors import (
    InputError,
    collecting_errors,
    error_at,
    quoted,
    suggestion,
)

HEIGHTS = -500, 9000  # The range of a mark's height, in metres.


def is_name(name: object) -> bool:
    return isinstance(name, str) and bool(name.strip())


def name_error(kind: str, name: object, place: str) -> InputError:
    if isinstance(name, str):
        return error_at(place, f"a {kind} has no name.")
    return error_at(place, f"the {kind} name {name!r} is not text; put it in quotes.")


@dataclass(frozen=True)
class Station:
    """A mark on the ground.

    Attributes:
        name: Its name, as text: "007" is not "7".
        latitude: In WGS84 decimal degrees, positive to the north.
        longitude: In WGS84 decimal degrees, positive to the east.
        control: Whether its position is already known, so that a pre-analysis holds it fixed.
        permanent: Whether it is a reference station that always observes, and needs no receiver.
        height: In metres, if it is known. Only the view of the satellites depends on it.
    """

    name: str
    latitude: float
    longitude: float
    control: bool = field(default=False, compare=False, repr=False, kw_only=True)
    permanent: bool = field(default=False, compare=False, repr=False, kw_only=True)
    height: float | None = field(default=None, compare=False, repr=False, kw_only=True)
    _place: str = field(default="", compare=False, repr=False, kw_only=True)

    def __post_init__(self) -> None:
        if not is_name(self.name):
            raise name_error("station", self.name, self._place)
        if self.height is not None and not HEIGHTS[0] <= self.height <= HEIGHTS[1]:
            whose = f"height {self.height} of station {quoted(self.name)}"
            raise error_at(self._place, f"{whose} is not between {HEIGHTS[0]} and {HEIGHTS[1]} m.")
        for axis, limit in (("latitude", 90), ("longitude", 180)):
            value = getattr(self, axis)
            if not -limit <= value <= limit:
                whose = f"{axis} {value} of station {quoted(self.name)}"
                raise error_at(self._place, f"{whose} is not between -{limit} and {limit}.")


@dataclass(frozen=True)
class LocalStation:
    """A mark on a local plane grid, whose position on the Earth is not known.

    Attributes:
        name: Its name, as text: "007" is not "7".
        easting: In metres on the grid.
        northing: In metres on the grid.
        control: Whether its position is already known, so that a pre-analysis holds it fixed.
        permanent: Whether it is a reference station that always observes, and needs no receiver.
    """

    name: str
    easting: float
    northing: float
    control: bool = field(default=False, compare=False, repr=False, kw_only=True)
    permanent: bool = field(default=False, compare=False, repr=False, kw_only=True)
    _place: str = field(default="", compare=False, repr=False, kw_only=True)

    def __post_init__(self) -> None:
        if not is_name(self.name):
            raise name_error("station", self.name, self._place)
        if not (abs(self.easting) < 1e9 and abs(self.northing) < 1e9):
            where = f"station {quoted(self.name)} at {self.easting}, {self.northing}"
            raise error_at(self._place, f"{where} is out of range.")


Stations = Sequence[Station] | Sequence[LocalStation]


def require_station(
    name: str, role: str, known: Collection[str], source: str, place: str = ""
) -> None:
    """Refuse a station that is not among those of `source`. `role` is such as "the base"."""
    if name not in known:
        hint = suggestion(str(name), known)
        raise error_at(place, f"{role} {quoted(name)} is not in {source}.{hint}")


def on_earth(
    stations: Sequence[Station | LocalStation], places: Mapping[str, str]
) -> list[Station]:
    """The stations with the names in `places`, which has where each is named. Raises InputError."""
    by_name, found = {station.name: station for station in stations}, []
    with collecting_errors() as errors:
        for name, place in places.items():
            cause = f"station {quoted(name)} has no latitude and longitude, which the sky needs."
            if isinstance(station := by_name.get(name), Station):
                found.append(station)
            elif station is None:
                errors.add(error_at(place, cause))
            else:
                raise error_at(
                    station._place, f"{cause} Its grid is local; name a real one in --crs."
                )
    return found


def with_permanent(stations: Stations, names: Collection[str]) -> Stations:
    """The stations, with those of these names marked as permanent."""
    wanted = set(names)
    return cast(Stations, [replace(s, permanent=True) if s.name in wanted else s for s in stations])
