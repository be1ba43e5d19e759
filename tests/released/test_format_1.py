"""Files that commit b21f5f0 wrote still open whole, and can be checked, re-planned or resumed.

write_files.sh made the files. Never edit them, and never write them again with a later version.
"""

import csv
import json
import shutil
import tomllib
from pathlib import Path

import pytest

import hybridsched

FILES = Path(__file__).with_name("format-1")
DAYS = {
    "day": "08:00-13:00",
    "session_minutes": 45.0,
    "setup_minutes": 10.0,
    "base": "M01",
    "start": "2027-03-01",
}
PLANS = [
    (name, suffix, rules)
    for name, rules in (("order", {}), ("days", DAYS), ("replanned", DAYS))
    for suffix in ("json", "csv", "xlsx")
]


def stored(name):
    return json.loads((FILES / name).read_text(encoding="utf-8"))


def table(name):
    return list(csv.DictReader((FILES / name).read_text(encoding="utf-8").splitlines()))


@pytest.fixture
def network():
    return hybridsched.read(FILES / "network.json")


@pytest.fixture
def job(tmp_path):
    """A copy of the files in the folder where the `command` fixture runs."""
    return shutil.copytree(FILES, tmp_path, dirs_exist_ok=True)


def test_a_network_opens_whole(network):
    document = stored("network.json")
    sessions = [{"session": s.name, "stations": list(s.stations)} for s in network.sessions]
    stations = [[s.name, s.latitude, s.longitude] for s in network.stations]
    assert (network.name, sessions) == (document["name"], document["sessions"])
    assert stations == [list(station.values()) for station in document["stations"]]
    travel = document["travel"]
    assert (network.unit, list(network._travel.stations)) == (travel["unit"], travel["stations"])
    assert network._travel.costs.tolist() == travel["costs"]


def test_the_template_workbook_opens():
    template = hybridsched.read(FILES / "template.xlsx")
    assert (len(template.sessions), len(template.stations)) == (9, 10)


@pytest.mark.parametrize(("name", "suffix", "rules"), PLANS)
def test_a_plan_opens_whole_and_has_the_cost_that_was_reported(network, name, suffix, rules):
    plan, result = hybridsched.read_plan(FILES / f"{name}.{suffix}"), stored(f"{name}.json")
    assert [(s.session, s.receivers, s.day, s.status or None) for s in plan.steps] == [
        (entry["session"], entry["receivers"], entry.get("day"), entry.get("status"))
        for entry in result["schedule"]
    ]
    # JSON has minutes from the start of the day, and tables have times of day.
    rows = result["schedule"] if suffix == "json" else table(f"{name}.csv")
    times = [(row.get("start"), row.get("end")) for row in rows]
    assert [(step.start, step.end) for step in plan.steps] == times
    assert list(plan.dropped_stations) == result.get("dropped_stations", [])
    assert list(plan.dropped_receivers) == result.get("dropped_receivers", [])
    verdict = hybridsched.check(network, plan, **rules)
    assert (verdict.valid, verdict.cost) == (True, result["cost"])


@pytest.mark.parametrize(("name", "suffix", "rules"), PLANS)
def test_a_plan_can_be_replanned(network, name, suffix, rules):
    plan = hybridsched.read_plan(FILES / f"{name}.{suffix}")
    done = [step.session for step in plan.steps[:2]]
    result = hybridsched.replan(network, plan, done=done, iterations=50, threads=1, **rules)
    observed = [(s.session, s.receivers) for s in result.plan.steps if s.status == "done"]
    assert observed == [(step.session, step.receivers) for step in plan.steps[:2]]
    assert hybridsched.check(network, result.plan, **rules).valid


def test_settings_give_the_same_job_again(job, command):
    for output in job.glob("days.[cjx]*"):
        output.unlink()
    solved = command("solve", "network.json", "--settings", "days.toml", "--json")
    now, then = json.loads(solved.stdout), stored("days.json")
    for key in ("status", "objective", "base", "days", "cost"):
        assert now[key] == then[key]
    assert now["schedule"][0]["date"] == DAYS["start"]
    assert {path.suffix for path in job.glob("days.*")} == {".toml", ".json", ".csv", ".xlsx"}


def test_a_standard_opens_whole():
    standard = hybridsched.read_standard(FILES / "standard.toml")
    values = tomllib.loads((FILES / "standard.toml").read_text(encoding="utf-8"))
    del values["format"]
    read = {key: getattr(standard, key) for key in values}
    assert json.loads(json.dumps(read)) == values


def test_a_design_folder_opens_whole_and_meets_its_standard():
    network = hybridsched.read(FILES / "design")
    assert [(s.name, " ".join(s.stations), s.minutes) for s in network.sessions] == [
        (row["session"], row["stations"], float(row["minutes"]))
        for row in table("design/sessions.csv")
    ]
    baselines = [[s.name, *pair] for s in network.sessions for pair in s.baselines]
    assert baselines == [list(row.values()) for row in table("design/baselines.csv")]
    assert [station.name for station in network.stations if station.control] == ["M02"]
    assert network.standard == hybridsched.read_standard(FILES / "standard.toml")
    assessment, then = hybridsched.assess(network), stored("design.json")
    assert assessment.valid
    now = json.loads(json.dumps(assessment.to_dict()))
    assert (now["standard"], now["rules"]) == (then["standard"], then["rules"])
    for key in ("stations", "baselines"):
        assert now[key] == [pytest.approx(forecast) for forecast in then[key]]


def test_a_design_folder_can_be_planned():
    network = hybridsched.read(FILES / "design")
    assert hybridsched.check(network, hybridsched.solve(network, iterations=50).plan).valid


@pytest.mark.parametrize(
    ("suffix", "options"),
    [
        ("", {"methods": ["anneal", "gps-ts"], "seeds": 2}),
        ("-days", {"methods": ["tabu", "osman-ba"], "seeds": 1, **DAYS}),
    ],
)
def test_a_journal_resumes_without_repeating_a_run(job, network, suffix, options):
    journal = job / f"journal{suffix}.jsonl"
    comparison = hybridsched.compare([network], iterations=20, journal=journal, **options)
    assert journal.read_bytes() == (FILES / journal.name).read_bytes()
    then = stored(f"comparison{suffix}.json")["runs"]
    now = comparison.to_dict()["runs"]
    for key in ("method", "seed", "cost", "iterations", "seconds"):
        assert [run[key] for run in now] == [run[key] for run in then]


def test_the_command_resumes_from_the_unnamed_journal_of_an_interrupted_comparison(job, command):
    # The name holds a digest of the command's options, as the release computed it.
    (job / "journal.jsonl").rename(job / "hybridsched-runs-a3b20f83.jsonl")
    options = "--methods", "anneal,gps-ts", "--seeds", 2, "--iterations", 20, "--json"
    resumed = command("compare", "network.json", *options)
    assert "Resuming" in resumed.stderr
    seconds = [run["seconds"] for run in stored("comparison.json")["runs"]]
    assert [run["seconds"] for run in json.loads(resumed.stdout)["runs"]] == seconds
