"""Readers and writers: good files are understood, and bad ones are named by place and cause."""

import json

import numpy as np
import pytest

import hybridsched
from hybridsched import InputError, Network, Session, TravelTable, read, solve
from hybridsched.readers import files
from hybridsched.runtime.files import replacing
from hybridsched.writers.network_json import network_to_json


def table_of(network):
    size = len(network._travel.stations)
    rows, columns = np.divmod(np.arange(size * size), size)
    return network._travel._between(rows, columns).reshape(size, size).tolist()


def test_a_row_for_each_occupation_allows_spaces_and_keeps_zeros(folder):
    path = folder(
        sessions="session,station\n1,Old Mill\n2,007\n1,7\n",
        stations="station,latitude,longitude\nOld Mill,0,0\n007,0,1\n7,1,0\n",
        travel=None,
    )
    assert read(path).sessions == (Session("1", ["Old Mill", "7"]), Session("2", ["007"]))


def test_a_degree_of_the_equator_is_rounded_to_the_metre(folder):
    # 6,378,137 m × π / 180 = 111,319.49 m.
    result = solve(read(folder(sessions="session,stations\n1,a\n2,b\n", travel=None)))
    assert (result.cost, result.unit) == (111.319, "km")


def test_a_table_runs_from_row_to_column_whatever_the_order_of_its_rows(folder):
    network = read(folder(travel="hours,a,b,c\nc,5,6,\na,-,1,2\nb,3,9,4.5\n", stations=None))
    assert (table_of(network), network.unit) == ([[0, 1, 2], [3, 0, 4.5], [5, 6, 0]], "hours")


@pytest.mark.parametrize("delimiter", ";\t")
def test_other_delimiters_and_a_byte_order_mark(folder, delimiter):
    path = folder(sessions=f"\ufeffStations{delimiter}SESSION\r\n\r\na b{delimiter}1,5\r\n")
    assert read(path).sessions == (Session("1,5", ["a", "b"]),)


SESSIONS, STATIONS = "session,stations\n", "station,latitude,longitude\n"
TRAVEL = "min,a,b,c\na,0,1,2\nb,1,0,{}\nc,2,3,0\n"


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (
            {"sessions": SESSIONS + "1,a b\n\n2,a B\n"},
            r'sessions.csv, row 4: station "B".*mean "b"',
        ),
        ({"sessions": "session,station\n1,a\n1,x\n"}, r'row 3: station "x" is not in .*travel.csv'),
        ({"sessions": SESSIONS + "1,a a\n"}, r'row 2: station "a" is in session "1" twice'),
        ({"sessions": SESSIONS + "1,a\n1,b\n"}, r'row 3: session "1" is listed twice.*row 2'),
        ({"sessions": SESSIONS + "1,\n"}, r'row 2: session "1" has no stations'),
        ({"sessions": SESSIONS + ",a\n"}, r"row 2: a session has no name"),
        ({"sessions": SESSIONS + "1,a,x\n"}, r'row 2: station "x" is not in'),
        ({"sessions": SESSIONS + '1,"a\n'}, r"row 2: this is not valid CSV"),
        ({"sessions": SESSIONS}, r"sessions.csv: there are no sessions"),
        ({"sessions": ""}, r"sessions.csv: the file is empty"),
        ({"sessions": None}, r"is no sessions.csv"),
        ({"sessions": "when,where\n"}, r'no header .* "when", "where"'),
        ({"sessions": SESSIONS + "1," + " ".join(map(str, range(33)))}, r"row 2: .*limit is 32"),
        ({"sessions": SESSIONS + "1,a\n" * 50_001}, r"row 50002: .*limit of 50,000 sessions"),
        ({"stations": STATIONS + "a,91,0\n"}, r'stations.csv, row 2: latitude 91.0 of station "a"'),
        ({"stations": STATIONS + "a,0,nan\n"}, r"row 2: longitude nan"),
        (
            {"stations": STATIONS + "a,north,0\n"},
            r'row 2: the latitude .* "north", which is not an angle',
        ),
        ({"stations": STATIONS + "a,0,0\na,1,1\n"}, r'row 3: station "a" is listed twice'),
        ({"stations": None, "travel": None}, r"coordinates or a travel table"),
        (
            {"travel": TRAVEL.format(-4)},
            r'travel.csv, row 3: the cost -4 from "b" to "c" is negative',
        ),
        ({"travel": TRAVEL.format("")}, r'row 3: the cost from "b" to "c" is missing'),
        ({"travel": TRAVEL.format("inf")}, r"row 3: the cost inf .* not a finite number"),
        ({"travel": TRAVEL.format("1_0")}, r'row 3: .* "1_0", which is not a number'),
        ({"travel": TRAVEL.format("2e9")}, r"row 3: the cost 2000000000 .* above the limit"),
        ({"travel": "min,a,b\n"}, r"no header was found"),
        ({"travel": "min,a,a\na,0,0\n"}, r'row 1: station "a" heads two columns'),
    ],
    ids=lambda value: value[:40] if isinstance(value, str) else "",
)
def test_bad_folders(folder, tables, message):
    with pytest.raises(InputError, match=message):
        read(folder(**tables))


def test_a_file_past_the_limit_is_refused(folder, monkeypatch):
    monkeypatch.setattr(files, "MAX_FILE_BYTES", 10)
    with pytest.raises(InputError, match=r"\.csv: the file is past the limit"):
        read(folder())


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


def tsplib(tmp_path, size, body):
    path = tmp_path / "made.tsp"
    path.write_text(f"NAME: made\nTYPE : TSP (a remark)\nDIMENSION: {size}\n{body}\nEOF\n")
    return read(path)


@pytest.mark.parametrize(
    ("layout", "weights"),
    [
        ("FULL_MATRIX", "9 1 2 3 1 9 4 5\n2 4 9 6 3 5 6 9"),
        ("UPPER_ROW", "1 2 3 4 5 6"),
        ("LOWER_COL", "1 2 3 4 5 6"),
        ("LOWER_ROW", "1 2 4 3 5 6"),
        ("UPPER_COL", "1 2 4 3 5 6"),
        ("UPPER_DIAG_ROW", "0 1 2 3 0 4 5 0 6 0"),
        ("LOWER_DIAG_COL", "0 1 2 3 0 4 5 0 6 0"),
        ("LOWER_DIAG_ROW", "0 1 0 2 4 0 3 5 6 0"),
        ("UPPER_DIAG_COL", "0 1 0 2 4 0 3 5 6 0"),
    ],
)
def test_tsplib_tables(tmp_path, layout, weights):
    body = (
        f"EDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}\nEDGE_WEIGHT_SECTION\n{weights}"
    )
    network = tsplib(tmp_path, 4, body)
    assert table_of(network) == [[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]]
    assert solve(network).cost == 14  # Each of the three tours costs the same.


@pytest.mark.parametrize(
    ("rule", "point", "distance"),
    [
        ("EUC_2D", "10 10", 14),  # √200 = 14.14
        ("CEIL_2D", "10 10", 15),
        ("ATT", "10 10", 5),  # √20 = 4.47, rounded up
        ("GEO", "0 1.30", 167),  # 1° 30' of the equator is 166.99 km, plus one, cut off
    ],
)
def test_tsplib_distances(tmp_path, rule, point, distance):
    network = tsplib(tmp_path, 2, f"EDGE_WEIGHT_TYPE: {rule}\nNODE_COORD_SECTION\n1 0 0\n2 {point}")
    assert solve(network).cost == 2 * distance
    points, rounding, _ = network._travel._embedding()
    assert int(np.linalg.norm(points[0] - points[1]) + rounding) == distance


@pytest.mark.parametrize(
    ("size", "body", "message"),
    [
        (60_000, "", "line 3: DIMENSION"),
        (2, "EDGE_WEIGHT_TYPE: MAN_2D", "line 4: .*choose from EXPLICIT"),
        (2, "EDGE_WEIGHT_TYPE: GEO\nNODE_COORD_SECTION\n1 0 0", "node 2 has no coordinates"),
        (2, "EDGE_WEIGHT_TYPE: GEO\nNODE_COORD_SECTION\n1 0 0\n1 1 1", "line 7: .*repeated"),
        (2, "FIXED_EDGES_SECTION\n1 2", "line 4: FIXED_EDGES_SECTION is not supported"),
    ],
)
def test_bad_tsplib_files(tmp_path, size, body, message):
    with pytest.raises(InputError, match=message):
        tsplib(tmp_path, size, body)


@pytest.mark.parametrize("name", ["plan.csv", "plan.json"])
def test_awkward_names_survive_a_plan_file(tmp_path, name):
    names = ["=1+1", "'=x", "'tis", "-7", "007", 'a,"b"', "Žižkov", "two\nlines"]
    table = TravelTable(names, np.ones((8, 8)))
    sessions = [Session(name, names[n : n + 2]) for n, name in enumerate(names)]
    result = solve(Network(sessions, travel=table))
    hybridsched.write(result, tmp_path / name)
    assert hybridsched.read_plan(tmp_path / name) == result.plan
    if name == "plan.csv":
        text = (tmp_path / name).read_text(encoding="utf-8")
        assert text.count("=1+1") == text.count("'=1+1") > 0


def test_a_failed_write_leaves_the_old_file_and_no_draft(tmp_path):
    path = tmp_path / "plan.csv"
    path.write_text("old")

    def write_half():
        with replacing(path) as draft:
            draft.write_text("ne")
            raise OSError(28, "No space left on device")

    with pytest.raises(InputError, match="no space left"):
        write_half()
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("plan.csv", "old")]
