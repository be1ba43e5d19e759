"""Sessions that are given as a list of baselines."""

import pytest

from tests.readers.sessions.session_tables import read_text, summary


def baselines_of(sessions):
    return [" ".join(map("".join, session.baselines)) for session in sessions]


@pytest.mark.parametrize(
    "text",
    [
        "session,from,to,length (km) / P,a,b,2.5 / P,a,c,3.1 / Q,c,d,1.2",
        "Session,Base,Rover / P,a,b / P,a,c / Q,c,d",
        "session,baseline / P,a-b / P,a to c / Q,c → d",
    ],
)
def test_sessions_keep_their_baselines(text):
    sessions, warned = read_text(text)
    assert (summary(sessions), warned) == ("P: a b c; Q: c d", "")
    assert baselines_of(sessions) == ["ab ac", "cd"]


@pytest.mark.parametrize(
    ("text", "expected", "message"),
    [
        ("session,from,to / P,a,b / P,b,c / P,c,a", ["ab bc"], 'left out: "c" to "a" in "P"'),
        ("session,from,to,trivial / P,a,b,yes / P,b,c, / P,c,a,", ["bc ca"], '"a" to "b"'),
        ("session,from,to / P,a,b / P,c,d", [""], "do not join all"),
        ("id,from,to / 1,a,b / 2,b,c", ["ab", "bc"], "one for each baseline"),
        # Nothing joins d and e to the others, so another party observed them.
        (
            "from,to,start,end / a,b,8:00,9:00 / d,e,8:00,9:00 / b,c,8:05,9:00 / a,c,10:00,11:00",
            ["ab bc", "de", "ac"],
            "baselines that overlap in time",
        ),
    ],
)
def test_what_is_inferred_or_left_out_is_announced(text, expected, message):
    sessions, warned = read_text(text)
    assert baselines_of(sessions) == expected
    assert message in warned


def test_a_hyphen_in_a_name_does_not_end_it():
    (session,), _ = read_text("session,vector / P,T-1-T-2", ["T-1", "T-2"])
    assert session.baselines == (("T-1", "T-2"),)
