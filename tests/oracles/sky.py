"""Synthetic constellations, and the sky computed slowly in ways that the product does not use."""

import datetime
import math
import random
from functools import cache
from typing import NamedTuple

import numpy as np
import pyproj
from scipy.optimize import brentq
from scipy.spatial.transform import Rotation
from sgp4.api import WGS72, Satrec
from sgp4.exporter import export_omm, export_tle
from sgp4.propagation import gstime

WEEK, TIME_OF_WEEK = 2460, 147456  # This is on Monday, 1 March 2027.
START = datetime.date(2027, 3, 1)
LEAP_SECONDS = 18
MU, SPIN = 3.986005e14, 7.2921151467e-5


class Elements(NamedTuple):
    prn: int
    root_a: float
    eccentricity: float
    inclination: float
    node: float
    perigee: float
    anomaly: float
    node_rate: float = -8e-9
    health: int = 0


def _gps():
    rng = random.Random(0)
    for n in range(30):
        plane, slot, perigee = *divmod(n, 5), rng.uniform(-3, 3)
        latitude = math.tau * (slot / 5 + plane / 30) + rng.uniform(-0.15, 0.15)
        anomaly = math.remainder(latitude - perigee, math.tau)
        orbit = 5153.6, rng.uniform(0, 0.02), rng.uniform(0.94, 0.98), math.pi * (plane / 3 - 1)
        yield Elements(n + 1, *orbit, perigee, anomaly)


GPS = tuple(_gps())
QZSS = tuple(
    Elements(193 + n, 6493.4, 0.075, 0.72, 2.09 * n - 2, -1.57, 2.6 - 2.09 * n, -2.5e-9)
    for n in range(3)
)


def yuma_text(satellites=GPS, week=WEEK % 1024):
    return "".join(
        f"""******** Week {week} almanac for PRN-{s.prn:02} ********
ID:                         {s.prn:02}
Health:                     {s.health:03}
Eccentricity:               {s.eccentricity:.12E}
Time of Applicability(s):  {TIME_OF_WEEK}.0000
Orbital Inclination(rad):   {s.inclination:.12f}
Rate of Right Ascen(r/s):  {s.node_rate:.12E}
SQRT(A)  (m 1/2):           {s.root_a:.6f}
Right Ascen at Week(rad):  {s.node:.12E}
Argument of Perigee(rad):   {s.perigee:.12f}
Mean Anom(rad):            {s.anomaly:.12E}
Af0(s):                     0.1000000000E-004
Af1(s/s):                   0.0000000000E+000
week:                        {week}

"""
        for s in satellites
    )


def sem_text(satellites=GPS):
    def line(*numbers):
        return " ".join(f"{number: .14E}" for number in numbers)

    pi, lines = math.pi, [f"{len(satellites)}  SYNTHETIC.ALM", f" {WEEK % 1024} {TIME_OF_WEEK}"]
    for s in satellites:
        lines += [
            "",
            s.prn,
            60,
            0,
            line(s.eccentricity, s.inclination / pi - 0.3, s.node_rate / pi),
        ]
        lines += [line(s.root_a, s.node / pi, s.perigee / pi), line(s.anomaly / pi, 0, 0)]
        lines += [s.health, 11]
    return "".join(f"{own}\n" for own in lines)


def walker(name, count, revolutions, inclination, first_number):
    """Named SGP4 records of a constellation in three planes. `name` is formatted with a number."""
    epoch, found = (START - datetime.date(1949, 12, 31)).days + 0.25, {}
    for n in range(count):
        angles = 0.5, math.radians(inclination), math.tau * n / count
        motion, node = revolutions * math.tau / 1440, math.tau * (n % 3) / 3
        found[name.format(n + 1)] = record = Satrec()
        record.sgp4init(WGS72, "i", first_number + n, epoch, 0, 0, 0, 0.0004, *angles, motion, node)
        record.intldesg, record.classification = "20001A", "U"
    return found


GALILEO = walker("GSAT02{:02} (GALILEO)", 24, 1.70475, 56, 90100)
GLONASS = walker("COSMOS 2400 (7{:02})", 24, 2.13102, 64.8, 90200)
BEIDOU = walker("BEIDOU-3 M (C{:02})", 24, 1.86231, 55, 90300)


def tle_text(records):
    return "".join("{}\n{}\n{}\n".format(name, *export_tle(own)) for name, own in records.items())


def omm_records(records):
    return [export_omm(Satrec.twoline2rv(*export_tle(own)), name) for name, own in records.items()]


def kepler_position(s, time, week=WEEK, leap_seconds=LEAP_SECONDS):
    """By bracketing Kepler's equation, and three rotations of the orbit's own plane."""
    sunday = datetime.datetime(1980, 1, 6, tzinfo=datetime.UTC) + datetime.timedelta(weeks=week)
    in_week, a, e = (time - sunday).total_seconds() + leap_seconds, s.root_a**2, s.eccentricity
    mean = s.anomaly + math.sqrt(MU / a**3) * (in_week - TIME_OF_WEEK)
    eccentric = brentq(lambda x: x - e * math.sin(x) - mean, mean - 1, mean + 1, xtol=1e-12)
    in_plane = a * (math.cos(eccentric) - e), a * math.sqrt(1 - e * e) * math.sin(eccentric), 0
    node = s.node + s.node_rate * (in_week - TIME_OF_WEEK) - SPIN * in_week
    return Rotation.from_euler("ZXZ", [node, s.inclination, s.perigee]).apply(in_plane)


def sgp4_position(record, time):
    """By the library's own reading of a TLE, and its own sidereal time."""
    days, fraction = divmod(time.timestamp() / 86400, 1)
    _, km, _ = Satrec.twoline2rv(*export_tle(record)).sgp4(days + 2440587.5, fraction)
    return Rotation.from_euler("z", -gstime(days + 2440587.5 + fraction)).apply(km) * 1000


@cache
def gps_positions(time):
    return np.array([kepler_position(s, time) for s in GPS])


@cache
def _topocentric(latitude, longitude, height):
    origin = f"+lat_0={latitude} +lon_0={longitude} +h_0={height}"
    return pyproj.Transformer.from_pipeline(f"+proj=topocentric +ellps=WGS84 {origin}")


def look_angles(station, positions):
    """The azimuth and the elevation of each position, in degrees, by PROJ."""
    transformer = _topocentric(station.latitude, station.longitude, station.height or 0)
    east, north, up = transformer.transform(*np.transpose(positions))
    return np.degrees([np.arctan2(east, north) % math.tau, np.arctan2(up, np.hypot(east, north))]).T


def skyline(points, azimuth):
    ring = sorted((a + turn, e) for a, e in points for turn in (-360, 0, 360))
    n = next(n for n, (a, _) in enumerate(ring) if a > azimuth)
    (a, low), (b, high) = ring[n - 1 : n + 1]
    return low + (high - low) * (azimuth - a) / (b - a)


def in_view(angles, points, mask):
    """The numbers of the satellites above the mask and the horizon."""
    above = [(n, a, e) for n, (a, e) in enumerate(angles.tolist()) if e > mask]
    return [n for n, a, e in above if not points or e > skyline(points, a)]


def dops(angles, constellations=None):
    """PDOP, HDOP and VDOP, from a design matrix that has a column for each clock; or None."""
    a, e = np.radians(angles).reshape(-1, 2).T
    constellations = constellations or [0] * len(a)
    clocks = [[own == other for own in constellations] for other in set(constellations)]
    design = np.column_stack([np.cos(e) * np.sin(a), np.cos(e) * np.cos(a), np.sin(e), *clocks])
    if len(a) < max(4, design.shape[1]):
        return None
    east, north, up = np.diag(np.linalg.inv(design.T @ design))[:3]
    return math.sqrt(east + north + up), math.sqrt(east + north), math.sqrt(up)


def gps_sky(station, points, time, mask=15):
    """The number of synthetic GPS satellites in view, and their PDOP."""
    angles = look_angles(station, gps_positions(time))
    seen = in_view(angles, points, mask)
    return len(seen), (dops(angles[seen]) or [math.inf])[0]


def random_horizon(rng, lowest=5, highest=45):
    return [(azimuth, rng.uniform(lowest, highest)) for azimuth in rng.sample(range(360), 8)]
