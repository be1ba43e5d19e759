"""The calendar, as a file or a sheet, and tables of the same name that serve another purpose."""

import datetime
import warnings

import pytest

from hybridsched import CalendarDay, InputError, InputWarning, Result, read
from hybridsched.readers.options import Reading
from hybridsched.readers.station_lists import load_station_list
from hybridsched.writers.registry import require_output
from tests.readers.maps.map_files import write_ods, write_xls, write_xlsx

pytestmark = pytest.mark.filterwarnings("error::hybridsched.InputWarning")
MARCH_2 = datetime.date(2027, 3, 2)
HEADER = "day,hours,base,absent\n"
EXPECTED = (
    CalendarDay(1, hours="08:00-12:00 13:00-17:00"),
    CalendarDay(MARCH_2, hours="off"),
    CalendarDay(3, base="c", absent=["R1", "R2"]),
)
NETWORK = {
    "sessions": [["session", "stations"], ["S1", "a b"], ["S2", "b c"]],
    "stations": [["station", "lat", "lon"], ["a", 0, 0], ["b", 0, 0.1], ["c", 0.1, 0]],
}


def workbook(tmp_path, rows, write=write_xlsx, suffix="xlsx"):
    write(path := tmp_path / f"job.{suffix}", NETWORK | {"Calendar": rows})
    return path


@pytest.mark.parametrize(
    "text",
    [
        HEADER + "1,08:00-12:00 13:00-17:00,,\n2027-03-02,off,,\n3,,c,R1 R2\n",
        HEADER + 'Day 1,08:00-12:00 13:00-17:00\n2 Mar 2027,OFF,-,-\n\n3.0,,c,"r1, r2"\n',
        "Our days\n\nAbsent receivers;Date;Office;Working hours;Notes\n"
        ";1;;08:00-12:00 13:00-17:00;lunch\n;46448;;Off;holiday\nR 1 and 2;3;c\n",
    ],
)
def test_a_calendar_is_read_however_it_is_typed(folder, text):
    calendar = read(folder(calendar=text)).calendar
    assert calendar == EXPECTED
    assert "calendar.csv, row" in calendar[0]._place


@pytest.mark.parametrize(
    ("write", "suffix"), [(write_xlsx, "xlsx"), (write_xls, "xls"), (write_ods, "ods")]
)
def test_a_workbook_has_it_as_a_sheet(tmp_path, write, suffix):
    rows = [["day", "hours", "base", "absent"], [1, "08:00-12:00 13:00-17:00"]]
    rows += [[MARCH_2 if suffix == "xlsx" else "2027-03-02", "off"], [3, "", "c", "R1 R2"]]
    path = workbook(tmp_path, rows, write, suffix)
    assert read(path).calendar == EXPECTED
    assert tuple(load_station_list(path, Reading()).calendar) == EXPECTED


def test_every_bad_row_is_reported_with_those_of_the_sessions(folder):
    rows = {
        "0,08:00-12:00,,": "a day's number from 1",
        "2027-02-30,off,,": "not a date",
        "2,holiday,,": 'or "off"',
        "3,08:00-25:00,,": "not a time of day",
        "4,off,,": "Give its date",
        "5,,cc,": 'base "cc" is not one of the stations',
        ",08:00-12:00,,": "the day is missing",
        "6,08:00-12:00,13:00-17:00,": "by a space",
        "2027-03-02,off,a,": "can have no base",
        "7,,a,": "",
        "7,,,R1": "day 7 is listed twice",
        "8,,a,R1,R2": "beyond the header",
    }
    path = folder(calendar=HEADER + "\n".join(rows), sessions="session,stations\nS1,a a\n")
    with pytest.raises(InputError) as caught:
        read(path)
    lines = str(caught.value).splitlines()
    assert "sessions.csv, row 2" in lines[0]
    for number, cause in enumerate(rows.values(), 2):
        own = [line for line in lines if line.startswith(f"{path}/calendar.csv, row {number}:")]
        assert [cause in line for line in own] == [True] * bool(cause), (number, own)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("hours,base\n08:00-12:00,a\n", 'no column "day"'),
        ("dya,hours\n1,08:00-12:00\n", 'no column "day"'),
        ("day,huors\n1,08:00-12:00\n", 'no column "hours"'),
        ("day,date,hours\n1,2027-03-01,off\n", "mean the same"),
    ],
)
def test_a_missing_or_repeated_column_is_an_error(folder, text, message):
    with warnings.catch_warnings(action="ignore"), pytest.raises(InputError, match=message):
        read(folder(calendar=text))


def test_weekdays_may_stand_beside_the_dates(folder):
    assert read(folder(calendar="day,date,hours\nTue,2027-03-02,off\n")).calendar == EXPECTED[1:2]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("day,hours,absnet\n2027-03-02,off,R1\n", '"absnet" is not read. Did you mean "absent"'),
        ("day,hours,note\n2027-03-02,off,\n2027-03-03,,holiday\n", "row 3: it changes nothing"),
    ],
)
def test_what_is_typed_and_not_used_gets_a_warning(folder, text, message):
    with pytest.warns(InputWarning, match=message):
        assert read(folder(calendar=text)).calendar == EXPECTED[1:2]


@pytest.mark.parametrize(
    "rows",
    [
        [["Mon", "Tue", "Wed"], [1, 2, 3]],
        [["Date", "Event"], [MARCH_2, "Meet the client"]],
        [["Date", "Hours"], [MARCH_2, 7.5]],
        [["Day", "Base", "Task"], ["Monday", "The inn", "Recce"]],
        [["Date", "Case"], [MARCH_2, "Boundary"]],
        [["Date", "Session", "Base", "Rover"], [MARCH_2, "S1", "a", "b"]],
    ],
)
def test_a_sheet_for_another_purpose_is_left_out_with_a_warning(tmp_path, rows):
    with pytest.warns(InputWarning, match='sheet "Calendar": it is not read'):
        network = read(workbook(tmp_path, rows))
    assert (network.calendar, network._day_errors) == ((), ())


def test_a_diary_with_hours_opens_and_only_working_days_refuse_it(tmp_path):
    rows = [["Day", "Hours", "Task"], ["Monday", "08:00-12:00", "Recce"]]
    with pytest.warns(InputWarning, match="not read"):
        network = read(workbook(tmp_path, rows))
    assert network.calendar == ()
    assert 'row 2: the day is "Monday"' in network._day_errors[0]


def test_a_sheet_with_all_four_headings_is_never_passed_over(tmp_path):
    rows = [["day", "hours", "base", "absent", "weather"], [1, 8]]
    with pytest.raises(InputError, match='row 2: the hours are "8"'):
        read(workbook(tmp_path, rows))


def test_no_output_may_replace_the_calendar_but_a_plan_may_be_calendar_ics(folder):
    job = folder(calendar=HEADER)
    with pytest.raises(InputError, match="the network's own file"):
        require_output(Result, job / "calendar.csv", [job])
    require_output(Result, job / "calendar.ics", [job])
