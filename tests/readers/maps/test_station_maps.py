"""What holds for every map format: right places, all errors at once, and no crash on damage."""

import json
import random
import warnings

import pytest
from pyproj import Geod, Transformer

from hybridsched import InputError, InputWarning, read, read_stations
from tests.readers.maps.map_files import WITH_CRS, WITHOUT_CRS
from tests.readers.stations.station_lists import MARKS, MGA, assert_are_the_marks, geojson, on_grid

WRITERS = WITH_CRS | WITHOUT_CRS
# A place in each grid. They include feet, and grids whose first axis is north.
GRIDS = {
    "EPSG:4326": (-70.6, -33.4),
    "EPSG:32633": (15.4, 47.1),
    "EPSG:7855": (146.3, -36.8),
    "EPSG:2193": (175.2, -39.0),
    "EPSG:2180": (19.5, 51.7),
    "EPSG:2232": (-105.2, 39.1),
    "EPSG:3857": (2.3, 48.8),
}


@pytest.mark.parametrize("name", WRITERS)
def test_clean_files_give_the_marks_without_a_warning(tmp_path, name):
    path = WRITERS[name](tmp_path / name, on_grid(MGA), MGA)
    with warnings.catch_warnings(action="error", category=InputWarning):
        assert_are_the_marks(read_stations(path, crs=MGA))  # A --crs that agrees is no conflict.


@pytest.mark.filterwarnings("ignore::hybridsched.InputWarning")
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("name", WRITERS)
@pytest.mark.slow
def test_random_marks_come_back_within_a_metre(tmp_path, name, seed):
    rng = random.Random(f"{name} {seed}")
    crs, middle = list(GRIDS.items())[(list(WRITERS).index(name) + 2 * seed) % len(GRIDS)]
    truth = {
        rng.choice(["{:03}", "Kříž {}", "BM-{}"]).format(i): [
            m + rng.uniform(-0.3, 0.3) for m in middle
        ]
        for i in range(rng.randint(1, 12))
    }
    to_grid = Transformer.from_crs("EPSG:4326", crs, always_xy=True).transform
    path = WRITERS[name](tmp_path / name, [(n, *to_grid(*p)) for n, p in truth.items()], crs)
    stations = read_stations(path, crs=None if name in WITH_CRS else crs)
    assert [station.name for station in stations] == list(truth)
    for s in stations:
        assert Geod(ellps="WGS84").inv(s.longitude, s.latitude, *truth[s.name])[2] < 1


@pytest.mark.parametrize("name", WITH_CRS)
def test_a_crs_that_conflicts_with_the_files_own_is_said(tmp_path, name):
    path = WRITERS[name](tmp_path / name, on_grid(MGA), "EPSG:28354")
    with pytest.warns(InputWarning, match='MGA zone 54, but --crs "EPSG:28355" is used'):
        assert_are_the_marks(read_stations(path, crs=MGA))


@pytest.mark.parametrize("name", WITH_CRS)
def test_degrees_are_not_read_as_a_grid(tmp_path, name):
    path = WRITERS[name](tmp_path / name, on_grid("EPSG:4326"), "EPSG:4326")
    with pytest.warns(InputWarning, match="--crs is not used"):
        assert_are_the_marks(read_stations(path, crs=MGA))


@pytest.mark.parametrize("name", WITH_CRS)
def test_a_grid_in_feet_becomes_local_metres(tmp_path, name):
    path = WRITERS[name](tmp_path / name, [("A", 3937, 7874)], "EPSG:2232")
    with pytest.warns(InputWarning, match='--crs "local" is used'):
        (station,) = read_stations(path, crs="local")
    assert (station.easting, station.northing) == pytest.approx((1200, 2400))


def test_a_folder_may_hold_its_stations_in_any_format(folder):
    path = folder(stations=None, travel=None)
    WRITERS["marks.gpkg"](
        path / "stations.gpkg", [("a", 1, 2), ("b", 1, 2.1), ("c", 1.1, 2)], "EPSG:4326"
    )
    assert [station.latitude for station in read(path).stations] == [2, 2.1, 2]


@pytest.mark.parametrize(
    ("name", "text", "count"),
    [
        ("a.geojson", geojson([("A", "p", "q"), ("B", 1, 2), ("C", 1, None), ("D", 1, 95)]), 4),
        ("a.json", '{"features":[{"geometry":{"x":1}},{"geometry":{"x":"p","y":2}},3]}', 3),
        ("a.gpx", '<gpx><wpt lat="p" lon="q"/><wpt lon="1"/><wpt lat="nan" lon="1"/></gpx>', 4),
        ("a.kml", "<kml>" + "<Placemark><Point/></Placemark>" * 2 + "</kml>", 4),
        ("a.stn", "A   FFF LLH -37.7 144.9 1\nB\nC   FFF XYZ 1 2 3\n", 4),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 10 else "",
)
def test_one_run_reports_every_error(read_list, name, text, count):
    with pytest.raises(InputError) as caught:
        read_list(text, name)
    assert len(str(caught.value).splitlines()) == count


def esri(reference, marks, **members):
    features = [{"attributes": {"ID": n}, "geometry": {"x": x, "y": y}} for n, x, y in marks]
    return json.dumps({"spatialReference": reference, "features": features, **members})


@pytest.mark.parametrize(
    ("reference", "crs"),
    [
        ({"wkid": 102100, "latestWkid": 3857}, "EPSG:3857"),
        ({"wkid": 102100}, "EPSG:3857"),
        ({"wkid": 54009}, "ESRI:54009"),
        ({"wkt": "+proj=utm +zone=55 +south +datum=WGS84"}, "EPSG:32755"),
    ],
)
def test_esri_spatial_references(read_list, reference, crs):
    assert_are_the_marks(read_list(esri(reference, on_grid(crs)), "marks.json"))


def test_esri_json_that_is_incomplete_says_so(read_list):
    marks = on_grid(MGA)
    with pytest.warns(InputWarning, match="cut this list short"):
        read_list(esri({"wkid": 28355}, marks, exceededTransferLimit=True), "a.json")
    with pytest.warns(InputWarning, match=r'skipped: 1 of 4 \("LOST"\)'):
        read_list(esri({"wkid": 28355}, [*marks, ("LOST", "NaN", "NaN")]), "a.json")
    with pytest.raises(InputError, match=r"a\.json: it names no CRS.*--crs"):
        read_list(esri(None, marks), "a.json")
    with pytest.raises(InputError, match=r'a\.json: its CRS "EPSG:7" cannot be used'):
        read_list(esri({"wkid": 7}, marks), "a.json")


def mutated(data, rng):
    at = rng.randrange(len(data))
    if rng.random() < 0.3:
        return data[:at]
    return data[:at] + rng.randbytes(rng.randint(0, 3)) + data[at + rng.randint(1, 3) :]


@pytest.mark.filterwarnings("ignore::hybridsched.InputWarning")
@pytest.mark.parametrize("name", WRITERS)
@pytest.mark.slow
def test_damaged_files_are_read_or_refused_by_name(tmp_path, name):
    path = WRITERS[name](tmp_path / name, on_grid(MGA), MGA)
    whole, rng, refusals = path.read_bytes(), random.Random(name), []
    for _ in range(12):
        path.write_bytes(mutated(whole, rng))
        try:
            assert len(read_stations(path, crs="local")) <= len(MARKS)
        except InputError as error:
            refusals.append(str(error))
    assert refusals
    assert all(message.startswith(str(path)) for message in refusals)
