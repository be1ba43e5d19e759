"""The two kinds of orbit: a GPS almanac's Kepler elements, and the mean elements of SGP4."""

import datetime
import math
from typing import NamedTuple

import numpy as np

from hybridsched.survey.travel import Floats

SECONDS_IN_A_DAY = 86_400
SECONDS_IN_A_WEEK = 7 * SECONDS_IN_A_DAY
WEEK_ROLLOVER = 1024
_GRAVITY = 3.986005e14  # This and the Earth's rate of rotation are those of IS-GPS-200.
_ROTATION = 7.2921151467e-5
_JULIAN_DATE_OF_1970, _DAYS_FROM_SGP4_EPOCH_TO_1970 = 2440587.5, 7306


def _first_of(month: str) -> float:
    return datetime.datetime.fromisoformat(f"{month}-01T00:00Z").timestamp()


_GPS_EPOCH = _first_of("1980-01") + 5 * SECONDS_IN_A_DAY
# At the start of each of these months, GPS time gained one more second on UTC.
_LEAP_MONTHS = (
    "1981-07 1982-07 1983-07 1985-07 1988-01 1990-01 1991-01 1992-07 1993-07 1994-07 1996-01 "
    "1997-07 1999-01 2006-01 2009-01 2012-07 2015-07 2017-01"
)
_LEAP_SECONDS = np.array([_first_of(month) for month in _LEAP_MONTHS.split()])


def gps_seconds(instants: Floats) -> Floats:
    """Seconds of GPS time since the start of week 0."""
    return instants - _GPS_EPOCH + np.searchsorted(_LEAP_SECONDS, instants, side="right")


class KeplerOrbit(NamedTuple):
    """A satellite's entry in a YUMA or SEM almanac. Angles are in radians."""

    week: int  # Below 1024, it counts from the last rollover.
    time_of_week: float
    semi_major_axis: float
    eccentricity: float
    inclination: float
    node: float  # The longitude of the ascending node at the start of the week.
    node_rate: float
    perigee: float
    mean_anomaly: float

    def epoch_near(self, instant: float) -> float:
        """The time of applicability, give or take the leap seconds."""
        return _GPS_EPOCH + self._gps_epoch_near(instant)

    def _gps_epoch_near(self, instant: float) -> float:
        seconds = self.week * SECONDS_IN_A_WEEK + self.time_of_week
        if self.week >= WEEK_ROLLOVER:
            return seconds
        cycle = WEEK_ROLLOVER * SECONDS_IN_A_WEEK
        return seconds + cycle * max(0, round((instant - _GPS_EPOCH - seconds) / cycle))

    def positions(self, instants: Floats) -> Floats:
        """(instants, 3), by the almanac algorithm of IS-GPS-200."""
        e, elapsed = self.eccentricity, gps_seconds(instants) - self._gps_epoch_near(instants[0])
        mean = self.mean_anomaly + math.sqrt(_GRAVITY / self.semi_major_axis**3) * elapsed
        eccentric = mean + e * np.sin(mean)
        for _ in range(3):  # Newton's method. This is ample for the 0.075 of a QZSS orbit.
            eccentric -= (eccentric - e * np.sin(eccentric) - mean) / (1 - e * np.cos(eccentric))
        true = np.arctan2(math.sqrt(1 - e * e) * np.sin(eccentric), np.cos(eccentric) - e)
        radius = self.semi_major_axis * (1 - e * np.cos(eccentric))
        along, across = radius * np.cos(true + self.perigee), radius * np.sin(true + self.perigee)
        node = self.node + (self.node_rate - _ROTATION) * elapsed - _ROTATION * self.time_of_week
        y, z = across * math.cos(self.inclination), across * math.sin(self.inclination)
        return _turned(along, y, z, node)


class MeanElements(NamedTuple):
    """A satellite's entry in a TLE or OMM file. Angles are in degrees."""

    epoch: float
    revolutions_per_day: float
    eccentricity: float
    inclination: float
    node: float  # The right ascension of the ascending node.
    perigee: float
    mean_anomaly: float
    drag: float = 0.0  # B*.

    def epoch_near(self, instant: float) -> float:
        return self.epoch

    def inertial_positions(self, instants: Floats) -> Floats:
        """(instants, 3) in SGP4's own frame, TEME. Where SGP4 fails, they are zero."""
        from sgp4.api import WGS72, Satrec

        perigee, inclination, anomaly, node = np.radians(
            [self.perigee, self.inclination, self.mean_anomaly, self.node]
        )
        epoch = self.epoch / SECONDS_IN_A_DAY + _DAYS_FROM_SGP4_EPOCH_TO_1970
        motion = self.revolutions_per_day * math.tau / 1440  # In radians a minute.
        elements = self.eccentricity, perigee, inclination, anomaly, motion, node
        (model := Satrec()).sgp4init(WGS72, "i", 0, epoch, self.drag, 0.0, 0.0, *elements)
        days, fractions = np.divmod(instants / SECONDS_IN_A_DAY, 1)
        errors, kilometres, _ = model.sgp4_array(days + _JULIAN_DATE_OF_1970, fractions)
        return np.where(errors[:, None] == 0, 1000 * kilometres, 0.0)

    def positions(self, instants: Floats) -> Floats:
        """(instants, 3). UT1 is taken as UTC, and polar motion as zero."""
        x, y, z = self.inertial_positions(instants).T
        return _turned(x, y, z, -_sidereal_angle(instants))


Orbit = KeplerOrbit | MeanElements


def _sidereal_angle(instants: Floats) -> Floats:
    """Greenwich mean sidereal time in radians, by the IAU's formula of 1982."""
    days = (instants - _first_of("2000-01")) / SECONDS_IN_A_DAY - 0.5
    return np.radians(280.46061837 + 360.98564736629 * days + 0.000387933 * (days / 36525) ** 2)


def _turned(x: Floats, y: Floats, z: Floats, angle: Floats) -> Floats:
    """The points, turned anticlockwise about the polar axis."""
    cos, sin = np.cos(angle), np.sin(angle)
    return np.column_stack([x * cos - y * sin, x * sin + y * cos, z])
