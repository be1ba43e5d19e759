"""The same three stations, in each form in which people save them."""

import json

import pytest
from pyproj import Transformer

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
