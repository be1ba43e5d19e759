"""Grids, zones, datums and geocentric coordinates put stations where they are, or say why not."""

import pytest
from pyproj import Transformer

from hybridsched import InputError, InputWarning

BRNO, GDANSK, KYOTO, PERTH = (16.6, 49.2), (18.6, 54.3), (135.8, 35.0), (115.9, -31.9)
PRETORIA, UPPSALA = (28.2, -25.7), (17.6, 59.9)


def project(crs, place):
    """The coordinates in the order in which the grid's definition lists them."""
    return Transformer.from_crs("EPSG:4326", crs).transform(*place[::-1])


def table(header, *rows):
    return "\n".join([f"Mark,{header}", *(f"M{i},{row}" for i, row in enumerate(rows))]) + "\n"


def assert_at(stations, *places):
    for station, place in zip(stations, places, strict=True):
        assert (station.longitude, station.latitude) == pytest.approx(place, abs=1e-6)


@pytest.mark.parametrize(
    ("crs", "place", "header", "columns"),
    [
        ("EPSG:31467", (9.2, 48.8), "X,Y", None),  # Gauss-Krüger
        ("EPSG:31467", (9.2, 48.8), "Y,X", None),  # The same, as a GIS writes it.
        ("EPSG:2177", GDANSK, "x,y", None),
        ("EPSG:2393", (21.6, 63.1), "X,Y", None),  # In the second of its two areas of use.
        ("EPSG:3006", UPPSALA, "X,Y", None),
        ("EPSG:21781", (7.4, 46.9), "Y,X", None),
        ("EPSG:2180", GDANSK, "X,Y", "Mark,Y,X"),
        ("EPSG:2180", GDANSK, "Northing,Easting", None),
        ("EPSG:5513", BRNO, "X,Y", None),
        ("EPSG:5513", BRNO, "X,Y", "Mark,Y,X"),
        ("EPSG:5513", BRNO, "X,Y", "Mark,X,Y"),
        ("EPSG:2065", BRNO, "Southing,Westing", None),
        ("EPSG:2053", PRETORIA, "Y,X", None),
        ("EPSG:2053", PRETORIA, "Y,X", "Mark,Y,X"),
        ("EPSG:27700", (-1.5, 52.5), "X,Y", None),
    ],
)
def test_axes_that_leave_no_doubt(read_list, crs, place, header, columns):
    text = table(header, "{},{}".format(*project(crs, place)))
    assert_at(read_list(text, crs=crs, columns=columns), place)


@pytest.mark.parametrize(
    ("crs", "place", "header", "sign", "message"),
    [
        ("EPSG:2180", GDANSK, "X,Y", 1, r"calls north X.* 54\.30° N, 18\.60° E"),
        ("EPSG:6674", KYOTO, "X,Y", 1, "calls north X"),
        ("EPSG:3067", (25.0, 62.0), "Y,X", 1, "X is read as north"),
        ("EPSG:5514", BRNO, "Y,X", -1, "signs are reversed"),
        ("EPSG:2053", PRETORIA, "Easting,Northing", -1, "signs are reversed"),
        ("EPSG:25832", (13.4, 52.5), "E,N", 1, "outside the area .* by up to 94 km"),
        ("EPSG:3828", (121.0, 24.0), "E,N", 1, "no datum shift"),
        ("+proj=utm +zone=33 +ellps=intl", BRNO, "E,N", 1, "no datum shift"),
        ("EPSG:4267", (-140.0, 25.0), "Lat,Lon", 1, "no datum shift"),  # It has some elsewhere.
    ],
)
def test_choices_and_doubts_are_warned_of(read_list, crs, place, header, sign, message):
    text = table(header, ",".join(str(sign * value) for value in project(crs, place)))
    with pytest.warns(InputWarning, match=message):
        assert_at(read_list(text, crs=crs), place)


def test_a_crs_that_is_found_by_part_of_its_name_is_named(read_list):
    text = table("E,N", "{},{}".format(*project(27700, (-1.5, 52.5))))
    with pytest.warns(InputWarning, match="is taken to be OSGB36 / British National Grid"):
        assert_at(read_list(text, crs="British National Grid"), (-1.5, 52.5))


def test_degrees_in_the_same_file_settle_which_is_north(read_list):
    north, east = project("EPSG:2180", GDANSK)
    for x, y in ((north, east), (east, north)):
        text = table("X,Y,Lon,Lat", f"{x},{y},18.6,54.3")
        assert_at(read_list(text, crs="EPSG:2180"), GDANSK)


def test_a_second_position_that_disagrees_is_warned_of(read_list):
    text = table("E,N,Lon,Lat", "{},{},115.9,-31.9".format(*project("EPSG:28350", PERTH)))
    with pytest.warns(InputWarning, match=r'"Lon", "Lat" put "M0" up to 56\d km from there'):
        read_list(text, crs="EPSG:28351")


@pytest.mark.parametrize(
    ("header", "west", "east", "crs"),
    [
        ("Zone", "50", "51", "EPSG:28350"),
        ("UTM zone", "50J", "51 J", "EPSG:32751"),
        ("MGA Zone", "MGA50", "MGA51", "EPSG:7850"),
        ("Zone,Hemisphere", "50,S", "51,S", "EPSG:32650"),
        ("EPSG", "32750", "EPSG:32751", None),
    ],
)
def test_each_row_is_read_in_its_own_zone(read_list, header, west, east, crs):
    places = (119.9, -30.0), (120.1, -30.0)
    rows = [
        "{},{},{}".format(zone, *project(code, place))
        for zone, code, place in zip((west, east), (32750, 32751), places, strict=True)
    ]
    assert_at(read_list(table(f"{header},Easting,Northing", *rows), crs=crs), *places)


def test_zones_without_a_crs(read_list):
    row = "{},{}".format(*project(32750, PERTH))
    with pytest.warns(InputWarning, match="taken to be on WGS84"):
        assert_at(read_list(table("Zone,E,N", f"50S,{row}")), PERTH)
    # At this northing, 50S could also be latitude band S, in China.
    for cells in (f"50,{row}", "50S,400000,4000000"):
        with pytest.raises(InputError, match="do not show the hemisphere"):
            read_list(table("Zone,E,N", cells))


@pytest.mark.parametrize(
    ("header", "cells", "crs", "message"),
    [
        ("E,N,Zone", ["50", "50"], "EPSG:28351", "read in that UTM zone and not in 51"),
        ("E,N,Zone", ["1", "2"], "EPSG:28350", "but all the stations are read in GDA94"),
        ("E,N,Zone", ["Coast", "Hills"], "local", "read in one local grid"),
        ("E,N,EPSG", ["28351", "28351"], "EPSG:28350", "but --crs EPSG:28350 is used"),
        ("E,N,Datum", ["GDA94", "AGD66"], "EPSG:28350", 'datum is given as "AGD66"'),
        ("E,N,Projection", ["MGA", "PCG"], "EPSG:28350", "several grids"),
        ("E,N,CRS", ["GDA94 / Vicgrid"] * 2, "EPSG:28350", "names GDA94 / Vicgrid, but"),
        ("E,N,Hemisphere", ["S", "S"], "EPSG:32650", "another hemisphere"),
        ("E (zone 51),N,Note", ["", ""], "EPSG:28350", "names zone 51"),
        ("E (ft),N (ft),Note", ["", ""], "local", 'said to be in "ft"'),
    ],
)
def test_columns_that_could_change_the_position(read_list, header, cells, crs, message):
    rows = [f"40{i}000,6470000,{cell}" for i, cell in enumerate(cells)]
    with pytest.warns(InputWarning, match=message):
        read_list(table(header, *rows), crs=crs)


def test_a_datum_column_beside_degrees(read_list):
    harmless = ["WGS 84", "NAD83(2011)", "NZGD2000", "NAVD88", "12.03.2027", ""]
    assert len(read_list(table("Lat,Lon,Datum", *(f"40,-100,{d}" for d in harmless)))) == 6
    text = table("Lat,Lon,Datum", "40,-100,NAD 27")
    with pytest.warns(InputWarning, match='"NAD 27", but the stations are read in WGS84'):
        read_list(text)
    assert read_list(text, crs="EPSG:4267")[0].longitude != -100


@pytest.mark.parametrize(
    ("header", "options"),
    [
        ("X,Y,Z", {}),
        ("ECEF X (m),ECEF Y (m),ECEF Z (m)", {}),
        ("X,Y,Z", {"crs": "EPSG:4978"}),
        ("U,V,W", {"columns": "Mark,U,V,W"}),
    ],
)
def test_geocentric_coordinates(read_list, header, options):
    xyz = Transformer.from_crs(4979, 4978, always_xy=True).transform(*KYOTO, 850)
    assert_at(read_list(table(header, "{},{},{}".format(*xyz)), **options), KYOTO)


def test_a_northing_as_long_as_the_radius_is_not_geocentric(read_list):
    [station] = read_list(table("X,Y,Z", "400000,6365000,25"), crs="EPSG:3006")
    assert 57 < station.latitude < 58


@pytest.mark.parametrize(
    ("text", "crs"),
    [
        ("geom;Mark\nPOINT Z (115.9 -31.9 20);A\n", None),
        ('Mark,shape\nA,"MULTIPOINT ((115.9 -31.9))"\n', None),
        ("Mark,WKT\nA,SRID=28350;Point({} {})\n", None),
        ("Mark,WKT\nA,POINT ({} {})\n", "EPSG:28350"),
    ],
)
def test_well_known_text(read_list, text, crs):
    assert_at(read_list(text.format(*project(28350, PERTH)), crs=crs), PERTH)


@pytest.mark.parametrize(
    ("text", "crs", "message"),
    [
        (table("E,N", "400000,5000000"), "EPSG:32600", "Name one of its zones"),
        (table("E,N", "400000,5000000"), "IAU_2015:49910", "cannot be converted"),  # Mars
        (table("E,N", "400000,5000000"), "EPSG:5703", "neither degrees nor a map grid"),
        (table("E,N", "400000,5000000"), "EPSG:4978", "needs X, Y and Z"),
        (table("X,Y,Z", "400000,5000000,20"), "EPSG:4978", "row 2: .* is not a position"),
        (table("WKT", "POINT (1 2)", "POINT EMPTY"), None, "row 3: .* is not one point"),
        (table("E,N,Zone", "4e5,5e6,33", "4e5,5e6,"), "EPSG:32633", "row 3: the zone is missing"),
    ],
)
def test_refusals(read_list, text, crs, message):
    with pytest.raises(InputError, match=message):
        read_list(text, crs=crs)
