"""A calendar program that imports each new file must end up with exactly the newest plan."""

import hashlib

import icalendar
import pytest

import hybridsched
from hybridsched import Network, Session, Station

pytestmark = pytest.mark.filterwarnings("ignore:.*the old one is kept")
RULES = {"day": "08:00-12:00", "session_minutes": 60, "speed": 50, "start": "2027-03-01"}
OPTIONS = {**RULES, "iterations": 100, "threads": 1}


def job(latitude=46.0, marks="abcde"):
    stations = [Station(name, latitude + n / 100, 14 + n % 2 / 100) for n, name in enumerate(marks)]
    groups = {"S1": "abc", "S2": "cde", "S3": "ae"}
    sessions = [Session(name, list(group)) for name, group in groups.items()]
    return Network(sessions, stations=stations, name="job")


def written(result, path):
    hybridsched.write(result, path)
    return icalendar.Calendar.from_ical(path.read_bytes()).walk("VEVENT")


def uids(events):
    return {str(event["uid"]) for event in events}


def shown_after_importing(*files):
    """The sessions that a calendar shows, if it takes only events with a higher SEQUENCE."""
    held = {}
    for event in (event for events in files for event in events):
        if event["uid"] not in held or event["sequence"] > held[event["uid"]]["sequence"]:
            held[event["uid"]] = event
    return sorted(e["summary"].split()[1] for e in held.values() if e.get("status") != "CANCELLED")


@pytest.fixture(scope="module")
def planned():
    return hybridsched.solve(job(), **OPTIONS)


def test_each_session_is_an_event_at_its_time(planned, tmp_path):
    events = written(planned, tmp_path / "plan.ics")
    for step, event in zip(planned.plan.steps, events, strict=True):
        assert step.session in event["summary"].split()
        assert (event.start.month, event.start.day) == (3, step.day)
        assert 60 * event.start.hour + event.start.minute == int(8 * 60 + step.start)
        assert (event.end - event.start).seconds == 3600


@pytest.mark.parametrize("second", ["plan.ics", "other.ics"])
def test_jobs_of_one_name_in_two_places_share_no_event(planned, tmp_path, second):
    north = written(planned, tmp_path / "plan.ics")
    south = written(hybridsched.solve(job(-33.0), **OPTIONS), tmp_path / second)
    assert uids(north).isdisjoint(uids(south))


def test_next_years_survey_of_the_same_marks_is_another_job(planned, tmp_path):
    later = hybridsched.solve(job(), **OPTIONS | {"start": "2028-03-01"})
    assert uids(written(planned, tmp_path / "a.ics")).isdisjoint(
        uids(written(later, tmp_path / "b.ics"))
    )


def test_a_job_that_gains_a_mark_and_is_postponed_keeps_its_events(planned, tmp_path):
    first = written(planned, tmp_path / "plan.ics")
    changed = hybridsched.solve(job(marks="abcdef"), **OPTIONS | {"start": "2027-04-01"})
    assert uids(written(changed, tmp_path / "plan.ics")) == uids(first)


@pytest.mark.parametrize("names", [["plan.ics"] * 3, ["a.ics", "b.ics", "c.ics"]])
def test_sessions_that_are_split_or_dropped_are_cancelled(planned, tmp_path, names):
    split = hybridsched.replan(job(), planned.plan, drop_receivers=["R3"], **OPTIONS)
    fewer = hybridsched.replan(job(), split.plan, drop_stations=["e"], **OPTIONS)
    files = []
    for result, name in zip((planned, split, fewer), names, strict=True):
        files.append(written(result, tmp_path / name))
        assert shown_after_importing(*files) == sorted(s.session for s in result.plan.steps)
    assert shown_after_importing(*files) == ["S1/1", "S1/2", "S2"]


def test_a_crew_that_missed_one_file_still_gets_its_cancellations(planned, tmp_path):
    split = hybridsched.replan(job(), planned.plan, drop_receivers=["R3"], **OPTIONS)
    again = hybridsched.replan(job(), split.plan, **OPTIONS)
    first, _, third = (written(r, tmp_path / "plan.ics") for r in (planned, split, again))
    assert shown_after_importing(first, third) == sorted(s.session for s in again.plan.steps)


def test_the_sequence_rises_though_the_clock_was_ahead(planned, tmp_path):
    path = tmp_path / "plan.ics"
    number = written(planned, path)[0]["sequence"]
    path.write_bytes(path.read_bytes().replace(b"%d" % number, b"%d" % (number + 10**6)))
    assert written(planned, path)[0]["sequence"] == number + 10**6 + 1


def test_a_calendar_without_a_job_digest_keeps_its_uids(planned, tmp_path):
    uid = hashlib.sha256(b"('job', 'S1')").hexdigest()[:24] + "@hybridsched"
    event = f"BEGIN:VEVENT\r\nUID:{uid}\r\nSEQUENCE:7\r\nLOCATION:b\\, a\\, c\r\nEND:VEVENT\r\n"
    (tmp_path / "plan.ics").write_bytes(f"BEGIN:VCALENDAR\r\n{event}END:VCALENDAR\r\n".encode())
    for _ in range(2):
        events = written(planned, tmp_path / "plan.ics")
        assert (uid in uids(events), len(events)) == (True, 3)


@pytest.mark.parametrize("content", [b"", b"\xff\x00", b"BEGIN:VCALENDAR\r\nBEGIN:VEVENT\r\nUID"])
def test_a_damaged_earlier_file_is_not_needed(planned, tmp_path, content):
    (tmp_path / "plan.ics").write_bytes(content)
    assert len(written(planned, tmp_path / "plan.ics")) == 3
