"""Permanent stations, and the hours and days that a list gives each station."""

import datetime
import json

import pytest
from typer.testing import CliRunner

from hybridsched import Availability, InputError, InputWarning, read, read_stations, solve
from hybridsched.cli import app
from tests.readers.maps.map_files import write_layer

LIST = "station,lat,lon,{}\na,0,0,{}\nb,0,0.1,{}\nc,0.1,0,\n"
WITHOUT_C = "minutes,a,b\na,0,1\nb,1,0\n"


def permanent(stations):
    return [station.name for station in stations if station.permanent]


@pytest.mark.parametrize("heading", ["permanent", "Is Permanent", "Permanent station (Y/N)"])
@pytest.mark.parametrize(("yes", "no"), [("yes", ""), ("TRUE", "FALSE"), ("1", "0"), ("x", "-")])
def test_a_column_marks_permanent_stations(read_list, heading, yes, no):
    stations = read_list(LIST.format(heading, yes, no))
    assert permanent(stations) == ["a"]
    assert not any(station.control for station in stations)


@pytest.mark.parametrize(("heading", "cell"), [("Permanent mark", "yes"), ("type", "permanent")])
def test_a_permanent_monument_still_needs_a_receiver(read_list, heading, cell):
    assert permanent(read_list(LIST.format(heading, cell, ""))) == []


@pytest.mark.parametrize(
    ("heading", "cell", "message"),
    [
        ("permanent", "fixed", 'row 2: "fixed" is neither yes nor no'),
        ("permanant", "yes", 'Did you mean "permanent"'),
        ("CORS", "yes", 'head it "permanent"'),
        ("lsat day", "3", 'Did you mean "last day"'),
        ("hours", "10:00-14:00", '"earliest" and "latest"'),
    ],
)
def test_a_rule_that_is_not_read_gets_a_warning(read_list, heading, cell, message):
    with pytest.warns(InputWarning, match=message):
        assert permanent(read_list(LIST.format(heading, cell, ""))) == []


def test_a_map_marks_them_by_an_attribute_and_warns_of_other_rules(read_list):
    features = [
        {"properties": own, "geometry": {"type": "Point", "coordinates": [0, number / 10]}}
        for number, own in enumerate(
            [{"name": "a", "permanent": True}, {"name": "b", "permanent": False, "first_day": 2}]
        )
    ]
    with pytest.warns(InputWarning, match='not read: "first_day"'):
        assert permanent(read_list(json.dumps({"features": features}), "marks.geojson")) == ["a"]


def test_the_option_adds_to_the_column_and_refuses_an_unknown_name(folder, tmp_path):
    path = folder(stations=LIST.format("permanent", "yes", ""), sessions="session,stations\n1,a c")
    assert permanent(read_stations(path, permanent=["b"])) == ["a", "b"]
    assert permanent(read(path, permanent=["b"]).stations) == ["a", "b"]
    layer = write_layer(tmp_path / "marks.gpkg", [("a", 0, 0), ("b", 0, 1)], "EPSG:4326")
    assert permanent(read_stations(layer, permanent="b")) == ["b"]
    for reader in (read, read_stations):
        with pytest.raises(InputError, match=r'permanent station "B" is not in .*Did you mean "b"'):
            reader(path, permanent=["B"])


def test_a_network_with_only_a_travel_table_has_them_too(folder):
    assert read(folder(stations=None), permanent=["c"]).permanent == ("c",)
    network = read(folder(stations="station,permanent,latest,notes\nc,yes,,roof\nb,,15:00,\n"))
    assert (network.permanent, network.availability) == (
        ("c",),
        {"b": Availability(latest="15:00")},
    )
    with pytest.raises(InputError, match=r'stations.csv, row 2: station "C" is not in .*travel'):
        read(folder(stations="station,permanent\nC,yes\n"))


def test_a_permanent_station_needs_no_travel_costs_unless_it_is_the_base(folder):
    sessions = "session,stations\nS1,a c\nS2,b c\n"
    network = read(folder(sessions=sessions, travel=WITHOUT_C), permanent=["c"])
    assert solve(network, threads=1).cost == 1  # The one receiver moves between a and b.
    with pytest.raises(InputError, match='the base "c" is not in'):
        solve(network, base="c")


def test_hours_and_days_keep_their_row_for_messages(folder):
    text = "station,lat,lon,earliest,latest,first day,last day\n"
    text += "a,0,0,,,,\nb,0,1,9:00,15:00,,\nc,1,0,,,2,2027-03-04\n"
    network = read(folder(stations=text))
    assert network.availability == {
        "b": Availability(earliest="9:00", latest="15:00"),
        "c": Availability(first_day=2, last_day=datetime.date(2027, 3, 4)),
    }
    with pytest.raises(InputError, match=r"stations.csv, row 4: .* needs a working day"):
        solve(network)


def test_hours_that_are_notes_matter_only_to_working_days(folder):
    network = read(folder(stations=LIST.format("earliest", "ask the owner", "")))
    assert network.availability == {}
    with pytest.raises(InputError, match='row 2: the earliest time of station "a"'):
        solve(network, day="08:00-17:00", session_minutes=30)


@pytest.mark.slow
def test_the_command_shows_which_are_permanent(folder):
    arguments = ["stations", str(folder()), "--permanent", "b"]
    lines = CliRunner().invoke(app, arguments).stdout.splitlines()
    assert [line.endswith("yes") for line in lines[1:4]] == [False, True, False]
    entries = json.loads(CliRunner().invoke(app, [*arguments, "--json"]).stdout)["stations"]
    assert [entry.get("permanent") for entry in entries] == [None, True, None]
