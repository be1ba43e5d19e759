"""Positions against independent propagations, and against the published test values of SGP4."""

import datetime
from importlib.resources import files

import numpy as np
import pytest

import hybridsched
from hybridsched.readers.almanacs.elements import mean_elements, tle_records
from tests.oracles import sky

NOON = datetime.datetime(2027, 3, 1, 12, tzinfo=datetime.UTC)


def read(tmp_path, text):
    (path := tmp_path / "almanac.txt").write_text(text)
    return hybridsched.read_almanac(path)


def positions(almanac, time):
    return almanac._tracks(np.array([time.timestamp()])).positions[0]


@pytest.mark.parametrize("write", [sky.yuma_text, sky.sem_text])
@pytest.mark.parametrize("hours", [-300.3, 0, 7.77, 130.1, 2000.9])
def test_gps_and_qzss_agree_with_an_independent_propagation(tmp_path, write, hours):
    # A second's error in the time would move a satellite by about 3 km.
    satellites, time = (*sky.GPS, *sky.QZSS), NOON + datetime.timedelta(hours=hours)
    expected = [sky.kepler_position(own, time) for own in satellites]
    errors = np.linalg.norm(positions(read(tmp_path, write(satellites)), time) - expected, axis=1)
    assert errors.max() < 100


@pytest.mark.parametrize(
    ("week", "days", "leap_seconds"),
    [(2047, 9, 18), (2048, -9, 18), (1023, 9, 13), (1024, -9, 13), (3071, 9, 18), (1890, 2, 17)],
)
def test_the_week_is_resolved_on_both_sides_of_a_rollover(tmp_path, week, days, leap_seconds):
    time = datetime.datetime(1980, 1, 6, tzinfo=datetime.UTC) + datetime.timedelta(7 * week + days)
    expected = [sky.kepler_position(own, time, week, leap_seconds) for own in sky.GPS]
    found = positions(read(tmp_path, sky.yuma_text(week=week % 1024)), time)
    assert np.abs(found - expected).max() < 100


@pytest.mark.parametrize("hours", [-30.3, 500.7])
def test_mean_elements_agree_with_the_library_in_the_frame_of_the_earth(tmp_path, hours):
    records, time = sky.GLONASS | sky.GALILEO | sky.BEIDOU, NOON + datetime.timedelta(hours=hours)
    expected = [sky.sgp4_position(own, time) for own in records.values()]
    assert np.abs(positions(read(tmp_path, sky.tle_text(records)), time) - expected).max() < 100


# Vallado's cases, as the sgp4 package ships them: a GPS satellite, a geostationary one, an
# inclined geosynchronous one, and a low one with drag.
@pytest.mark.parametrize("number", [28129, 28626, 14128, 6251])
def test_a_tle_gives_the_published_test_values(number):
    lines = files("sgp4").joinpath("SGP4-VER.TLE").read_text().splitlines()
    text = "\n".join(line[:69] for line in lines if line[2:7] == f"{number:05}")
    orbit = mean_elements(*next(tle_records(text, "")))
    _, _, table = files("sgp4").joinpath("tcppver.out").read_text().partition(f"\n{number} xx\n")
    rows = np.array([row.split()[:4] for row in table.partition(" xx")[0].splitlines()[:-1]], float)
    assert len(rows) > 10
    found = orbit.inertial_positions(orbit.epoch + 60 * rows[:, 0])
    assert np.abs(found - 1000 * rows[:, 1:]).max() < 1
