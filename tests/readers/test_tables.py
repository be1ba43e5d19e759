"""Sessions and travel in each of their forms, and networks from workbooks and separate files."""

import json

import openpyxl
import pytest

from hybridsched import InputError, InputWarning, Session, read, solve
from tests.readers.test_networks import table_of

SPACED = "station,latitude,longitude\nOld Mill,0,0\n1,0,0.1\nc,0.1,0\n"
SYMMETRIC = [[0, 1.5, 2], [1.5, 0, 3], [2, 3, 0]]


@pytest.mark.parametrize(
    "text",
    [
        "Session list, 2026\nSESSION,R1,R2,R3,Notes\nS1,Old Mill,1.0,c,wet\nS2,-,1,c,\n",
        "Session ID;Receiver A;Receiver B;Receiver C\nS1;Old Mill;1;c\nS2;1;;c\n",
        "Session,Receiver,Mark\nS1,x,Old Mill\nS2,x,1\nS1,y,1\nS1,z,c\nS2,y,c\n",
        'Name,Stations\nS1,"Old Mill, 1, c"\nS2,1 c\n',
        "session,stations\nS1,Old Mill,1,c\nS2,1;c\n",
    ],
)
def test_forms_of_sessions(folder, text):
    sessions = read(folder(sessions=text, stations=SPACED, travel=None)).sessions
    assert sessions == (Session("S1", ["Old Mill", "1", "c"]), Session("S2", ["1", "c"]))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "Session,Day,North crew,South crew\nS1,1,a,b\n",
            'as receivers.*"North crew", "South crew"',
        ),
        ("Session,Station\nS1,a\n,b\n", "continue the one above"),
    ],
)
def test_a_reading_that_takes_judgement_is_announced(folder, text, message):
    with pytest.warns(InputWarning, match=message):
        assert read(folder(sessions=text)).sessions == (Session("S1", ["a", "b"]),)


@pytest.mark.parametrize(
    "text",
    [
        "Driving times\nminutes;a;b;c\na;0;1,5;2\nb;1,5;0;3\nc;2;3;0\n",
        "minutes,a,b,c\na,0\nb,1.5,0\nc,2,3,0\n",
        ",From/To (min),a,b,c\n,a,-,1.5,2\n,b,,-,3\n",
        "minutes,a,b\nb,1.5\nc,2,3\n",
        "From,To,Time (min)\na,b,1.5\na,c,2\nc,b,3\n",
        'origin,destination,minutes\na,b,"1,5"\nb,a,"1,5"\na,c,2\nc,a,2\nb,c,3\nc,b,3\na,a,0\n',
    ],
)
def test_forms_of_travel(folder, text):
    network = read(folder(travel=text))
    assert (table_of(network), network.unit) == (SYMMETRIC, "minutes")


def test_gaps_are_named_or_filled_by_shortest_paths(folder):
    path = folder(travel="from,to,km\na,b,1\nb,a,9\nb,c,2\nc,a,4\n")
    with pytest.raises(InputError, match=r'from "a" to "c" is missing.*--fill-gaps'):
        read(path)
    # b to a stays 9 as given, although the way through c is 6.
    assert table_of(read(path, fill_gaps=True)) == [[0, 1, 3], [9, 0, 2], [4, 5, 0]]
    with pytest.raises(InputError, match="No path joins them"):
        read(folder(travel="from,to,km\na,b,1\nc,d,1\n"), fill_gaps=True)


def test_a_pair_given_twice_must_agree(folder):
    with pytest.raises(InputError, match=r"row 3: .* is 2 here and 1 above"):
        read(folder(travel="from,to,km\na,b,1\na,b,2\n"))


def test_a_workbook_and_separate_files_hold_the_same_as_a_folder(folder, tmp_path):
    home, book = folder(), openpyxl.Workbook()
    parts = {part: home / f"{part}.csv" for part in ("travel", "sessions", "stations")}
    for part, path in parts.items():
        sheet = book.create_sheet(part.title())
        for line in path.read_text().splitlines():
            sheet.append([int(cell) if cell.isdigit() else cell for cell in line.split(",")])
    book.save(tmp_path / "job.xlsx")
    clean = read(home)
    for same in (read(tmp_path / "job.xlsx"), read(**parts)):
        assert (same.sessions, same.stations, table_of(same)) == (
            clean.sessions,
            clean.stations,
            table_of(clean),
        )


def test_a_local_grid_is_solved_in_km(folder):
    path = folder(
        sessions="session,stations\n1,a\n2,b\n", stations="pt,x,y\na,0,0\nb,300,400\n", travel=None
    )
    assert solve(read(path, crs="local")).cost == 0.5


def test_the_template_solves_and_is_not_overwritten(command):
    assert [command("init").returncode for _ in "12"] == [0, 2]
    done = command("solve", "survey.xlsx", "--json")
    assert (done.stderr, json.loads(done.stdout)["status"]) == ("", "optimal")
    assert len(json.loads(command("stations", "survey.xlsx", "--json").stdout)["stations"]) == 10


def test_files_by_option_with_warnings_on_standard_error(command, folder):
    folder(stations="Name,Mark,Lat,Lon\nx,a,0,0\ny,b,0,1\nz,c,1,0\n")
    files = ["--sessions", "network/sessions.csv", "--stations", "network/stations.csv"]
    done = command("solve", *files, "--json", "--out", "plan.xlsx")
    assert json.loads(done.stdout)["unit"] == "km"
    assert done.stderr.startswith('Warning: network/stations.csv: names come from "Mark"')
    assert command("check", *files, "plan.xlsx").stdout.startswith("The plan is valid")
