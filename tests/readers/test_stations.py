"""Station lists as people save them give the same stations as a clean one."""

import json
import warnings
import zipfile

import openpyxl
import pytest
from pyproj import Transformer

from hybridsched import InputError, InputWarning, LocalStation, read_stations
from hybridsched.readers import files
from hybridsched.readers.numbers import angle, number

MARKS = [("007", -37.8, 144.95), ("Příbram 2", -37.825, 145.0125), ("12", -37.75, 144.875)]


def on_grid(crs):
    to_grid = Transformer.from_crs("EPSG:4326", crs, always_xy=True).transform
    return [(name, *to_grid(longitude, latitude)) for name, latitude, longitude in MARKS]


def lines(pattern, marks=MARKS):
    return "".join(pattern.format(*mark) + "\n" for mark in marks)


def commas(text):
    return text.replace(".", ",")


def geojson(marks, **members):
    def feature(name, *position):
        return {
            "properties": {"Mark": name},
            "geometry": {"type": "Point", "coordinates": position},
        }

    return json.dumps({"features": [feature(*mark) for mark in marks], **members})


CLEAN = "station,latitude,longitude\n" + lines("{},{},{}")
PLACEMARK = (
    "<Placemark><name>{0}</name><Point><coordinates> {2},{1},9\n</coordinates></Point></Placemark>"
)
KML = f'<kml xmlns="http://www.opengis.net/kml/2.2"><Folder>{lines(PLACEMARK)}</Folder></kml>'
WAYPOINT = '<wpt lat="{1}" lon="{2}"><name>{0}</name><desc>pillar</desc></wpt>'
MGA, FEET = "EPSG:28355", "+proj=utm +zone=55 +south +ellps=WGS84 +units=us-ft"
FORMS = {
    "title.csv": ("Control marks, 2026\n\n,,\nBM No.,Long,Lat (°)\n" + lines("{0},{2},{1}\n"), {}),
    "semicolons.csv": ("sep=;\nPOINT;LAT;LON\n" + commas(lines("{};{};{}")), {}),
    "quoted.csv": ("Mark,Lat,Lon\n" + commas(lines('{},"{}","{}"')), {}),
    "tabs.tsv": (
        "ID\tLatitude\tLatitude RMS\tLongitude\n\t(deg)\tm\t(deg)\n" + lines("{}\t{}\t0.1\t{}"),
        {},
    ),
    "dms.csv": (
        "Name;Lat;Lon\n007;S37°48'00,0\";144 57 00 E\n"
        "Příbram 2;37d49m30sS;E145:00:45\n12;-37 45;144°52.5′\n",
        {},
    ),
    "spread.csv": (
        "Mark,Lat Deg,Lat Min,Lat Sec,N/S,Lon Deg,Lon Min,Lon Sec,E/W\n"
        "007,37,48,0,S,144,57,0,E\nPříbram 2,37,49,30,S,145,0,45,E\n12,37,45,0,S,144,52,30,E\n",
        {},
    ),
    "packed.csv": (
        "Mark,Lat (DMS),Lon (DMS)\n007,-37.48,144.57\n"
        "Příbram 2,-37.493,145.0045\n12,-37.45,144.523\n",
        {},
    ),
    "south.csv": ("Mark,Latitude (S),Longitude (E)\n" + lines("{},{},{}").replace("-", ""), {}),
    "grid.csv": ("Point,Northing,Easting\n" + lines("{0},{2},{1}", on_grid(MGA)), {"crs": MGA}),
    "feet.csv": (
        "Point,X (ft),Y (ft)\n" + lines('{},"{:,.4f}","{:,.4f}"', on_grid(FEET)),
        {"crs": FEET},
    ),
    "other.csv": (
        "Oznaka,Širina,Dužina\n" + lines("{},{},{}"),
        {"columns": "Oznaka,Dužina,Širina"},
    ),
    "pnezd.txt": (
        lines("{0},{2},{1},12.5,pin, bent", on_grid(MGA)),
        {"crs": MGA, "columns": "PNEZD"},
    ),
    "penz.txt": (lines('  "{}"   {}  {}  3', on_grid(MGA)), {"crs": MGA, "columns": "penz"}),
    "pen.txt": (commas(lines("{};{};{}", on_grid(MGA))), {"crs": MGA, "columns": "PEN"}),
    "plain.geojson": (geojson([(name, x, y) for name, y, x in MARKS]), {}),
    "grid.geojson": (
        geojson(on_grid(MGA), crs={"properties": {"name": "urn:ogc:def:crs:EPSG::28355"}}),
        {},
    ),
    "marks.kml": (KML, {}),
    "marks.gpx": (f'<gpx xmlns="http://www.topografix.com/GPX/1/1">{lines(WAYPOINT)}</gpx>', {}),
}


def assert_are_the_marks(stations):
    assert [station.name for station in stations] == [name for name, _, _ in MARKS]
    for station, (_, *degrees) in zip(stations, MARKS, strict=True):
        assert [station.latitude, station.longitude] == pytest.approx(degrees, abs=1e-8)


@pytest.fixture
def read(tmp_path):
    def written_and_read(text, name="marks.csv", saved_as="utf-8", **options):
        (tmp_path / name).write_bytes(text.encode(saved_as))
        return read_stations(tmp_path / name, **options)

    with warnings.catch_warnings(action="error", category=InputWarning):
        yield written_and_read


@pytest.mark.parametrize("name", FORMS)
def test_every_form_gives_the_same_stations(read, name):
    text, options = FORMS[name]
    assert_are_the_marks(read(text, name, **options))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
def test_unicode_is_recognised(read, encoding):
    assert_are_the_marks(read(CLEAN.replace("\n", "\r\n"), saved_as=encoding))


@pytest.mark.parametrize(
    ("name", "page"),
    [("Béziers", "cp1252"), ("Příbram Žižkov", "cp1250"), ("Веге Загипе", "cp1251")],
)
def test_a_guessed_code_page_is_announced_and_can_be_set(read, name, page):
    text = f"station,lat,lon\n{name},1,2\n"
    with pytest.warns(InputWarning, match=f"read as {page}.*--encoding"):
        assert read(text, saved_as=page)[0].name == name
    assert read(text, saved_as=page, encoding=page)[0].name == name


def test_a_workbook_keeps_names_as_they_are_shown(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes about this job"])
    sheet = book.create_sheet("Control")
    for row in [
        [None, "Marks"],
        [],
        [None, "Mark", "Lat", "Lon"],
        *([None, *mark] for mark in MARKS),
    ]:
        sheet.append(row)
    sheet["B4"], sheet["B6"], sheet["B4"].number_format = 7, 12.0, "000"
    book.save(tmp_path / "marks.xlsx")
    assert_are_the_marks(read_stations(tmp_path / "marks.xlsx"))


def test_archives_are_read_within_the_limit(tmp_path, monkeypatch):
    for name in ("marks.kmz", "marks.xlsx"):
        with zipfile.ZipFile(tmp_path / name, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("doc.kml", KML + " " * 20_000)
    assert_are_the_marks(read_stations(tmp_path / "marks.kmz"))
    monkeypatch.setattr(files, "MAX_FILE_BYTES", 10_000)
    for name in ("marks.kmz", "marks.xlsx"):
        with pytest.raises(InputError, match="unpacks past the limit"):
            read_stations(tmp_path / name)


def test_a_local_grid_is_plain_metres(read):
    assert read("Pt,E,N\nA,1000,5000\n", crs="local") == [LocalStation("A", 1000, 5000)]


@pytest.mark.parametrize(
    ("text", "names", "message"),
    [
        ("Description,Mark,Lat,Lon\nhill,A,1,2\n", ["A"], 'from "Mark", not "Description"'),
        ("Mark,Lat,Lon\nA,1,2\nA,1.00004,2\n", ["A"], "row 3: .* 4 m from .*row 2.* merged"),
        ("Mark,Lat,Lon\nA,1,2\n,1,2.01\n", ["A", "row-3"], 'are called "row-3"'),
        ("Mark,Lat,Lon\nA,50,14\nB,50.1,14\nC,14,50.2\n", ["A", "B", "C"], '"C": far .* swapped'),
    ],
)
def test_nothing_is_guessed_in_silence(read, text, names, message):
    with pytest.warns(InputWarning, match=message):
        assert [station.name for station in read(text)] == names


ENTITIES = '<!DOCTYPE kml [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]><kml>&b;</kml>'


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("Mark,Lat,Lon\nA,1,2\nA,1.00006,2\n", {}, "listed twice, 7 m from"),
        (FORMS["grid.csv"][0], {}, "--crs"),
        (FORMS["pnezd.txt"][0], {}, "--columns PNEZD"),
        (geojson(on_grid(MGA)), {"name": "a.geojson"}, "--crs"),
        (FORMS["pnezd.txt"][0], {"crs": MGA, "columns": "PENZD"}, "easting and northing exchanged"),
        (CLEAN, {"crs": "EPSG:0"}, "not known"),
        (CLEAN, {"name_column": "staton"}, 'Did you mean "station"'),
        ('Pt,E,N\nA,"1,234",5\n', {"crs": "local"}, "two ways. Give --decimal"),
        ("Mark,Lat,Lon\nA,144 57 E,37 48 S\n", {}, "a longitude has a sign, or E or W"),
        ("Mark,Lat,Lon\nA,37 68 S,2\n", {}, "minutes or seconds are out of range"),
        (ENTITIES, {"name": "a.kml"}, "XML entities"),
        ("<kml>", {"name": "a.kml"}, "not valid XML"),
        ("text", {"name": "a.xlsx"}, "not an .xlsx workbook"),
    ],
    ids=lambda value: value[:25] if isinstance(value, str) else "",
)
def test_refusals_name_the_way_out(read, text, options, message):
    with pytest.raises(InputError, match=message):
        read(text, **options)


@pytest.mark.parametrize(
    "text",
    [
        "-0 30 36",
        "0°30'36\"S",
        "S0º30’36”",
        "0-30-36 S",
        "0.51 south",
        "−0,51",
        "0030.6S",
        "003036S",
    ],
)
def test_angles_keep_their_sign_at_zero_degrees(text):
    assert angle(text, "latitude", "", "") == pytest.approx(-0.51)


@pytest.mark.parametrize(
    ("text", "mark", "value"),
    [
        ("1.234,5", None, 1234.5),
        ("1,234.5", None, 1234.5),
        ("1 234,5", None, 1234.5),
        ("1,234,567", None, 1234567),
        ("0,234", None, 0.234),
        ("1,234", "point", 1234),
        ("1,234", "comma", 1.234),
        ("1.234", "comma", 1234),
        ("1.234", None, 1.234),
    ],
)
def test_numbers(text, mark, value):
    assert number(text, "", "", mark) == value
