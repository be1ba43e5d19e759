"""A session's name that is used again, as on another day."""

import pytest

from hybridsched import InputError, read
from tests.readers.sessions.session_tables import read_text, summary

TIMED = "date,session,station,start,end / "


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "date,session,station / 2027-05-03,A,a / ,A,b / 4 May 2027,A,c / ,A,d / ,B,d / ,B,e",
            "2027-05-03-A: a b; 2027-05-04-A: c d; 2027-05-04-B: d e",
        ),
        ("DOY,Session,Stations / 61,A,a b / 62,A,a b", "061A: a b; 062A: a b"),
        ("day,session,R1,R2 / 1,1,a,b / 2,1,c,d", "day1-1: a b; day2-1: c d"),
        ("date,day,session,R1 / ,1,A,a / ,2,A,b", "day1-A: a; day2-A: b"),
        # A row may hold the day alone, and a column of dates needs no known heading.
        (
            "when,session,station / 2027-05-03 / ,A,a / ,A,b / 2027-05-04 / ,A,c / ,A,d",
            "2027-05-03-A: a b; 2027-05-04-A: c d",
        ),
        # A date that could be read two ways keeps its spelling.
        ("date,session,R1 / 03/05/2027,A,a / 04/05/2027,A,b", "03/05/2027-A: a; 04/05/2027-A: b"),
        # Among names that are used once, only the repeated one changes.
        (
            "day,session,R1 / 1,P,a / 1,Q,b / 1,R,c / 2,S,d / 2,P,a",
            "day1-P: a; Q: b; R: c; S: d; day2-P: a",
        ),
        (
            "session,station,start,end / A,a,8:00,9:00 / A,b,8:00,9:00 / A,c,10:00,11:00"
            " / A,d,10:00,11:00",
            "A_1: a b; A_2: c d",
        ),
        (
            "session,station / A,a / A,b / B,b / B,c / A,b / A,d / B,e / B,f",
            "A_1: a b; B_1: b c; A_2: b d; B_2: e f",
        ),
        (
            "session,station,receiver / A,a,R1 / A,b,R2 / B,c,R1 / B,d,R2 / A,e,R1 / A,f,R2",
            "A_1: a b; B: c d; A_2: e f",
        ),
        (
            "day,session,station / Mon,A,a / Mon,A,b / Tue,A,c / Tue,A,d / Mon,A,e / Mon,A,f",
            "Mon-A_1: a b; Tue-A: c d; Mon-A_2: e f",
        ),
        ("session,R1 / A,a / B,b / A,c / B,d", "A_1: a; B_1: b; A_2: c; B_2: d"),
        (
            "day,session,R1 / 1,A,a / 2,A,b / 3,day1-A,c / 3,Y,d / 3,Z,e",
            "day1-A_1: a; day2-A: b; day1-A: c; Y: d; Z: e",
        ),
    ],
)
def test_a_name_that_is_used_again_is_another_session(text, expected):
    sessions, warned = read_text(text)
    assert summary(sessions) == expected
    assert "so it is read as" in warned


@pytest.mark.parametrize(
    "text",
    [
        TIMED + "2027-05-03,N,a,23:50,02:00 / 2027-05-04,N,b,00:05,02:00",
        TIMED + "2027-05-03,N,a,23:50,02:00 / 2027-05-03,N,b,00:05,02:00",
        TIMED + "2027-05-03,N,a,23:50, / 2027-05-04,N,b,00:05,",
        TIMED + "2027-05-03,N,a,06:00,18:00 / 3 May 2027,N,b,15:00,16:00",
        TIMED + "soon,N,a,morning,late / soon,N,b,?,",
        "session,station,start,end / N,a,2027-05-03T10:00+02:00,2027-05-03T11:00+02:00"
        " / N,b,2027-05-03T08:00Z,2027-05-03T09:00Z",
    ],
)
def test_rows_that_were_simultaneous_stay_one_session(text):
    sessions, warned = read_text(text)
    assert (summary(sessions), warned) == ("N: a b", "")


@pytest.mark.parametrize(
    ("text", "expected", "message"),
    [
        (
            "session,station / A,a / A,b / B,b / B,c / A,c / A,d",
            "A: a b c d; B: b c",
            "comes again at sessions.csv, row 6, and is read as one session",
        ),
        (
            TIMED + "2027-05-03,A,a,8:00,8:20 / ,A,a,8:25,9:00 / ,A,b,8:00,9:00",
            "A: a b",
            "row 3 is taken to resume",
        ),
    ],
)
def test_joining_rows_that_might_be_two_sessions_is_announced(text, expected, message):
    sessions, warned = read_text(text)
    assert summary(sessions) == expected
    assert message in warned


def test_one_repeated_name_with_nothing_to_explain_it_is_refused(folder):
    with pytest.raises(InputError, match=r'row 4: session "A" is listed twice'):
        read(folder(sessions="session,stations\nA,a b\nB,b c\nA,a c\n"))


def test_rules_follow_their_day():
    rows = "day,session,R1,minutes,after / 1,A,a,30, / 1,B,b,40,A / 2,A,c,50,day1-B / 2,B,d,60,A"
    sessions, _ = read_text(rows)
    assert [session.minutes for session in sessions] == [30, 40, 50, 60]
    assert [session.after for session in sessions] == [(), ("day1-A",), ("day1-B",), ("day2-A",)]
    with pytest.raises(InputError, match='row 6: several sessions are called "A"'):
        read_text(rows + " / 3,C,e,,A")
