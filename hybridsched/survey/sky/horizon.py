"""A station's horizon: the elevation of the obstructions around it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby
from numbers import Real

import numpy as np

from hybridsched.survey.errors import collecting_errors, error_at, warn
from hybridsched.survey.travel import Floats

Point = tuple[float, float]


def require_in_range(azimuth: float, elevation: float, place: str = "") -> None:
    with collecting_errors() as errors:
        for what, angle, most in (("azimuth", azimuth, 360), ("elevation", elevation, 90)):
            if not (isinstance(angle, Real) and 0 <= float(angle) <= most):
                shown = f"{angle:g}" if isinstance(angle, float) else repr(angle)
                cause = f"the horizon's {what} is {shown}; it must be from 0 to {most} degrees."
                errors.add(error_at(place, cause))


@dataclass(frozen=True)
class Horizon:
    """The skyline around a station. Its points are joined by straight lines, round the circle.

    Attributes:
        points: Each is an azimuth, clockwise from true north, and an elevation, both in degrees.
            They may be given in any order. Two at one azimuth make a vertical edge.
    """

    points: Sequence[Point]
    _place: str = field(default="", compare=False, repr=False, kw_only=True)

    def __post_init__(self) -> None:
        if len(self.points) == 0:
            raise error_at(self._place, "a horizon needs at least one azimuth with its elevation.")
        for azimuth, elevation in self.points:
            require_in_range(azimuth, elevation, self._place)
        points = [*dict.fromkeys((float(a), float(e)) for a, e in self.points)]
        object.__setattr__(self, "points", tuple(_clockwise(points, self._place)))

    @cached_property
    def _outline(self) -> Floats:
        """(2, points + 2): azimuths and elevations, with one more point past north at each end."""
        (first, first_elevation), (last, last_elevation) = self.points[0], self.points[-1]
        points = [(last - 360, last_elevation), *self.points, (first + 360, first_elevation)]
        return np.ascontiguousarray(np.array(points).T)

    def _elevations(self, azimuths: Floats) -> Floats:
        return np.interp(azimuths, *self._outline)


def _clockwise(points: list[Point], place: str) -> list[Point]:
    """The points by azimuth. At a vertical edge, their own order tells which side is which."""
    azimuths = np.array([azimuth for azimuth, _ in points])
    steps = np.roll(azimuths, -1) - azimuths
    for own, turns in ((points, steps < 0), (points[::-1], steps > 0)):
        if turns.sum() <= 1:  # They go round the circle once, from any azimuth.
            return sorted(own, key=lambda point: point[0])
    groups = [[*group] for _, group in groupby(sorted(points), key=lambda point: point[0])]
    if edges := [group[0][0] for group in groups if len(group) > 1]:
        cause = f"the azimuths are out of order, and {edges[0]:g} has several elevations."
        guess = "Each such edge is taken to begin at the elevation nearest to the one before it."
        warn(place or "a horizon", f"{cause} {guess} To be sure, list the points clockwise.")
        singles = [n for n, group in enumerate(groups) if len(group) == 1]
        first = singles[0] + 1 if singles else 1
        for n in (*range(first, len(groups)), *range(first - 1)):
            before = groups[n - 1][-1][1]
            groups[n].sort(key=lambda point: abs(point[1] - before))
    return [point for group in groups for point in group]
