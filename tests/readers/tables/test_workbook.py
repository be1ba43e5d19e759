"""A workbook's cells are read as the spreadsheet shows them, in every format."""

import datetime
import shutil
import subprocess
import zipfile

import openpyxl
import pytest

from hybridsched import InputError, InputWarning, read, read_plan, read_stations
from hybridsched.readers.tables.workbook import load_sheets
from tests.readers.helpers import table_of
from tests.readers.maps.map_files import WORKBOOK_WRITERS, write_ods, write_xlsx
from tests.readers.stations.station_lists import MARKS, assert_are_the_marks

pytestmark = pytest.mark.filterwarnings("error::hybridsched.InputWarning")
STATIONS = [["Mark", "Lat", "Lon"], *MARKS]
SESSIONS = [["session", "station"], [1, (7, "000")], [1, 12], [2, 12], [2, "007"]]
TRAVEL = [["minutes", (7, "000"), 12], ["007", 0, 1.5], [12, 2.25, 0]]


@pytest.fixture(params=WORKBOOK_WRITERS)
def write(request, tmp_path):
    path = tmp_path / f"job{request.param}"
    return lambda sheets, **options: WORKBOOK_WRITERS[request.param](path, sheets, **options)


def rewrite(path, *replacements):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, part in parts.items():
            for old, new in replacements:
                part = part.replace(old, new)
            archive.writestr(name, part)
    return path


def test_a_workbook_keeps_names_as_they_are_shown(write):
    names = [(7, "000"), MARKS[1][0], 12.0]
    marks = [[None, name, *mark[1:]] for name, mark in zip(names, MARKS, strict=True)]
    control = [[None, "Marks"], [], [None, "Mark", "Lat", "Lon"], *marks]
    assert_are_the_marks(read_stations(write({"Notes": [["About this job"]], "Control": control})))


def test_a_workbook_holds_a_whole_network(write):
    network = read(write({"Sessions": SESSIONS, "Stations": STATIONS, "Travel": TRAVEL}))
    sessions = [(session.name, *session.stations) for session in network.sessions]
    assert sessions == [("1", "007", "12"), ("2", "12", "007")]
    assert table_of(network) == [[0, 1.5], [2.25, 0]]


def test_a_hidden_station_is_read_with_one_warning(write):
    with pytest.warns(InputWarning, match=r'hidden row 3 \("Příbram 2"\) is read') as caught:
        assert_are_the_marks(read_stations(write({"Marks": STATIONS}, hidden=[3])))
    assert len(caught) == 1


def test_a_filtered_plan_keeps_the_sessions_that_are_done(write):
    rows = [["session", "R1", "R2", "status"], ["S1", "a", "b", "done"], ["S2", "b", "c"]]
    with pytest.warns(InputWarning, match=r'hidden row 2 \("S1"\)'):
        plan = read_plan(write({"Plan": rows}, hidden=[2]))
    assert [(step.session, step.status) for step in plan.steps] == [("S1", "done"), ("S2", "")]


def test_an_error_in_a_hidden_row_says_that_it_is_hidden(write):
    with pytest.warns(InputWarning), pytest.raises(InputError, match="hidden row 5: "):
        read_stations(write({"Marks": [*STATIONS, ["X", "lost", 1]]}, hidden=[5]))


def test_hidden_rows_that_are_empty_or_not_read_get_no_warning(write):
    sheets = {"Notes": [["a"], ["b"]], "Stations": [STATIONS[0], [], *MARKS]}
    assert_are_the_marks(read_stations(write(sheets, hidden=[2])))


def test_a_hidden_table_is_not_left_out_in_silence(tmp_path):
    sheets = {"sessions": SESSIONS, "stations": STATIONS, "travel": TRAVEL}
    book = openpyxl.load_workbook(path := write_xlsx(tmp_path / "job.xlsx", sheets))
    book["travel"].sheet_state = "hidden"
    book.save(path)
    with pytest.warns(InputWarning, match='"travel": this sheet is hidden'):
        assert read(path).unit == "km"


def test_strict_open_xml(tmp_path):
    old, new = b"http://schemas.openxmlformats.org/%s/2006/", b"http://purl.oclc.org/ooxml/%s/"
    path = write_xlsx(tmp_path / "marks.xlsx", {"Marks": STATIONS})
    rewrite(path, *((old % part, new % part) for part in (b"spreadsheetml", b"officeDocument")))
    assert_are_the_marks(read_stations(path))


def test_repeated_cells_are_read_within_a_limit(tmp_path):
    path = write_ods(tmp_path / "marks.ods", {"Marks": STATIONS})
    rewrite(
        path,
        (b"<table:table-row ", b'<table:table-row table:number-rows-repeated="900000" '),
        (b"<table:table-cell ", b'<table:table-cell table:number-columns-repeated="5000" '),
    )
    with pytest.raises(InputError, match="unpacks past the limit"):
        read_stations(path)


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
@pytest.mark.parametrize("suffix", ["xls", "ods"])
def test_what_libreoffice_saves_reads_like_the_original(tmp_path, suffix):
    times = [datetime.date(2026, 3, 2), datetime.time(8, 30), datetime.datetime(2026, 3, 2, 9, 5)]
    rows = [[], [None, (7, "000"), "007", 1.5, 3, 3, "a  b"], [*times, "=1/0"], ["x"], ["x"]]
    original = write_xlsx(tmp_path / "job.xlsx", {"Log": rows}, hidden=[4])
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    line = ["soffice", profile, "--headless", "--convert-to", suffix, original.name]
    subprocess.run(line, cwd=tmp_path, check=True, capture_output=True, timeout=300)
    with pytest.warns(InputWarning, match="hidden row 4 "):
        found = [row.cells for row in load_sheets(tmp_path / f"job.{suffix}")["log"].rows()]
    assert found == [
        ["", "007", "007", "1.5", "3", "3", "a  b"],
        ["2026-03-02", "08:30:00", "2026-03-02 09:05:00", "#DIV/0!"],
        ["x"],
        ["x"],
    ]
