"""The commands `compare` and `study`: their options, settings files, journals and refusals."""

import hashlib
import json
from concurrent.futures import BrokenExecutor

import pytest
import typer.main
from typer.testing import CliRunner

import hybridsched
from hybridsched import InputError
from hybridsched.cli import app
from hybridsched.studies.seychelles import STUDIES

QUICK = ("--methods", "tabu", "--seeds", 1, "--iterations", 50, "--workers", 1, "--json")
DOUBLED = "minutes,a,b,c\na,0,2,4\nb,2,0,6\nc,4,6,0\n"
# The options of `solve` that are neither rules nor ways of reading.
NOT_SHARED = {
    *("--method", "--set", "--solver", "--iterations", "--gap", "--seed", "--threads"),
    *("--start-from", "--json", "--no-settings", "--save-settings"),
}


@pytest.fixture
def invoke(tmp_path, monkeypatch):
    """Runs a command in this process, which is far quicker than the `command` fixture."""
    monkeypatch.chdir(tmp_path)
    return lambda *arguments: CliRunner().invoke(app, list(map(str, arguments)))


def runs(done):
    return json.loads(done.stdout)["runs"]


@pytest.mark.parametrize("name", ["compare", "study"])
def test_they_take_every_reading_option_and_rule_of_solve(name):
    def flags(command):
        parameters = typer.main.get_command(app).commands[command].params
        return {flag for p in parameters for flag in p.opts if flag.startswith("--")}

    shared = flags("solve") - NOT_SHARED
    assert {"--day", "--objective", "--crs", "--travel"} <= shared <= flags(name)


def test_the_commands(command, tmp_path):
    done = command("compare", "four-stations", "--methods", "gps-ts,gps-sa", "--seeds", 2, "--json")
    assert [run["cost"] for run in runs(done)] == [11] * 4
    assert list(tmp_path.iterdir()) == []  # The journal has gone.
    for wrong, message in (("--methods=gps", "unknown method"), ("--grid=tenur=1", '"tenure"?')):
        refused = command("compare", "four-stations", wrong)
        assert (refused.returncode, message in refused.stderr) == (2, True)
    assert "cooling" in command("methods").stdout
    assert command("study", "four-stations", "--seeds", 1, "--out", "made").returncode == 0
    assert {path.stem for path in (tmp_path / "made").iterdir()} == set(STUDIES)


@pytest.mark.slow
def test_a_travel_table_serves_every_network(invoke, folder, tmp_path):
    folder()
    (tmp_path / "slow.csv").write_text(DOUBLED)
    done = invoke("compare", "network", "network/sessions.csv", "--travel", "slow.csv", *QUICK)
    assert [run["cost"] for run in runs(done)] == [6, 6]  # Twice the folder's own optimum.


@pytest.mark.slow
def test_settings_apply_only_when_named_and_each_to_its_own_network(invoke, folder, tmp_path):
    (tmp_path / "slow.csv").write_text(DOUBLED)
    (tmp_path / "slow.toml").write_text('travel = "slow.csv"\nbase = "c"\n')
    stored = 'day = "08:00-09:00"\nsession_minutes = 40\nmethod = "exact"\nout = ["plan.csv"]\n'
    (folder() / "settings.toml").write_text(stored)
    unused = invoke("compare", "network", *QUICK)
    assert runs(unused)[0]["days"] is None
    assert (unused.stderr.count("\n"), "Not using network" in unused.stderr) == (1, True)

    files = "--settings", "network/settings.toml", "--settings", "slow.toml"
    used = invoke("compare", "network", "network", *files, "--base", "a", *QUICK)
    assert "Not using" not in used.stderr
    with_days, slow = runs(used)
    assert (with_days["method"], with_days["days"]) == ("tabu", 3)  # One session fits in an hour.
    solved = hybridsched.solve(hybridsched.read("network", travel="slow.csv"), base="a")
    assert (slow["days"], slow["cost"]) == (None, solved.cost)
    assert not (folder() / "plan.csv").exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("compare network four-stations --sessions tenure.csv", "--sessions is for one network"),
        ("compare network --settings a --settings b", "once for each network"),
        ("compare network --travel tenure.csv --out tenure.csv", "the network's own file"),
        ("study network --travel tenure.csv --out .", "the network's own file"),
        ("study network --day 08:00-17:00 --out made", "cannot keep to working days"),
        ("study network --sessions ordered.csv --out made", "or ordering rules"),
        ("study network --speed 40 --out made", "--speed needs a working day"),
    ],
)
def test_a_refusal_comes_before_any_file(invoke, folder, tmp_path, arguments, message):
    folder()
    (tmp_path / "tenure.csv").write_text(DOUBLED)
    (tmp_path / "ordered.csv").write_text("session,stations,after\nS1,a b,\nS2,b c,S1\n")
    before = set(tmp_path.rglob("*"))
    done = invoke(*arguments.split())
    assert isinstance(done.exception, InputError)
    assert message in str(done.exception)
    assert set(tmp_path.rglob("*")) == before


def test_sessions_without_a_network_are_refused_with_a_way_out(invoke):
    done = invoke("compare", "--sessions", "sessions.csv", "--stations", "marks.csv")
    assert (done.exit_code, "Give the table of sessions as NETWORK" in done.stderr) == (2, True)


@pytest.mark.slow
def test_local_processes_that_are_always_killed_give_a_message(invoke, monkeypatch):
    def killed(*_):
        raise BrokenExecutor

    monkeypatch.setattr("hybridsched.studies.trial.local_processes", killed)
    done = invoke("compare", "four-stations", "--methods", "tabu", "--workers", 2)
    assert (done.exit_code, "Try fewer --workers" in done.stderr) == (1, True)


def test_rules_that_cannot_be_met_give_a_status(invoke, folder):
    done = invoke("compare", folder(), "--day", "08:00-09:00", "--session-minutes", 90, *QUICK)
    assert (done.exit_code, json.loads(done.stdout)["status"]) == (1, "infeasible")


@pytest.mark.parametrize(
    ("arguments", "request_"),
    [
        ("study four-stations --out .", (["four-stations"], 3, None, "travel", None, None)),
        (
            "compare a.tsp --unrounded --day 08:00-17:00",
            (["a.tsp"], None, None, 3, None, "travel", None, None, None, "08:00-17:00", True),
        ),
    ],
)
def test_an_unnamed_journal_keeps_its_released_name(invoke, tmp_path, arguments, request_):
    header = "TYPE: TSP\nDIMENSION: 2\nEDGE_WEIGHT_TYPE: EUC_2D\n"
    (tmp_path / "a.tsp").write_text(f"{header}NODE_COORD_SECTION\n1 0 0\n2 3 4\n")
    name = f"hybridsched-runs-{hashlib.sha256(ascii(request_).encode()).hexdigest()[:8]}.jsonl"
    (tmp_path / name).write_text("Not a journal, so that the command ends at once.\n")
    assert f"Resuming from the runs saved in {name}" in invoke(*arguments.split()).stderr


@pytest.mark.slow
def test_each_field_rule_gives_a_journal_of_its_own(invoke, folder, monkeypatch):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr(hybridsched, "compare", interrupt)
    rules = (
        *("", "--repeat-gap 60", "--repeat-offset 60", "--repeat-gap 0", "--packup-minutes 60"),
        *("--repeat-days", "--no-repeat-days", "--permanent a", "--days-off 2027-03-02"),
    )
    said = {invoke("compare", folder(), *own.split()).stderr.splitlines()[-1] for own in rules}
    assert len(said) == len(rules)
    assert all("resumes from hybridsched-runs-" in line for line in said)
