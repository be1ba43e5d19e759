"""Columns of a session table that are not read."""

import pytest

from tests.readers.sessions.session_tables import read_text, summary


def with_column(heading, first, second):
    sessions, warned = read_text(f"session,station,{heading} / P,a,{first} / P,b,{second}")
    assert summary(sessions) == "P: a b"
    return warned


@pytest.mark.parametrize(
    ("column", "message"),
    [
        (("reference", "f", "f"), 'station "f", which is not in session "P"'),
        (("earlist", "9:00", ""), 'Did you mean "earliest"'),
        (("must precede by hours", "2", ""), "own rules are"),
        (("last day on site", "3", ""), "own rules are"),
        (("frist day", "3", ""), 'Did you mean "first day"'),
        (("pinned day", "3", ""), 'equal "first day" and "last day"'),
        (("permanent", "yes", ""), "--permanent"),
        (("repeat gap", "30", ""), "--repeat-gap"),
        (("Pack-up", "5", ""), "--packup-minutes"),
        (("setup", "10", "20"), "list of stations"),
        (("status", "ok", "cancelled"), 'marked "cancelled" count like the rest'),
        (("campaign day", "1", "2"), 'varies within session "P"'),
    ],
)
def test_a_column_that_would_change_the_plan_is_named(column, message):
    warned = with_column(*column)
    assert f'the column "{column[0]}" is not read' in warned
    assert message in warned


@pytest.mark.parametrize(
    "column",
    [
        ("antenna height", "1.5", "1.6"),
        ("operator", "Ann", "Bob"),
        ("notes", "a gate is locked", ""),
        ("status", "done", "done"),
        ("water", "high", ""),
        ("priority", "", ""),
        ("reference", "a", "a"),
    ],
)
def test_other_columns_need_no_warning(column):
    assert with_column(*column) == ""
