"""Edits of a plan against the checker, and searches around pins."""

import random

import pytest

import hybridsched
from hybridsched import InputError
from hybridsched.solver.editing import with_pins
from tests.app.jobs import RULES, OpenJob, with_defaults, write_planned_job

SETTINGS = [{}, {"parties": 2}, {"receivers": 4, "base": None}, {"repeat_offset": 60}]


def random_edit(rng, job):
    position = rng.randrange(len(job.steps))
    step, parties = job.steps[position], dict(job.shown["plan"]["parties"])
    day, party = rng.randint(1, 4), rng.choice([*parties])
    others = [n for n, s in enumerate(job.steps) if (s.day, s.party) == (day, party)]
    before = rng.choice([None, *(n for n in others if n != position)])
    stations = rng.sample([f"M{n}" for n in range(8)], rng.randint(2, 3))
    swap = {
        "station": rng.choice([*step.receivers.values()]),
        "receiver": rng.choice(parties[step.party]),
        "for_rest": rng.random() < 0.5,
    }
    return rng.choice(
        [
            *[("move", {"position": position, "day": day, "party": party, "before": before})] * 3,
            ("assign", {"position": position, **swap}),
            ("set_stations", {"position": position, "stations": stations}),
            ("add_session", {"stations": stations}),
            ("remove_session", {"position": position}),
            ("pin", {"positions": [position], "is_on": True}),
        ]
    )


@pytest.mark.parametrize("seed", range(12))
def test_each_edit_is_judged_as_check_judges_the_saved_files(tmp_path, seed):
    rng, settings = random.Random(seed), SETTINGS[seed % len(SETTINGS)]
    job = OpenJob(write_planned_job(tmp_path / "job", **settings))
    first, edits = job.shown["plan"], 0
    for _ in range(12):
        action, arguments = random_edit(rng, job)
        session, revision = job.steps[arguments.get("position", 0)].session, job.job.revision
        job.do(action, **arguments)
        edits += job.job.revision != revision
        if action == "move":
            step = job.steps[job.position(session)]
            assert (step.day, step.party) == (arguments["day"], arguments["party"])
        plan = hybridsched.read_plan(job.root / "plan.json")
        verdict = hybridsched.check(hybridsched.read(job.root), plan, **with_defaults(settings))
        assert [*verdict.violations] == job.job.violations
        assert verdict.cost == pytest.approx(job.job.timetable.cost)
    for _ in range(edits):
        job.do("undo")
    assert job.shown["plan"] == first


def test_a_session_that_was_observed_cannot_be_changed(planned):
    planned.do("mark", positions=[0], status="done")
    with pytest.raises(InputError, match="is marked done"):
        planned.do("move", position=0, day=2, party="", before=None)
    with pytest.raises(InputError, match="would need 4 receivers"):
        planned.do("add_session", stations=["M1", "M2", "M3", "M4"])


@pytest.mark.parametrize("method", ["auto", "anneal", "tabu"])
def test_a_search_keeps_a_pins_day_party_and_minute(tmp_path, method):
    job = OpenJob(write_planned_job(tmp_path / "job", 6, parties=2))
    session, party = job.steps[0].session, job.shown["plan"]["parties"][1][0]
    job.do("move", position=0, day=3, party=party, before=None)
    result, start = job.job.timetable, job.steps[job.position(session)].start
    network = with_pins(job.job.network, result.plan, result._rules, [session])
    found = hybridsched.solve(network, method=method, iterations=3000, parties=2, **RULES)
    (step,) = (own for own in found.plan.steps if own.session == session)
    assert (step.day, step.party, int(step.start)) == (3, party, int(start))


@pytest.mark.slow
def test_a_proof_is_shown_only_for_the_plan_and_the_job_that_it_holds_for(planned, compiled):
    def claim():
        return planned.shown["plan"]["figures"][-1][1]

    assert claim() == "Not known"
    planned.run("solve")
    assert claim() == "No: proven best"
    station = planned.steps[0].receivers["R1"]
    planned.do("assign", position=0, station=station, receiver="R2", for_rest=False)
    assert claim().endswith("% at most")
    planned.do("undo")
    planned.do("pin", positions=[0], is_on=True)
    planned.run("solve")
    assert claim() == "No: proven best"
    planned.do("pin", positions=[0], is_on=False)
    planned.do("set_setting", key="speed", value="80")
    assert claim() == "Not known"

    session = planned.steps[0].session
    planned.do("move", position=0, day=5, party="", before=None)
    planned.do("pin", positions=[planned.position(session)], is_on=True)
    planned.run("solve")
    assert planned.steps[planned.position(session)].day == 5
    assert claim() == "Not known"
    first, _, second = planned.shown["runs"]
    assert (first["numbers"]["Days"], second["numbers"]["Days"]) == (2, 5)
    planned.do("use_run", number=1)
    assert claim() == "No: proven best"
