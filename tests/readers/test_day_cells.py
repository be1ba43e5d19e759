"""First and last days, as numbers and as dates, in each layout of sessions."""

import datetime

import pytest

from hybridsched import InputError, InputWarning, read, solve
from hybridsched.readers.day_cells import DayParser
from tests.readers.sessions.session_tables import read_text, summary

MARCH_4 = datetime.date(2027, 3, 4)


def parse(cell, *others):
    return DayParser([cell, *others])(cell, "the day", "here")


@pytest.mark.parametrize("cell", ["3", "03", "3.0", "3,0", "Day 3", "D3", "3E+00"])
def test_a_number_is_a_working_day(cell):
    assert parse(cell) == 3


@pytest.mark.parametrize(
    "cells",
    [
        *(["2027-03-04"], ["2027-03-04T00:00:00"], ["20270304"], ["4 March 2027"], ["4-Mar-27"]),
        *(["Thu 4th Mar 2027"], ["2027-063"], ["46450"]),  # 46450 days after 30 December 1899.
        *(["04/03/2027", "25/03/2027"], ["03/04/2027", "03/25/2027", "7"]),
    ],
)
def test_a_date_is_read_in_the_order_that_the_other_dates_show(cells):
    assert parse(*cells) == MARCH_4


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("04/03/2027", "Write 2027-03-04 or 2027-04-03"),
        ("27-03-04", "Write 2004-03-27 or 2027-03-04"),
        ("063", "day of the year"),
        ("1900-01-03", "Format the cell as a number"),
        ("2.5", "a day's number"),
        ("-1", "a day's number"),
        ("10001", "a day's number"),
        ("2027-03-04 10:00", "not a date"),
    ],
)
def test_a_doubtful_day_is_refused(cell, message):
    with pytest.raises(InputError, match=f"here: the day .*{message}"):
        parse(cell)


@pytest.mark.parametrize(
    "text",
    [
        "session,stations,first day,last day / P,a b,2,2027-03-04 / Q,b c,,",
        "session,R1,R2,First_Day,Last date / P,a,b,2,2027-03-04 / Q,b,c,,",
        "session,station,earliest day,latest day / P,a,2, / P,b,2,2027-03-04 / Q,b,, / Q,c,,",
        "session,from,to,first day,last day / P,a,b,2,2027-03-04 / Q,b,c,,",
        "session,a,b,c,first day,last day / P,x,x,,2,2027-03-04 / Q,,x,x,,",
        "station,P,Q / a,x, / b,x,x / c,,x / first day,2, / last day,2027-03-04,",
        "station,P,Q / first day,2, / last day,2027-03-04, / a,x, / b,x,x / c,,x",
        "session,station,start,end,first day,last day / P,a,9:00,10:00,2,2027-03-04 / "
        "P,b,9:00,10:00,, / Q,b,11:00,12:00,, / Q,c,11:00,12:00,,",
    ],
)
def test_every_layout_gives_a_session_its_days(text):
    sessions, warned = read_text(text)
    assert (summary(sessions), warned) == ("P: a b; Q: b c", "")
    assert [(s.first_day, s.last_day, s.earliest) for s in sessions] == [
        (2, MARCH_4, None),
        (None, None, None),
    ]


@pytest.mark.slow
def test_a_column_of_notes_matters_only_to_working_days(folder):
    path = folder(sessions="session,stations,first day\nS1,a b,2\nS2,b c,if dry\n")
    with pytest.warns(InputWarning, match="first and last days are not read"):
        network = read(path)
    assert solve(network, threads=1).cost == 2  # One receiver moves from a to c.
    with pytest.raises(InputError, match='row 3: the first day of session "S2" is "if dry"'):
        solve(network, day="08:00-17:00", session_minutes=30)
