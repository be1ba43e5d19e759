"""`write` copes with the smallest network."""

import pytest

from hybridsched import Network, Session, solve
from tests.writers.sample import STATIONS


@pytest.mark.parametrize(
    "suffix", ["html", pytest.param("png", marks=pytest.mark.slow), "xlsx", "geojson", "kml", "gpx"]
)
def test_a_single_station_can_be_written(write, suffix):
    lonely = solve(Network([Session("bell\a", ["007"])], stations=STATIONS))
    assert write(suffix, lonely).stat().st_size > 200
