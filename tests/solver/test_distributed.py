"""`solve` with a real Dask cluster on the loopback address."""

import json
import signal
from functools import partial

import pytest

import hybridsched
from hybridsched.core.day_data import DayData
from hybridsched.models.days.partition import ColumnPool
from hybridsched.solver import distributed
from hybridsched.solver.days.methods import recombine
from hybridsched.solver.orders.genetic import GeneticAlgorithm
from tests.oracles.days import Campaign
from tests.oracles.field_campaigns import some_rules
from tests.oracles.parties import PartyCampaign, PartyTimetables
from tests.solver.days.test_field_rules import assert_is_proven


def test_a_lost_worker_costs_only_its_own_round(cluster, monkeypatch):
    address, workers = cluster
    returned, recombined = [], []
    start_round, end_round = distributed._Workers.start_round, distributed._Workers.end_round
    evolve = GeneticAlgorithm.evolve

    def start_and_kill(self, *limits):
        if len(returned) == 1:
            workers[0].send_signal(signal.SIGSTOP)  # It gets its task, but cannot finish it.
        start_round(self, *limits)
        if len(returned) == 1:
            workers[0].kill()

    def end_and_count(self, *limits):
        returned.append(list(end_round(self, *limits)))
        return returned[-1]

    def evolve_and_count(self, tours, *limits):
        recombined.append(len(tours))
        return evolve(self, tours, *limits)

    # This machine does no search of its own, so the plan must come from the cluster.
    monkeypatch.setattr(distributed, "method_for", lambda *_: lambda run, budget: None)
    monkeypatch.setattr(distributed._Workers, "start_round", start_and_kill)
    monkeypatch.setattr(distributed._Workers, "end_round", end_and_count)
    monkeypatch.setattr(GeneticAlgorithm, "evolve", evolve_and_count)
    network = hybridsched.read("synthetic-region")
    result = hybridsched.solve(network, cluster=address, iterations=2000)
    assert [len(found) for found in returned] == [2, 1, 1, 1]
    assert recombined == [3, 4, 5, 6]  # The best plan, and every tour that has come back.
    assert result.cost < result.listed_cost / 5


def test_a_frozen_worker_does_not_hold_up_a_run_without_a_time_limit(
    dask, compiled, short_patience, caplog
):
    (worker,) = dask.start_workers(1)
    worker.send_signal(signal.SIGSTOP)
    short_patience()
    network = hybridsched.read("synthetic-region")
    result = hybridsched.solve(network, cluster=dask.address, iterations=20, threads=1)
    assert result.cost < result.listed_cost / 5
    assert result.search["remote_searches"] == 0
    assert "has not responded for 2 s." in caplog.text
    assert "no usable worker left. Going on without the cluster." in caplog.text


def test_the_command_with_idle_receivers(cluster, command):
    command(
        "generate", "--stations", 60, "--sessions", 40, "--size", 2, "--size", 6, "--out", "a.json"
    )
    done = command("solve", "a.json", "--cluster", cluster[0], "--iterations", 2000, "--json")
    result = json.loads(done.stdout)
    assert (done.stderr.splitlines()[1:], result["search"]["remote_searches"]) == ([], 8)
    assert 0 < result["lower_bound"] < result["cost"] < result["listed_cost"]


def test_workers_pool_their_days_for_set_partitioning(cluster, monkeypatch):
    pools = []

    def only_pool(run, budget):
        run.pool = ColumnPool(DayData(run.problem))

    def recombine_and_count(run, budget):
        pools.append(len(run.pool.newest(10**6)))
        recombine(run, budget)

    monkeypatch.setattr(distributed, "method_for", lambda *_: only_pool)
    monkeypatch.setattr(distributed, "recombine", recombine_and_count)
    network = hybridsched.generate(25, 40, sizes=[3], travel="roads", seed=1)
    rules = {"day": "08:00-17:00", "session_minutes": 45, "base": network.stations[0].name}
    result = hybridsched.solve(network, cluster=cluster[0], iterations=4000, **rules)
    assert 2 * result.days < pools[0]
    assert result.cost < result.listed_cost
    assert hybridsched.check(network, result.plan, **rules).valid


@pytest.mark.filterwarnings("ignore::hybridsched.InputWarning")
def test_a_cluster_takes_every_rule(cluster):
    for seed in range(8):
        campaign = PartyCampaign(seed, some_rules(seed)) if seed % 2 else Campaign(seed)
        best = PartyTimetables(campaign).optimum() if seed % 2 else campaign.optimum()
        solve = partial(hybridsched.solve, campaign.network, **campaign.options, cluster=cluster[0])
        assert_is_proven(campaign, best, solve)


def test_only_auto_uses_a_cluster():
    with pytest.raises(hybridsched.InputError, match="serves the method auto"):
        hybridsched.solve(hybridsched.read("four-stations"), method="tabu", cluster="127.0.0.1:1")
