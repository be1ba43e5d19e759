"""Small jobs are proven without compiling, by kernels that run as plain Python."""

import json
from contextlib import suppress

import pytest

import hybridsched
from hybridsched import NoPlanError
from hybridsched.core.interpreting import interpreting
from tests.oracles.days import Campaign
from tests.oracles.field_campaigns import FieldCampaign, some_rules
from tests.oracles.orders import case
from tests.oracles.parties import PartyCampaign

pytestmark = pytest.mark.filterwarnings("ignore::hybridsched.InputWarning")
KINDS = {
    "order": case,
    "days": Campaign,
    "field rules": lambda seed: FieldCampaign(seed, some_rules(seed)),
    "parties": lambda seed: PartyCampaign(seed, some_rules(seed), "unplaced", (2, 3)),
}


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(6))
def test_interpreted_kernels_give_the_same_plan_as_compiled_ones(seed, kind, compiled):
    given = KINDS[kind](seed)

    def solved():
        with suppress(NoPlanError):
            options = {"method": "exact", "iterations": 300, "threads": 1, **given.options}
            result = hybridsched.solve(given.network, **options)
            return result.plan, result.cost, result.lower_bound

    with interpreting():
        interpreted = solved()
    assert interpreted == solved()


@pytest.mark.parametrize("rules", [[], ["--day", "08:00-17:00", "--session-minutes", "45"]])
def test_a_small_job_compiles_nothing(command, tmp_path, monkeypatch, rules):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    command("generate", "--stations", 9, "--sessions", 8, "--travel", "roads", "--out", "a.json")
    done = command("solve", "a.json", *rules, "--json", "--out", "plan.html")
    assert json.loads(done.stdout)["status"] == "optimal"
    assert "Compiling" not in done.stderr
    assert not [*tmp_path.rglob("*.nbc")]
