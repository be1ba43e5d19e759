"""The command line, run as a process."""

import json
import os
import signal
import subprocess
import sys

import pytest


def test_solve_prints_the_plan_and_its_proof(command):
    done = command("solve", "four-stations", "--base", "b")
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.split("\n")[0].split()[:4] == ["#", "Session", "R1", "R2"]
    for words in ("Driving  16", "Saving", "optimal"):
        assert words in done.stdout


def test_json_output_is_one_object_that_check_accepts(command, folder, tmp_path):
    done = command("solve", folder(), "--json", "--out", "plan.json", "--out", "plan.csv")
    result = json.loads(done.stdout)
    assert result == json.loads((tmp_path / "plan.json").read_text())
    # From b c, one receiver moves to a (1); from a c to a b is 3, or the other way round, 1 + 2.
    assert (result["format"], result["status"], result["cost"]) == (1, "optimal", 3)
    for plan in ("plan.json", "plan.csv"):
        verdict = json.loads(command("check", folder(), plan, "--json").stdout)
        assert verdict == {
            "format": 1,
            "status": "valid",
            "cost": 3,
            "planned_cost": None,
            "violations": [],
        }


def test_a_command_says_once_where_the_stations_are(command, folder):
    network = folder(stations="station,lat,lon\na,10.3,20\nb,10.3,20.3\nc,10,20\n")
    (network / "settings.toml").write_text('angles = "dms"\n')
    done = command("solve", network, "--json")
    assert json.loads(done.stdout)["status"] == "optimal"
    # As DD.MMSS, 10.3 is 10° 30′, so the middle is at a quarter of a degree.
    assert done.stderr.count("stations.csv: 3 stations near 10.25° N, 20.25° E, spread over") == 1


def test_a_broken_plan_exits_with_1(command, folder, tmp_path):
    (tmp_path / "plan.csv").write_text("session,R1,R2\nS1,a,b\nS2,c,b\n")
    done = command("check", folder(), "plan.csv", "--json")
    assert (done.returncode, json.loads(done.stdout)["status"]) == (1, "invalid")
    assert done.stderr.splitlines()[1:] == ['plan.csv: session "S3" is missing.']


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["four-station"], 'Did you mean "four-stations"?'),
        (["network", "--receivers", "1"], 'sessions.csv, row 2: session "S1" needs 2 receivers'),
        (["network", "--out", "plan.doc"], "plan.doc: a plan is written as"),
        (["network", "--out", "nowhere/plan.csv"], "its folder does not exist"),
        (["network", "--out", "network/sessions.csv"], "the network's own file"),
    ],
)
def test_bad_input_exits_with_2_and_one_message(command, folder, arguments, message):
    folder()
    done = command("solve", *arguments, "--json")
    assert (done.returncode, done.stdout, done.stderr.count("Error: ")) == (2, "", 1)
    assert message in done.stderr


def test_control_characters_in_names_do_not_reach_the_terminal(command, folder):
    done = command("solve", folder(sessions="session,stations\n[red]\x1b[2J,a b\n"))
    assert r"[red]\x1b[2J" in done.stdout


def test_generate_bound_and_model(command, tmp_path):
    command("generate", "--stations", 8, "--sessions", 6, "--size", 2, "--out", "made.json")
    assert json.loads(command("bound", "made.json", "--json").stdout)["lower_bound"] > 0
    command("model", "made.json", "--out", "made.lp")
    assert "Minimize" in (tmp_path / "made.lp").read_text()
    assert "synthetic-malta" in command("examples").stdout


def test_help_imports_no_solver():
    code = "import sys, hybridsched.cli; print({'numpy', 'numba'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
@pytest.mark.slow
def test_a_terminal_shows_progress_and_ctrl_c_delivers_the_plan():
    screen, terminal = os.openpty()
    line = [sys.executable, "-m", "hybridsched", "solve", "synthetic-region", "--method", "tabu"]
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "100"}
    with subprocess.Popen(
        [*line, "--json"], stdout=subprocess.PIPE, stderr=terminal, env=environment
    ) as process:
        os.close(terminal)
        shown = b""
        while b"to save" not in shown:
            shown += os.read(screen, 1000)
        process.send_signal(signal.SIGINT)
        result = json.load(process.stdout)
    os.close(screen)
    assert (process.returncode, result["interrupted"], len(result["schedule"])) == (0, True, 500)


def test_compile_has_nothing_to_do_once_the_cache_is_full(command):
    assert command("compile").stdout == "Everything was compiled already.\n"
