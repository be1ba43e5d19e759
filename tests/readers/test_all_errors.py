"""One run reports all the errors of a file, and none that only follows from another."""

import json
import re

import pytest

from hybridsched import InputError, Network, Session, Station, assess, read, read_standard


def assert_errors(action, *patterns):
    with pytest.raises(InputError) as caught:
        action()
    lines = str(caught.value).splitlines()
    assert len(lines) == len(patterns), lines
    for pattern in patterns:
        assert any(re.search(pattern, line) for line in lines), (pattern, lines)


def test_sessions(folder):
    text = "session,stations,after\nP,a a,\nQ,B c,Z\nQ,a C,\nR,,\nS,a B,,x\n"
    assert_errors(
        lambda: read(folder(sessions=text)),
        'row 2: station "a" is in session "P" twice',
        'row 3: station "B" .* mean "b". It is named 2 times',
        'row 3: session "Q" comes after "Z"',
        'row 4: session "Q" is listed twice',
        'row 4: station "C" .* mean "c"',
        'row 5: session "R" has no stations',
        'row 6: "x" lies beyond',
    )


def test_rules_for_working_days(folder):
    network = read(folder(sessions="session,R1,minutes,earliest\nP,a,long,\nQ,b,-1,noon\n"))
    assert [re.search(r"row \d", message)[0][-1] for message in network._day_errors] == [*"233"]


def test_baselines(folder):
    network = read(folder(baselines="session,from,to\nS1,a,c\nS1,b,b\nS7,a,b\nS2,b,c\nS2,c,b\n"))
    patterns = "row 2: station", "row 3: .*different", "row 4: .*no session", "row 6: .*independent"
    assert_errors(lambda: assess(network), *patterns)


@pytest.mark.parametrize(
    ("text", "patterns"),
    [
        (
            "min,a,b,c\na,0,x,-2\nb,1,0,\nc,y,z,0\n",
            ['row 2: .*"x"', "row 2: .*negative", "row 3: .*missing", '4: .*"y"', '4: .*"z"'],
        ),
        (
            "min,a,b,c\na,0,1,2\nB,1,0,3\nC,2,3,0\na,0,1,2\n",
            ['row 3: .* mean "b"', 'row 4: .* mean "c"', "row 5: .*row already"],
        ),
        (
            "from,to,km\na,b,x\na,c,-1\nb,c,1\nb,c,2\n,c,1\n",
            ['row 2: .*"x"', "row 3: .*negative", "row 5: .*Keep one", "row 6: .*no name"],
        ),
    ],
)
def test_travel(folder, text, patterns):
    assert_errors(lambda: read(folder(travel=text)), *patterns)


def test_a_json_network(tmp_path):
    sessions = [
        {"session": "P", "stations": ["a", "B"], "minuts": 5, "earliest": 9},
        {"session": "P", "stations": ["a", "a"]},
        {"stations": ["b"]},
    ]
    stations = [
        {"station": "a", "latitude": "north"},
        {"station": "b", "latitude": 91, "longitude": 0},
    ]
    travel = {"stations": ["a", "b"], "costs": [[0, "1"], [-1, 0]]}
    path = tmp_path / "job.json"
    path.write_text(
        json.dumps({"format": 1, "sessions": sessions, "stations": stations, "travel": travel})
    )
    assert_errors(
        lambda: read(path),
        *('mean "minutes"', "earliest: expected text", 'station "B" .* mean "b"', "listed twice"),
        *('"P" twice', '"session" is missing', "latitude: expected", '"longitude" is missing'),
        *("latitude 91", r"costs\[0\]\[1\]", "is negative"),
    )


def test_a_standard(tmp_path):
    (path := tmp_path / "own.toml").write_text('ocupations = 2\nlongest_km = -1\nskip = "a"\n')
    assert_errors(lambda: read_standard(path), 'mean "occupations"', "longest_km must", "skip must")


def test_tsplib(tmp_path):
    nodes = "NODE_COORD_SECTION\n1 0 x\n2 0\n9 0 0\n"
    (path := tmp_path / "a.tsp").write_text(
        f"TYPE: TSP\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: ATT\n{nodes}"
    )
    assert_errors(lambda: read(path), "line 5", "line 6", "line 7", "node 3 has no coordinates")


def test_thousands_of_unknown_stations_get_their_own_suggestions():
    stations = [Station(f"TP{n:04}", 0, 0) for n in range(5000)]
    sessions = [Session(str(n), [f"tp{n:04}"]) for n in range(4999, -1, -1)]
    with pytest.raises(InputError) as caught:
        Network(sessions, stations=stations)
    *lines, last = str(caught.value).splitlines()
    assert [line[-8:-2] for line in lines] == [f"TP{n}" for n in range(4999, 4899, -1)]
    assert last == "4,900 more errors are not listed."
