"""Station lists as people save them, map files too, give the same stations as a clean one."""

import pytest

from hybridsched import InputError, LocalStation
from tests.readers.stations.station_lists import (
    CLEAN,
    FORMS,
    MGA,
    assert_are_the_marks,
    geojson,
    on_grid,
)

ENTITIES = '<!DOCTYPE kml [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]><kml>&b;</kml>'


@pytest.mark.parametrize("name", FORMS)
def test_every_form_gives_the_same_stations(read_list, name):
    text, options = FORMS[name]
    assert_are_the_marks(read_list(text, name, **options))


def test_a_local_grid_is_plain_metres(read_list):
    assert read_list("Pt,E,N\nA,1000,5000\n", crs="local") == [LocalStation("A", 1000, 5000)]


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
def test_refusals_name_the_way_out(read_list, text, options, message):
    with pytest.raises(InputError, match=message):
        read_list(text, **options)


@pytest.mark.parametrize("options", [{"name_column": "Lag"}, {"columns": "Lag,Lon,Lat"}])
def test_a_named_heading_is_looked_up_in_one_way(read_list, options):
    assert read_list("Mark,LAG,Lat,Lon\nA,B,1,2\n", **options)[0].name == "B"
    with pytest.raises(InputError, match=r'there is no column "Lag"\. Did you mean "Lags"'):
        read_list("Mark,Lags,Lat,Lon\nA,B,1,2\n", **options)
