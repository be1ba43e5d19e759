"""Networks from folders, workbooks and separate files. Bad ones are named by place and cause."""

import json

import openpyxl
import pytest

from hybridsched import InputError, InputWarning, read, solve
from tests.readers.helpers import table_of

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


def test_a_degree_of_the_equator_is_rounded_to_the_metre(folder):
    # 6,378,137 m × π / 180 = 111,319.49 m.
    result = solve(read(folder(sessions="session,stations\n1,a\n2,b\n", travel=None)))
    assert (result.cost, result.unit) == (111.319, "km")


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
    assert json.loads(done.stdout)["status"] == "optimal"
    assert "Warning" not in done.stderr
    assert len(json.loads(command("stations", "survey.xlsx", "--json").stdout)["stations"]) == 10


def test_files_by_option_with_warnings_on_standard_error(command, folder):
    folder(stations="Name,Mark,Lat,Lon\nx,a,0,0\ny,b,0,1\nz,c,1,0\n")
    files = ["--sessions", "network/sessions.csv", "--stations", "network/stations.csv"]
    done = command("solve", *files, "--json", "--out", "plan.xlsx")
    assert json.loads(done.stdout)["unit"] == "km"
    assert done.stderr.startswith('Warning: network/stations.csv: names come from "Mark"')
    assert command("check", *files, "plan.xlsx").stdout.startswith("The plan is valid")


def test_a_workbook_is_opened_once_for_each_reading(tmp_path, monkeypatch):
    opened, load = [], openpyxl.load_workbook

    def counting_load(file, **options):
        opened.append(file)
        return load(file, **options)

    monkeypatch.setattr(openpyxl, "load_workbook", counting_load)
    for count, cost in enumerate((5, 7), 1):
        book = openpyxl.Workbook()
        for title, rows in {
            "sessions": [["session", "stations"], ["S1", "a b"]],
            "stations": [["station", "lat", "lon"], ["a", 0, 0], ["b", 0, 1]],
            "travel": [["from", "to", "km"], ["a", "b", cost]],
            "baselines": [["session", "from", "to"], ["S1", "a", "b"]],
        }.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / "job.xlsx")
        # The second reading sees the new cost, so nothing is kept from the first.
        assert table_of(read(tmp_path / "job.xlsx")) == [[0, cost], [cost, 0]]
        assert len(opened) == count


def test_working_days_say_that_typed_dates_are_not_kept(folder):
    network = read(folder(sessions="date,session,stations\n2027-05-03,P,a b\n"))
    with pytest.warns(UserWarning, match='does not keep "date"'):
        solve(network, day="08:00-17:00", session_minutes=30)


def test_comments_and_rows_that_are_too_long_in_any_table(folder):
    network = read(folder(sessions=SESSIONS + "# the first day\nS1,a b\n// the second\n#2,b c\n"))
    assert [session.name for session in network.sessions] == ["S1", "#2"]
    with pytest.raises(InputError, match=r"(?s)row 2: .* beyond .*row 3: .* beyond"):
        read(folder(sessions="session,station\n1,a,x\n1,b,y\n"))


def test_options_for_stations_say_when_there_are_none(folder):
    with pytest.warns(InputWarning, match="no station list, so --crs is not used"):
        read(folder(stations=None), crs="local")


@pytest.mark.parametrize(
    ("tables", "option", "cause"),
    [
        ({}, {"fill_gaps": True}, "no move is missing"),
        ({"travel": None}, {"fill_gaps": True}, "there is no travel table"),
        ({}, {"encoding": "cp1250"}, "all the text is ASCII or Unicode"),
        ({}, {"layer": "marks"}, "a table has no layers"),
    ],
)
def test_a_reading_option_without_effect_says_why(folder, tables, option, cause):
    with pytest.warns(InputWarning, match=f"{cause}, so --.* is not used"):
        read(folder(**tables), **option)


def test_an_encoding_that_one_file_needs_is_not_called_unused(folder, recwarn):
    path = folder()
    (path / "sessions.csv").write_bytes("session,stations\nČ1,a b\n".encode("cp1250"))
    assert read(path, encoding="cp1250").sessions[0].name == "Č1"
    assert not recwarn
