"""Sessions in each of their forms."""

import pytest

import hybridsched
from hybridsched import InputWarning, Session, read

SPACED = "station,latitude,longitude\nOld Mill,0,0\n1,0,0.1\nc,0.1,0\n"


def test_a_row_for_each_occupation_allows_spaces_and_keeps_zeros(folder):
    path = folder(
        sessions="session,station\n1,Old Mill\n2,007\n1,7\n",
        stations="station,latitude,longitude\nOld Mill,0,0\n007,0,1\n7,1,0\n",
        travel=None,
    )
    assert read(path).sessions == (Session("1", ["Old Mill", "7"]), Session("2", ["007"]))


@pytest.mark.parametrize("delimiter", ";\t")
def test_other_delimiters_and_a_byte_order_mark(folder, delimiter):
    path = folder(sessions=f"\ufeffStations{delimiter}SESSION\r\n\r\na b{delimiter}1,5\r\n")
    assert read(path).sessions == (Session("1,5", ["a", "b"]),)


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
    "heading", ["dropped stations", "Dropped Stations", "dropped receivers", "DROPPED_RECEIVERS"]
)
def test_a_plans_dropped_lists_are_not_receivers(folder, heading):
    # The column holds a station, so under most other headings it would be taken as a receiver.
    path = folder(sessions=f"session,R1,R2,{heading}\nS1,a,b,c\n")
    assert read(path).sessions == (Session("S1", ["a", "b"]),)
    assert hybridsched.read_plan(path / "sessions.csv").receivers == ("R1", "R2")
