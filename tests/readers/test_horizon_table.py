"""Horizons and heights as people type them."""

import json

import numpy as np
import openpyxl
import pytest

import hybridsched
from hybridsched import Horizon, InputError, InputWarning
from hybridsched.writers.network_json import network_to_json

STATIONS = "station,latitude,longitude\nA,45,6\n007,45.1,6\n"
EXPECTED = {"007": Horizon([(0, 10), (90.5, 40), (270, 5)])}
AT = "2027-03-02T09:30Z"


@pytest.fixture
def read(tmp_path):
    def read_folder(text, name="horizon.csv"):
        (tmp_path / "stations.csv").write_text(STATIONS)
        (tmp_path / "sessions.csv").write_text("session,stations\nS1,A 007\n")
        (tmp_path / name).write_text(text, encoding="utf-8", newline="")
        return hybridsched.read(tmp_path)

    return read_folder


@pytest.mark.parametrize(
    "text",
    [
        "station,azimuth,elevation\n007,0,10\n007,90.5,40\n007,270,5\n",
        "Station;Azimuth (°);Elevation (°)\r\n007;270;5\r\n007;0;10\r\n\r\n007;90,5;40\r\n",
        "Obstructions\nEl\tAz\tMark\n40°\t90.5°\t007\n10\t0\t\n5\t270\t\n",
        "station azimuth elevation\n007   90.5  40\n007 0 10\n007 270 5\n007 0 10\n",
    ],
)
def test_any_way_of_typing_gives_the_same_horizon(read, text):
    assert read(text).horizons == EXPECTED


def test_horizons_come_from_a_plural_name_a_sheet_and_json(read, tmp_path):
    rows = [["station", "azimuth", "elevation"], *(["007", *p] for p in EXPECTED["007"].points)]
    network = read("\n".join(",".join(map(str, row)) for row in rows), "Horizons.csv")
    (tmp_path / "n.json").write_text(network_to_json(network))
    book = openpyxl.Workbook()
    sheets = {"Sessions": [["session", "stations"], ["S1", "A 007"]], "Horizons": rows}
    for title, own in (sheets | {"Stations": [r.split(",") for r in STATIONS.split()]}).items():
        sheet = book.create_sheet(title)
        for row in own:
            sheet.append(row)
    book.save(tmp_path / "n.xlsx")
    others = [hybridsched.read(tmp_path / name) for name in ("n.json", "n.xlsx")]
    assert [own.horizons for own in (network, *others)] == [EXPECTED] * 3


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("station,azimuth,elevation\nA,0,5\nA,361,10\n", "row 3: the horizon's azimuth is 361"),
        ("station,azimuth,elevation\nA,10,91\n", "row 2: the horizon's elevation is 91"),
        ("station,azimuth,elevation\nA,10,nan\n", "row 2: the horizon's elevation is nan"),
        ("station,azimuth,elevation\nA,10,\n", "row 2: the elevation is missing"),
        ("station,azimuth,elevation\n0007,10,5\n", 'row 2: station "0007" .* mean "007"'),
        ("station,azimuth (gon),elevation\nA,10,5\n", "Give degrees"),
        ("station,azimuth\nA,10\n", 'no column "elevation"'),
    ],
)
def test_an_error_is_raised_once_the_sky_is_needed(read, almanac, text, message):
    network = read(text)
    with pytest.raises(InputError, match=message):
        hybridsched.sky(network, almanac=almanac, at=AT)


def test_the_line_is_joined_round_north():
    horizon = Horizon([(350, 10), (30, 50)])
    assert horizon._elevations(np.array([0, 190, 355])).tolist() == [20, 30, 15]


def test_a_wall_is_the_same_clockwise_anticlockwise_and_shuffled():
    wall = [(0, 5), (90, 5), (90, 60), (120, 60), (120, 5)]
    assert Horizon(wall)._elevations(np.array([89, 91, 119, 121])).tolist() == [5, 60, 60, 5]
    assert Horizon(wall[::-1]) == Horizon(wall[3:] + wall[:3]) == Horizon(wall)
    with pytest.warns(InputWarning, match="out of order, and 90 has several"):
        assert Horizon([wall[n] for n in (4, 2, 0, 3, 1)]) == Horizon(wall)


POINT = {"type": "Point", "coordinates": [6, 45, 1200.5]}


@pytest.mark.parametrize(
    ("name", "text", "height"),
    [
        ("a.csv", "station,lat,lon,Antenna height,Ellipsoidal height\nA,45,6,1.5,1200.5\n", 1200.5),
        ("a.csv", "station,lat,lon,Elevation (ft)\nA,45,6,1000\n", 304.8),
        ("a.csv", "station,lat,lon,height\nA,45,6,unknown\n", None),
        ("a.csv", "station,X,Y,Z\nA,4493546.191,472290.736,4488055.516\n", 1000),
        ("a.geojson", json.dumps({"geometry": POINT, "properties": {"name": "A"}}), 1200.5),
        ("a.gpx", '<gpx><wpt lat="45" lon="6"><ele>12</ele><name>A</name></wpt></gpx>', 12),
    ],
)
def test_a_height_is_read_where_the_list_has_one(tmp_path, name, text, height):
    (tmp_path / name).write_text(text)
    assert hybridsched.read_stations(tmp_path / name)[0].height == pytest.approx(height, abs=0.2)
