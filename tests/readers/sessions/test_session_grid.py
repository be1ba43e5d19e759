"""Grids of stations by sessions."""

import pytest

from hybridsched import InputError, read
from tests.readers.sessions.session_tables import read_text, summary


@pytest.mark.parametrize(
    "text",
    [
        "Station \\ Session,G,H / a,x, / b,X,x / c,,x",
        "Job:,Dam / No,Mark,Lat,G,H,Notes / 1,a,46.1,✓,,wet / 2,b,46.2,✓,✓ / 3,c,46.3,,✓",
        "station,G,H / a,x,,1 / b,x,x,2 / c,,x,1 / ,2,2",
        "station,G,H,Anzahl / a,1,0,1 / b,1,1,2 / c,0,1,1 / Total,2,2,4",
        ",a,b,c,d / G,yes,yes,no,no / H,no,yes,yes,no",
        "Session,a,b,c,Weather,Total / G,x,x,,wet,2 / H,,x,x,,2 / Total,1,2,1",
    ],
)
def test_plain_grids_need_no_warning(text):
    sessions, warned = read_text(text)
    assert (summary(sessions), warned) == ("G: a b; H: b c", "")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("station,G,H / a,Ann, / b,Bob,Ann / c,,Bob", 'occupied, by any receiver: "Ann", "Bob"'),
        ("station,G,H / a,✓,✗ / b,✓,✓ / c,✗,✓", '"✗" is taken to mean not occupied'),
        ("station,G,H,J / a,x / b,x,x / c,,x", 'left out: "J"'),
        ("station,Control,G,H / a,x,x / b,,x,x / c,,,x", 'left out: "Control"'),
        ("station,Built of,G,H / a,iron,x / b,stone,x,x / c,iron,,x", 'left out: "Built of"'),
    ],
)
def test_judgements_are_announced(text, message):
    sessions, warned = read_text(text)
    assert summary(sessions) == "G: a b; H: b c"
    assert message in warned


def test_days_above_the_letters_and_lengths_below():
    text = ",2027-05-03,,2027-05-04 / mark,A,B,A / a,x,,x / b,x,x / c,,x,x / minutes,60,90,30"
    sessions, _ = read_text(text)
    assert summary(sessions) == "2027-05-03-A: a b; 2027-05-03-B: b c; 2027-05-04-A: a c"
    assert [session.minutes for session in sessions] == [60, 90, 30]


def test_the_corner_settles_a_grid_of_numbers():
    body, known = ",1,2 / 1,x,x / 2,,x", "1 2"
    assert summary(read_text("station" + body, known)[0]) == "1: 1; 2: 1 2"
    assert summary(read_text("session" + body, known)[0]) == "1: 1 2; 2: 2"
    with pytest.raises(InputError, match="Head the first column"):
        read_text(body, known)
    # Under receivers, 1 is a station and not a mark.
    assert summary(read_text("id,R1,R2 / 1,1, / 2,1,", known)[0]) == "1: 1; 2: 1"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("station,G,H\nA,x,\nb,x,x\nc,,x\n", 'row 2: station "A" is not in .* mean "a"'),
        ("session,a,b,C\nG,x,x,\nH,,x,x\n", 'row 1: station "C" is not in .* mean "c"'),
        ("station,G,H\na,x,?\nb,x,x\nc,,x\n", r'row 2: "\?" does not say whether "a" is occupied'),
        ("sesson,R1,R2\n1,a,b\n2,typo,typo\n", "no header was found"),
        ("station,first,second\na,G,H\nb,G,\nc,H,\n", "no header was found"),
    ],
)
def test_bad_grids(folder, text, message):
    with pytest.raises(InputError, match=message):
        read(folder(sessions=text))


def test_the_first_marks_may_lie_far_down():
    known = [f"M{n}" for n in range(60)]
    text = " / ".join(["station,G,H", *known[:-2], "M58,x,x", "M59,x"])
    assert summary(read_text(text, known)[0]) == "G: M58 M59; H: M58"
