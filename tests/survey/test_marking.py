"""What is marked done or failed stays on record, under its label and on its date."""

import datetime

import pytest

from hybridsched import InputError, InputWarning, Plan, Step, replan, write
from tests import field_job as job
from tests.oracles.orders import line_network


@pytest.fixture(scope="module")
def planned():
    return job.solve()


@pytest.fixture
def path(planned, tmp_path):
    write(planned, tmp_path / "plan.csv")
    return tmp_path / "plan.csv"


def marked(result, *keys):
    return [tuple(e[key] for key in keys) for e in job.schedule(result) if "status" in e]


@pytest.mark.parametrize("day", ["day 1", "Day1", "1", 1, "2027-03-01", datetime.date(2027, 3, 1)])
def test_a_whole_day_is_marked_around_a_label(planned, day):
    result = job.replan(planned.plan, done=[day], failed=["060b"])
    statuses = [("060A", "done"), ("060B", "failed"), ("060C", "done")]
    assert marked(result, "label", "status") == statuses


@pytest.mark.parametrize(
    ("marks", "message"),
    [
        ({"done": "day 9"}, "no sessions on day 9"),
        ({"done": "2027-03-06"}, "no sessions on 2027-03-06"),
        ({"done": "060Z"}, '"060Z" is not in the plan'),
        ({"done": "day 1", "failed": "1 March 2027"}, "day 1 is marked both"),
    ],
)
def test_a_mark_that_fits_nothing_is_refused(planned, marks, message):
    with pytest.raises(InputError, match=message):
        job.replan(planned.plan, **marks)


def test_a_failed_attempt_counts_with_its_driving():
    plan = Plan([Step("S1", {"R1": "a"}), Step("S2", {"R1": "e"}), Step("S3", {"R1": "b"})])
    result = replan(line_network("a", "e", "b"), plan, done=["S1", "S3"], failed="S2")
    # The receiver drove a-e-b, and must go to e again: 4 + 3 + 3.
    assert [step.status for step in result.plan.steps] == ["done", "failed", "done", ""]
    assert (result.cost, result.lower_bound) == (10, 10)


@pytest.mark.parametrize("suffix", ["csv", "json"])
def test_a_session_that_keeps_failing_keeps_every_attempt(planned, tmp_path, suffix):
    result, path, attempts = planned, tmp_path / f"plan.{suffix}", []
    name, keys = planned.plan.steps[0].session, ("label", "date", "start", "end", "receivers")
    for _ in range(3):
        latest = [entry for entry in job.schedule(result) if entry["session"] == name][-1]
        attempts.append(tuple(latest[key] for key in keys))
        write(result, path)
        result = job.replan(path, failed=name)
        assert marked(result, *keys) == attempts


def test_maps_show_a_failed_attempt_on_a_dropped_station(planned, tmp_path):
    lost = max(planned.plan.steps[0].receivers.values())
    result = job.replan(planned.plan, failed="060A", drop_stations=[lost])
    for name in ("plan.gpx", "plan.kml", "plan.geojson", "plan.html"):
        write(result, tmp_path / name)
        assert lost in (tmp_path / name).read_text("utf-8")
    assert f">{lost}, failed</i>" in (tmp_path / "plan.html").read_text("utf-8")  # Its timeline.


def test_a_session_observed_early_keeps_its_label_and_no_other_gets_it(path):
    with job.editing(path) as rows:
        rows[3] |= {"date": "2027-03-01", "status": "done"}
    result = job.replan(path, done="day 1")
    assert marked(result, "label", "day")[-1] == ("061A", 1)
    assert job.schedule(result)[4]["label"] == "061B"


@pytest.mark.parametrize("edit", [{"date": "2027-03-02"}, {"date": "2 Mar"}, {"day": "2"}])
def test_an_edited_date_or_day_is_kept(path, edit):
    with job.editing(path) as rows:
        rows[2] |= edit | {"status": "done"}
    result = job.replan(path, done=["060A", "060B"])
    assert marked(result, "label", "date", "day")[-1] == ("060C", "2027-03-02", 2)
    assert job.schedule(result)[3]["date"] == "2027-03-03"


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        ({"date": "2027-03-06", "status": "done"}, "row 4.*a Saturday.*--weekdays"),
        ({"date": "2027-02-26", "status": "done"}, "before the start"),
        ({"date": "04/03/2027", "status": "done"}, "2027-03-04 or 2027-04-03"),
        ({"date": "soon"}, "is not a date"),
        ({"date": "2027-03-04"}, "edited.*--keep-order"),
        ({"label": "060A", "status": "done"}, 'more than one marked row has the label "060A"'),
    ],
)
def test_an_edit_that_cannot_be_kept_is_refused(path, edit, message):
    with job.editing(path) as rows:
        rows[2] |= edit
    with pytest.raises(InputError, match=message):
        job.replan(path, done=rows[0]["session"])


def test_the_dates_of_work_done_outlast_a_change_of_calendar(path):
    with pytest.warns(InputWarning, match="the days follow the dates"):
        result = job.replan(path, done="2027-03-01", start="2027-02-26")
    assert set(marked(result, "day", "date")) == {(2, "2027-03-01")}


def test_work_on_a_day_off_is_kept_once_that_day_is_allowed(path):
    with job.editing(path) as rows:
        rows[3] |= {"date": "2027-03-06", "status": "done"}
    result = job.replan(path, done="day 1", weekdays="mon-sat")
    assert marked(result, "label", "date", "day")[-1] == ("061A", "2027-03-06", 6)


def test_a_job_that_has_not_begun_can_be_postponed(path):
    assert job.schedule(job.replan(path, start="2027-04-05"))[0]["label"] == "095A"


def test_a_plan_keeps_its_dates_without_the_start_option(path):
    with pytest.warns(InputWarning, match="2027-03-01, is used"):
        result = job.replan(path, done="060B", start=None)
    assert marked(result, "label", "date") == [("060B", "2027-03-01")]


def test_solve_starts_from_a_marked_plan_and_points_to_replan(planned):
    under_way = job.replan(planned.plan, done="day 1", failed="060B").plan
    with pytest.warns(InputWarning, match="under way.*`replan`"):
        assert len(job.solve(start_from=under_way).plan.steps) == 9
