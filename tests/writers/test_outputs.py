"""Every output parses with an ordinary library, and users' names stay text in it."""

import csv
import json
from xml.etree import ElementTree

import openpyxl
import pytest

import hybridsched
from hybridsched import InputError, Network, Session, Station, check, read_plan, solve
from hybridsched.writers.routes import routes, sheet
from hybridsched.writers.text import describe_verdict
from tests.oracles.orders import line_network

NAMES = ["=1+1", "</script>", "[red]Příbram", "$x^$ & <b>", "007"]
# The network straddles the 180th meridian.
STATIONS = [
    Station(n, -17 + i % 2 / 10, (179.8 + i / 10 + 180) % 360 - 180) for i, n in enumerate(NAMES)
]
NETWORK = Network(
    [Session(name, NAMES[i : i + 2]) for i, name in enumerate(NAMES)],
    stations=STATIONS,
    name=NAMES[1],
)


@pytest.fixture(scope="module")
def result():
    return solve(NETWORK, base=NAMES[0])


@pytest.fixture
def written(result, tmp_path):
    def write(suffix, what=result):
        hybridsched.write(what, tmp_path / f"plan.{suffix}")
        return tmp_path / f"plan.{suffix}"

    return write


def test_routes_add_up_to_the_cost(result):
    assert sum(s.cost for stops in routes(result).values() for s in stops) == pytest.approx(
        result.cost
    )


def test_the_sheet_is_whole_across_the_180th_meridian(result):
    eastings = [sheet(result).points[name][0] for name in NAMES]
    assert eastings == sorted(eastings)
    assert eastings[-1] - eastings[0] == pytest.approx(42.6, abs=0.1)  # 0.4° at 17° S.


def test_without_coordinates_the_sheet_is_a_schematic_that_keeps_distances():
    layout = sheet(solve(line_network("ab", "dh")))
    assert "Schematic" in layout.note
    assert abs(layout.points["a"][0] - layout.points["h"][0]) == pytest.approx(7)


def test_the_workbook(result, written):
    book = openpyxl.load_workbook(written("xlsx"))
    assert book.sheetnames == ["Plan", "Summary", *result.plan.receivers]
    assert all(cell.data_type != "f" for page in book for row in page.iter_rows() for cell in row)
    assert dict(book["Summary"].values)["cost"] == result.cost
    assert [row[2] for row in book["R1"].values][4:] == [
        stop.station for stop in routes(result)["R1"]
    ]
    assert read_plan(written("xlsx")) == result.plan


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_check_says_what_reordering_the_rows_costs(written, suffix):
    network = line_network("a", "b", "c")
    path = written(suffix, solve(network))
    if suffix == "csv":
        rows = list(csv.reader(path.read_text().splitlines()))
        path.write_text("".join(",".join(rows[i]) + "\n" for i in (0, 2, 1, 3)))
    else:
        book = openpyxl.load_workbook(path)
        book["Plan"].move_range("A3:C3", rows=5)
        book.save(path)
    # With b at either end, the walk is 1 + 2 instead of 1 + 1.
    verdict = check(network, read_plan(path))
    assert (verdict.cost, verdict.planned_cost) == (3, 2)
    assert "Reordering its rows adds 1" in describe_verdict(verdict, read_plan(path), "cost")
    assert solve(network, start_from=read_plan(path)).cost == 2


@pytest.mark.filterwarnings("ignore:.*not single points")
@pytest.mark.parametrize("suffix", ["geojson", "kml", "gpx"])
def test_map_files_read_back_as_the_stations(written, suffix):
    stations = hybridsched.read_stations(written(suffix))
    assert [s.name for s in stations] == NAMES
    assert [s.longitude for s in stations] == pytest.approx([s.longitude for s in STATIONS])


def test_routes_in_map_files(result, written):
    expected = [[stop.station for stop in stops] for stops in routes(result).values()]
    gpx = ElementTree.parse(written("gpx")).findall("{*}rte")
    assert [[name.text for name in route.findall("{*}rtept/{*}name")] for route in gpx] == expected
    kml = ElementTree.parse(written("kml")).findall(".//{*}LineString/{*}coordinates")
    assert [len(line.text.split()) for line in kml] == [len(route) for route in expected]
    features = json.loads(written("geojson").read_text(encoding="utf-8"))["features"][len(NAMES) :]
    assert [feature["properties"]["stations"] for feature in features] == expected
    parts = [
        p
        for f in features
        if f["geometry"]["type"] == "MultiLineString"
        for p in f["geometry"]["coordinates"]
    ]
    assert parts
    assert all(max(x for x, _ in part) - min(x for x, _ in part) < 1 for part in parts)


def test_map_files_need_coordinates(written):
    with pytest.raises(InputError, match='needs a latitude and longitude for "a"'):
        written("kml", solve(line_network("ab")))


def test_sketches(written):
    assert set(NAMES) <= set(ElementTree.parse(written("svg")).getroot().itertext())
    assert written("png").read_bytes().startswith(b"\x89PNG")
    assert written("pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize("suffix", ["html", "png", "xlsx", "geojson", "kml", "gpx"])
def test_a_single_station_can_be_written(written, suffix):
    lonely = solve(Network([Session("bell\a", ["007"])], stations=STATIONS))
    assert written(suffix, lonely).stat().st_size > 200
