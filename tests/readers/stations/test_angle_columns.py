"""Angles that are spread over columns, signed from elsewhere, or packed as DD.MMSS."""

import pytest

from hybridsched import InputError, InputWarning, read

PACKED = "Mark,Lat,Lon\nA,-27.2815,153.0130\nB,-27.4345,152.4712\nC,-27.5951,152.3324\n"


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Lat,Lon", "0.51-,70.25-"),
        ("Lat,Lon", "-0.51,289.75"),
        ("Lat,Lon", "0 -30 -36,-70 -15 -0"),
        ("Lat deg,Lat min,Lat sec,Lon deg,Lon min,Lon sec", "0,-30,36,70-,15,"),
        ("Lat deg,Lat min,Lat sec,Lon deg,Lon min,Lon sec", "-0,30,36,-70,15,0"),
        ("Lat D,Lat M,Lat S,Lon D,Lon M,Lon S", "-0,30,36,-70,15,0"),
        ("Lat,Min,Sec,Hem,Lon,Min,Sec,Hem", "0,30,36,S,70,15,0,W"),
        ("Lat,Lon,Hemisphere", "0.51,70.25,SW"),
        ("Lat,,Lon,Dir", "0.51,South,70.25,West"),
        ("Lat,Lat NS,Lon,Lon EW", "0.51,S,70.25,W"),
        ("Lat (S),Lon (W)", "0.51,70.25"),
        ("Lat (S),Lon (W)", "-0.51,-70.25"),
        ("Lat (south negative),Lon (west positive)", "-0.51,70.25"),
        ("Lat (DD.MMSSsss),Lon (D.MS)", "0.3036 S,70.15W"),
        ("Lat DMS,Lon DMS", "-003036,-701500.0"),
    ],
)
def test_a_station_to_the_south_and_west(read_list, header, row):
    [station] = read_list(f"Mark,{header}\nA,{row}\n")
    assert (station.latitude, station.longitude) == pytest.approx((-0.51, -70.25))


def test_west_positive_longitudes_may_cross_the_meridian(read_list):
    stations = read_list("Mark,Lat,Lon (W)\nA,51,0.1\nB,51,-0.1\n")
    assert [station.longitude for station in stations] == [-0.1, 0.1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Mark,Lat,Lado,Lon\nA,12.5,S,70.5\n", '"Lado" may give the hemisphere'),
        ("Mark,Lat,Lon,Hemisferio\nA,12.5,70.5,Sur\n", '"Hemisferio" is not used'),
        ("Mark,Lat,Lon deg,Lon min\nA,51,0,50\nB,51,-1,5\n", "If -0 was meant"),
        ("Mark,Lat,Lon,Height,Note\nA,51,125,7,25\n", "decimal commas"),
        ("Mark Lat Lon Height Note\nA 51 12 7 25\n", "If they have minutes"),
        ("Mark,Lat (rad),Lon (rad)\nA,0.8,0.1\n", 'not in "rad"'),
        ("Mark,Lat (ED50),Lon (ED50)\nA,40.5,-3.5\n", 'datum is given as "ED50"'),
        (PACKED, r"all look like DD\.MMSS.*--angles dms"),
    ],
)
def test_doubtful_angles_are_warned_of(read_list, text, message):
    with pytest.warns(InputWarning, match=message):
        read_list(text)


def test_the_option_says_how_to_read_packed_angles(read_list, folder):
    assert read_list(PACKED, angles="decimal")[0].latitude == -27.2815
    assert read_list(PACKED, angles="dms")[0].latitude == pytest.approx(-(27 + 28 / 60 + 15 / 3600))
    network = read(folder(stations=PACKED.lower()), angles="dms")
    assert network.stations[0].longitude == pytest.approx(153.025)
    with pytest.raises(InputError, match=r"row 2: .* minutes or seconds are out of range"):
        read_list("Mark,Lat,Lon\nA,-27.7815,153.01\n", angles="dms")


def test_one_value_that_cannot_be_packed_ends_the_doubt(read_list):
    assert len(read_list(PACKED + "D,-27.2875,153.01\n")) == 4


def test_the_option_says_when_it_has_no_effect(read_list):
    with pytest.warns(InputWarning, match="--angles is not used"):
        read_list("Mark,E,N\nA,1,2\n", crs="local", angles="dms")
    with pytest.warns(InputWarning, match="--angles is not used"):
        read_list('<gpx><wpt lat="1" lon="2"><name>A</name></wpt></gpx>', "a.gpx", angles="dms")
