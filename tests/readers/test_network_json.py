"""Networks as one JSON file."""

import json

import pytest

from hybridsched import InputError, read
from hybridsched.writers.network_json import network_to_json
from tests.readers.helpers import table_of


def test_a_json_network_holds_the_same_as_a_folder(folder, tmp_path):
    network, path = read(folder()), tmp_path / "same.json"
    path.write_text(network_to_json(network))
    same = read(path)
    assert (same.sessions, same.stations, same.unit) == (
        network.sessions,
        network.stations,
        "minutes",
    )
    assert table_of(same) == table_of(network)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format": 2}, "reads format 1, and the file has 2"),
        ({"format": None}, '"format" is missing'),
        ({"sesions": []}, 'Did you mean "sessions"'),
        (
            {"sessions": [{"session": 7, "stations": ["a"]}]},
            r"sessions\[0\].session: expected text",
        ),
        ({"travel": {"stations": ["a", "b"], "costs": [[0, "1"], [1, 0]]}}, r"costs\[0\]\[1\]"),
        ({"travel": {"stations": ["a", "b"], "costs": [[0, 1], [1]]}}, r"costs\[1\]: there are 1"),
        ({"base": "z"}, 'the base "z"'),
    ],
)
def test_bad_json_networks(folder, tmp_path, change, message):
    path = tmp_path / "bad.json"
    path.write_text(json.dumps(json.loads(network_to_json(read(folder()))) | change))
    with pytest.raises(InputError, match=message):
        read(path)


def test_a_json_network_holds_every_rule_of_a_folder(folder, tmp_path):
    tables = {
        "sessions": "session,stations,minutes,first day,last day,after\n"
        "S1,a b,0,2,2027-03-04,\nS2,b c,,,,S1\n",
        "stations": "station,lat,lon,permanent,control,setup,walk,latest,last day\n"
        "a,0,0,yes,yes,,,,\nb,0,1,,,5,9,15:00,2027-03-05\n",
        "calendar": "day,hours,base,absent\n2027-03-02,off,,\n3,08:00-12:00,b,R2\n",
    }
    network, path = read(folder(**tables), permanent=["c"]), tmp_path / "same.json"
    path.write_text(network_to_json(network))
    same = read(path)
    for rule in (
        "sessions",
        "permanent",
        "setup_minutes",
        "walk_minutes",
        "availability",
        "calendar",
    ):
        assert getattr(same, rule) == getattr(network, rule), rule
        assert getattr(same, rule)
    assert [(s.control, s.permanent) for s in same.stations] == [(True, True), (False, False)]


def test_the_option_makes_a_station_of_a_json_network_permanent(folder, tmp_path):
    (path := tmp_path / "same.json").write_text(network_to_json(read(folder())))
    network = read(path, permanent=["a"])
    assert (network._occupied(network.sessions[0]), network.stations[0].permanent) == (("b",), True)
    with pytest.raises(InputError, match='"S1" has only permanent stations'):
        read(path, permanent=["a", "b"])


def test_each_bad_day_in_a_json_network_is_named_by_its_key(folder, tmp_path):
    document = json.loads(network_to_json(read(folder())))
    document["sessions"][0]["first_day"] = 1.5
    document["availability"] = {"a": {"lastday": 2}, "b": {"latest": "late"}}
    document["calendar"] = [{"day": 1, "hours": "off"}, {"hours": "08:00-12:00"}]
    (path := tmp_path / "bad.json").write_text(json.dumps(document))
    with pytest.raises(InputError) as caught:
        read(path)
    places = [line.split(", ")[1].split(":")[0] for line in str(caught.value).splitlines()]
    assert places == [
        "sessions[0]",
        "availability.a",
        "availability.b",
        "calendar[0]",
        "calendar[1]",
    ]
