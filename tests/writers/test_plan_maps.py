"""GeoJSON, KML and GPX files parse with ordinary libraries."""

import json
from xml.etree import ElementTree

import pytest

import hybridsched
from hybridsched import InputError, solve
from hybridsched.writers.routes import receiver_routes
from tests.oracles.orders import line_network
from tests.writers.sample import NAMES, STATIONS


@pytest.mark.filterwarnings("ignore:.*not single points")
@pytest.mark.parametrize("suffix", ["geojson", "kml", "gpx"])
def test_map_files_read_back_as_the_stations(write, suffix):
    stations = hybridsched.read_stations(write(suffix))
    assert [s.name for s in stations] == NAMES
    assert [s.longitude for s in stations] == pytest.approx([s.longitude for s in STATIONS])


def test_routes_in_map_files(result, write):
    expected = [[stop.station for stop in route.stops] for route in receiver_routes(result)]
    gpx = ElementTree.parse(write("gpx")).findall("{*}rte")
    assert [[name.text for name in route.findall("{*}rtept/{*}name")] for route in gpx] == expected
    kml = ElementTree.parse(write("kml")).findall(".//{*}LineString/{*}coordinates")
    assert [len(line.text.split()) for line in kml] == [len(route) for route in expected]
    features = json.loads(write("geojson").read_text(encoding="utf-8"))["features"][len(NAMES) :]
    assert [feature["properties"]["stations"] for feature in features] == expected
    cut = [f["geometry"] for f in features if f["geometry"]["type"] == "MultiLineString"]
    parts = [part for geometry in cut for part in geometry["coordinates"]]
    assert parts
    assert all(max(x for x, _ in part) - min(x for x, _ in part) < 1 for part in parts)


def test_map_files_need_coordinates(write):
    with pytest.raises(InputError, match='needs a latitude and longitude for "a"'):
        write("kml", solve(line_network("ab")))
