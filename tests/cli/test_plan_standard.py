"""After a drop, `replan`, `check` and the hand-outs judge the same network."""

import json
import shlex
from pathlib import Path
from types import SimpleNamespace

import pytest

import hybridsched
from hybridsched.cli.plan_standard import warn_if_below_standard
from hybridsched.writers.assessment import assessment_of
from tests.solver.design.cases import QUICK, random_stations

SEARCH = {"iterations": 100, "threads": 1}


def designed_job(folder):
    design = hybridsched.design(random_stations(12, 3), receivers=4, standard="icsm-a", **QUICK)
    hybridsched.write(design, folder)
    network = hybridsched.read(folder)
    return network, hybridsched.solve(network, **SEARCH).plan


@pytest.mark.slow
def test_a_design_still_meets_its_standard_with_fewer_receivers(tmp_path):
    network, plan = designed_job(tmp_path / "job")
    for receiver in "R4", "R1":
        done = next(step.session for step in plan.steps if not step.status)
        result = hybridsched.replan(network, plan, done=done, drop_receivers=receiver, **SEARCH)
        plan = result.plan
        assert assessment_of(result).violations == []
        assert hybridsched.check(network, plan).valid


def test_check_judges_the_plan_as_it_is_and_its_advice_mends_it(command, tmp_path):
    network, plan = designed_job(tmp_path / "job")
    for lost in network.stations:
        drops = {"drop_stations": lost.name, "drop_receivers": "R4"}
        result = hybridsched.replan(network, plan, **drops, **SEARCH)
        if broken := assessment_of(result).violations:
            break
    hybridsched.write(result, tmp_path / "plan.csv")

    assert "As that plan observes it, the network breaks" in command("check", "job").stderr
    asked = command("check", "job", "plan.csv", "--standard", "icsm-a", "--json")
    assert (asked.returncode, json.loads(asked.stdout)["violations"]) == (1, broken)
    checked = command("check", "job", "plan.csv")
    assert (checked.returncode, "the network breaks" in checked.stdout) == (0, True)
    for line in checked.stderr.splitlines()[-2:]:
        mending = command(
            *shlex.split(line)[1:], "--iterations", 20_000 if "design" in line else 50
        )
        assert mending.returncode == 0, mending.stderr
    assert "the network meets the standard" in command("check", "job", "plan.csv").stdout


def test_the_advice_keeps_the_time_to_resume_and_every_output(capsys):
    broken, files = SimpleNamespace(valid=False, violations=[]), [Path("p.html"), Path("p.csv")]
    warn_if_below_standard(broken, "job.xlsx", hybridsched.Plan([]), files, 3, "day 2 11:30")
    expected = "mended p.csv --receivers 3 --resume 'day 2 11:30' --out p.csv --out p.html\n"
    assert capsys.readouterr().err.endswith(expected)
