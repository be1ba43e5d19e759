"""DynAdjust's station files, in each type of coordinates."""

import random

import pytest
from pyproj import Geod, Transformer

from hybridsched import InputError, InputWarning

HEADER = "!#=DNA 3.01 STN    02.03.2026       GDA2020    01.01.2020{:10}\n* Synthetic marks\n"


def packed(degrees):
    minutes, millionths = divmod(round(abs(degrees) * 3600e6), 60_000_000)
    return f"{'-' * (degrees < 0)}{minutes // 60}.{minutes % 60:02}{millionths:08}"


def coordinates(kind, longitude, latitude):
    """The three coordinates and the zone."""
    if kind.upper() == "LLH":
        return packed(latitude), packed(longitude), "45.0", ""
    zone, is_north = int(longitude + 180) // 6 + 1, latitude > 0
    crs = 4978 if kind == "XYZ" else (32600 if is_north else 32700) + zone
    axes = Transformer.from_crs(4979, crs, always_xy=True).transform(longitude, latitude, 45)
    return *(f"{axis:.4f}" for axis in axes), "" if kind == "XYZ" else f"{'N' * is_north}{zone}"


def dna(records):
    line = "{:20}{} {}{:>20}{:>20}{:>20}{:>3} 12 Hill Road\n"
    return HEADER.format(len(records)) + "".join(line.format(*record) for record in records)


def dynaml(records):
    station = (
        "<DnaStation><Name>{0}</Name><Constraints>{1}</Constraints><Type>{2}</Type><StationCoord>"
        "<Name>{0}</Name><XAxis>{3}</XAxis><YAxis>{4}</YAxis><Height>{5}</Height>"
        "<HemisphereZone>{6}</HemisphereZone></StationCoord></DnaStation>"
    )
    stations = "".join(station.format(*record) for record in records)
    return f'<DnaXmlFormat referenceframe="GDA2020">{stations}</DnaXmlFormat>'


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("write", "name"), [(dna, "a.stn"), (dynaml, "a.xml")])
def test_random_marks_of_mixed_types_come_back_within_a_metre(read_list, write, name, seed):
    rng = random.Random(seed)
    middle = [(144, -37), (0, 0), (-72, 44), (18, -34)][seed]  # Each is on the edge of a zone.
    places = [[axis + rng.uniform(-0.5, 0.5) for axis in middle] for _ in range(8)]
    names = ["007", "CFF HILL", "A NAME OF 20 LETTERS", *"DEFGH"]
    records = [
        (name, rng.choice(["FFF", "CCC", "CCF"]), kind, *coordinates(kind, *place))
        for name, kind, place in zip(names, ["LLH", "LLh", "XYZ", "UTM"] * 2, places, strict=True)
    ]
    for s, record, place in zip(read_list(write(records), name), records, places, strict=True):
        assert (s.name, s.control) == (record[0], record[1] != "FFF")
        assert Geod(ellps="WGS84").inv(s.longitude, s.latitude, *place)[2] < 1


def test_a_description_is_not_taken_for_a_missing_zone(read_list):
    with pytest.raises(InputError, match='line 3: the UTM zone is ""'):
        read_list(dna([("A", "FFF", "UTM", 320000, 5800000, 1, "")]), "a.stn")


def test_decimal_degrees_that_cannot_be_packed_are_refused(read_list):
    with pytest.raises(InputError, match=r"latitude, as DDD\.MMSS.*out of range"):
        read_list(dna([("A", "FFF", "LLH", -37.81, 144.5, 1, "")]), "a.stn")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("GDA2020", "ITRF2014", "taken as southern"),
        ("GDA2020", "GDA2020" + " " * 20 + "2\n*", "header counts 2 stations"),
        ("FFF", "FFC", "not taken as control"),
    ],
)
def test_what_is_doubtful_is_said(read_list, old, new, message):
    text = dna([("A", "FFF", "UTM", 320000, 5800000, 1, "55")]).replace(old, new)
    with pytest.warns(InputWarning, match=message):
        (station,) = read_list(text, "a.stn")
    assert (round(station.latitude), station.control) == (-38, False)
