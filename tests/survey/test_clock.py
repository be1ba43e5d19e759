"""Times of day, dates and working weeks."""

import datetime

import pytest

from hybridsched import InputError
from hybridsched.survey import clock


@pytest.mark.parametrize("text", ["20:30", "2030", "20h30", "8:30 pm", "1899-12-30 20:30:00"])
def test_a_time_may_be_written_in_several_ways(text):
    assert clock.time_of_day(text, "the time") == 20 * 60 + 30


@pytest.mark.parametrize("text", ["24:01", "8:60", "13 pm", "noon"])
def test_an_impossible_time_is_refused(text):
    with pytest.raises(InputError, match="not a time of day"):
        clock.time_of_day(text, "the time")


def test_a_day_may_run_past_midnight():
    assert clock.hours_of_work("22:00-06:00") == [(22 * 60, 30 * 60)]
    assert [clock.clock_text(m) for m in (1439.9, 1440, 1441)] == ["23:59", "24:00", "00:01"]


@pytest.mark.parametrize("between", [",", " ", "; ", " and "])
def test_a_day_may_have_a_break(between):
    assert clock.hours_of_work(f"08:00-12:00{between}13:00-17:00") == [(480, 720), (780, 1020)]


def test_periods_that_overlap_are_refused():
    with pytest.raises(InputError, match="overlap or are out of order"):
        clock.hours_of_work("08:00-13:00,12:00-17:00")


def test_only_an_ambiguous_date_is_refused():
    for text in ("2027-04-13", "13/04/2027", "4/13/2027", "13 Apr 2027"):
        assert clock.date_of(text, "the date") == datetime.date(2027, 4, 13)
    with pytest.raises(InputError, match="2027-03-04 or 2027-04-03"):
        clock.date_of("03/04/2027", "the date")


def test_the_calendar_skips_the_weekend():
    calendar = clock.Calendar.of("2027-03-05", "mon-fri")  # A Friday.
    assert calendar.date(2) == datetime.date(2027, 3, 8)
    assert calendar.day(datetime.date(2027, 3, 6)) == 2


def test_a_date_off_has_no_number_and_a_saturday_worked_has_one():
    friday, saturday, monday, tuesday = (datetime.date(2027, 3, n) for n in (5, 6, 8, 9))
    calendar = clock.Calendar.of(friday, "mon-fri", off=[monday], worked=[saturday])
    assert [calendar.date(day) for day in (1, 2, 3)] == [friday, saturday, tuesday]
    assert [calendar.day(date) for date in (friday, saturday, tuesday)] == [1, 2, 3]


def test_labels_go_on_past_z():
    labels = [clock.session_label(datetime.date(2027, 3, 1), n) for n in (0, 25, 26)]
    assert labels == ["060A", "060Z", "060AA"]
