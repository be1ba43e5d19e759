"""LandXML's points, units and references."""

import pytest

from hybridsched import InputError, InputWarning, LocalStation
from tests.readers.stations.station_lists import MGA, assert_are_the_marks, lines, on_grid


def landxml(points, head=""):
    return f"<LandXML>{head}<CgPoints>{points}</CgPoints></LandXML>"


POINT = '<CgPoint name="{0}">{2} {1}</CgPoint>'
FEET = '<Units><Imperial linearUnit="foot"/></Units>'


def test_the_northing_is_first_and_a_local_grid_is_in_metres(read_list):
    text = landxml('<CgPoint name="A" pntSurv="control">2000 1000 5</CgPoint>', FEET)
    assert read_list(text, "a.xml", crs="local") == [LocalStation("A", 304.8, 609.6, control=True)]


def test_small_numbers_without_a_crs_are_not_taken_for_degrees(read_list):
    with pytest.raises(InputError, match=r"names no CRS.*--crs"):
        read_list(landxml(POINT.format("A", 10, 20)), "a.xml")


def test_a_unit_other_than_the_grids_is_converted(read_list):
    marks = [(name, x / 0.3048, y / 0.3048) for name, x, y in on_grid(MGA)]
    with pytest.warns(InputWarning, match='"foot", is not that of its grid'):
        assert_are_the_marks(read_list(landxml(lines(POINT, marks), FEET), "a.xml", crs=MGA))


def test_a_reference_is_a_second_name_or_only_a_member_of_a_group(read_list):
    references = '<CgPoint pntRef="A"/><CgPoint name="A" pntRef="A"/><CgPoint name="B" pntRef="A"/>'
    stations = read_list(landxml(references + POINT.format("A", 1, 2)), "a.xml", crs="local")
    assert stations == [LocalStation("B", 1, 2), LocalStation("A", 1, 2)]


def test_every_bad_point_is_reported(read_list):
    points = '<CgPoint name="A" pntRef="B"/><CgPoint name="B" pntRef="A"/><CgPoint pntRef="Z"/>'
    with pytest.raises(InputError) as caught:
        read_list(landxml(points + "<CgPoint>1</CgPoint>"), "a.xml", crs="local")
    assert [f"CgPoint {n}:" in str(caught.value) for n in (1, 2, 3, 4)] == [True] * 4


@pytest.mark.parametrize(
    ("unit", "latitude", "longitude"),
    [("decimal degrees", -0.5, 36.9), ("decimal dd.mm.ss", -0.3, 36.54), ("grads", -5 / 9, 41)],
)
def test_latitudes_and_longitudes_serve_where_no_grid_is_named(
    read_list, unit, latitude, longitude
):
    point = f'<CgPoint name="A" latitude="{latitude}" longitude="{longitude}">500 700</CgPoint>'
    units = f'<Units><Metric linearUnit="meter" latLongAngularUnit="{unit}"/></Units>'
    (station,) = read_list(landxml(point, units), "a.xml")
    assert (station.latitude, station.longitude) == pytest.approx((-0.5, 36.9))
