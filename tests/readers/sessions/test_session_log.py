"""Observation logs, whose sessions are found from their times."""

import datetime

import openpyxl
import pytest

from hybridsched import InputError, InputWarning, read
from tests.readers.sessions.session_tables import read_text, summary

LOG, DATED = "station,start,end / ", "date,station,start,end / "


@pytest.mark.parametrize(
    ("text", "expected", "message"),
    [
        (LOG + "a,8:00,12:00 / b,8:00,9:00 / c,10:00,11:00", "S1: a b; S2: a c", "no dates"),
        (LOG + "a,8:00,10:00 / b,9:00,11:00 / c,10:00,12:00", "S1: a b; S2: b c", "60 minutes"),
        (
            LOG + "a,8:00,9:00 / b,8:00,9:04 / c,9:01,10:00 / d,9:10,10:00",
            "S1: a b; S2: c d",
            'up to 3 minutes are taken as accidental: "b" in row 3 with "c" in row 4',
        ),
        # a and b overlap for only ten minutes, but so long is c's whole occupation.
        (LOG + "a,8:00,9:10 / b,9:00,10:00 / c,9:00,9:10", "S1: a b c", "10 minutes or more"),
        (LOG + "a,8:00,9:00 / b,8:00,9:00 / c,9:00,9:30", "S1: a b; S2: c", 'itself: "c" in row 4'),
        (
            DATED + "2027-05-03,a,8:00,9:00 / ,b,8:00,9:00 / ,a,8:00,9:00",
            "2027-05-03-S1: a b",
            'joined: "a" in row 4',
        ),
        (DATED + "2027-05-03,a,23:40,1:00 / ,b,0:10,1:00", "2027-05-03-S1: a b", "50 minutes"),
        (
            DATED + "01/02/2027,a,23:00,02:00 / 02/02/2027,b,00:30,02:00",
            "02/02/2027-S1: a b",
            '"01/02/2027" could be read two ways, and is taken as 2027-02-01',
        ),
        (LOG + "a,8.00,9.00 / b,, / c,10.00,11.00 / d,,", "S1: a b; S2: c d", "row above"),
        ("no.,mark,time / 1,a,8:00-9:00 / 2,b,8:10-9:00", "S1: a b", "50 minutes"),
        ("name,from,to / a,0800,0900 / b,0830,0900", "S1: a b", "30 minutes"),
        ("site,arrived,left / a,8:00,9:00 / b,8:20,9:00", "S1: a b", "40 minutes"),
        ("mark,start / a,8:00 / b,8:09 / a,10:00 / c,10:00", "S1: a b; S2: a c", "start less"),
        ("doy,mark / 61,a / 61,b / 62,b / 62,c", "061-S1: a b; 062-S1: b c", "each day"),
        (DATED + "2027-05-03 / ,a,8:00,9:00 / ,b,8:00,9:00", "2027-05-03-S1: a b", "60 minutes"),
        ("day,R1,R2 / 1,a,b / 1,b,c", "day1-S1: a b; day1-S2: b c", "each row"),
    ],
)
def test_sessions_are_inferred_and_announced(text, expected, message):
    sessions, warned = read_text(text)
    assert summary(sessions) == expected
    assert message in warned


def test_durations_give_each_session_the_time_that_its_stations_share():
    sessions, _ = read_text("station,start,hours / a,8:00,4 / b,8:00,1 / c,10:30,2")
    assert [session.minutes for session in sessions] == [60, 90]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (LOG + "a,11:30,1:00 / b,11:30,13:00", "row 2: .* before the start. Use a 24-hour clock"),
        (LOG + "a,8:00,9:00 / b,8:00,", "row 3: the end is missing"),
        (LOG + "a,8:00,9:00 / b,8:61,9:00", 'row 3: the start is "8:61"'),
        (LOG + "a,8:00,9:00 / b,8:00,9:00 / a,8:05,9:00", "row 4: .* Add a column of dates"),
        (LOG + "a,8:00Z,9:00Z / b,8:00,9:00", "some times have a time zone"),
        (DATED + "13/02/2027,a,8:00,9:00 / 02/13/2027,b,8:00,9:00", "row 3: .* not a date like"),
        (DATED + "Mon,a,8:00,9:00 / Tue,b,8:00,9:00 / Mon,c,8:00,9:00", "row 4: .* Give dates"),
        (LOG + " / ".join(f"M{n},8:00,9:00" for n in range(99)), "limit is 32 receivers"),
    ],
)
def test_times_that_cannot_be_trusted_are_refused(text, message):
    with pytest.raises(InputError, match=message):
        read_text(text)


@pytest.mark.parametrize("in_one_column", [True, False])
def test_a_spreadsheets_own_dates_and_times(folder, tmp_path, in_one_column):
    book, midnight = openpyxl.Workbook(), datetime.datetime(2027, 5, 4)
    book.active.append(
        ["Mark", "Start", "End"] if in_one_column else ["Mark", "Date", "Start", "Duration"]
    )
    for station, start, end in [("a", -60, 150), ("b", -60, 0), ("c", 0, 90)]:
        start, end = (midnight + datetime.timedelta(minutes=time) for time in (start, end))
        times = [start, end] if in_one_column else [start.date(), start.time(), end - start]
        book.active.append([station, *times])
    book.save(tmp_path / "log.xlsx")
    with pytest.warns(InputWarning, match="overlap in time"):
        sessions = read(folder(), sessions=tmp_path / "log.xlsx").sessions
    assert summary(sessions) == "2027-05-03-S1: a b; 2027-05-04-S1: a c"


def test_sessions_of_one_station_that_overlap_stay_as_they_are_named():
    sessions, warned = read_text("session,station,start,end / P,a,8:00,9:00 / Q,b,8:00,9:00")
    assert summary(sessions) == "P: a; Q: b"
    assert 'To join them by their times, delete "session"' in warned


def test_a_longer_overlap_is_accidental_among_long_occupations():
    # b stays on for 25 minutes after c has begun, of five hours.
    sessions, _ = read_text(LOG + "a,7:00,12:00 / b,7:00,12:25 / c,12:00,17:00 / d,12:30,17:30")
    assert summary(sessions) == "S1: a b; S2: c d"


def test_an_empty_log_has_no_sessions(folder):
    with pytest.raises(InputError, match="there are no sessions"):
        read(folder(sessions="station,start,end\n"))
