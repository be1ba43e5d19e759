"""`compare`: its measures, its files, resuming, and running on a cluster."""

import csv
import json
import socket
import statistics
from xml.etree import ElementTree

import pytest

import hybridsched
from hybridsched import InputError, Session, compare
from hybridsched.studies import trial
from hybridsched.studies.compare import variants_of

NETWORK = hybridsched.generate(20, 25, travel="roads")
REQUEST = {"methods": ["gps-sa", "osman-fba", "anneal"], "seeds": 3, "iterations": 400}


def untimed(comparison):
    return [{k: v for k, v in run.items() if "seconds" not in k} for run in comparison.runs]


@pytest.fixture(scope="module")
def local():
    return compare([NETWORK], workers=1, **REQUEST)


def test_the_measures_are_those_of_the_papers(local):
    best, alone = (
        hybridsched.solve(NETWORK),
        hybridsched.solve(NETWORK, method="gps-sa", iterations=400),
    )
    run = local.runs[0]
    assert (run["cost"], run["reference"], run["proven"]) == (alone.cost, best.cost, True)
    assert run["rpd"] == pytest.approx(100 * (alone.cost / best.cost - 1))
    assert run["reduction"] == pytest.approx(100 * (1 - alone.cost / best.listed_cost))
    assert run["iterations"] == 400
    assert (run["days"], run["reference_days"], local.summary[0]["days"]) == (None, None, None)
    assert local.summary[0]["deviation"] == statistics.stdev(r["cost"] for r in local.runs[:3]) > 0


@pytest.mark.slow
def test_without_a_proof_the_reference_is_the_bound(monkeypatch):
    monkeypatch.setattr("hybridsched.studies.compare._REFERENCE_ITERATIONS", 1)
    network = hybridsched.generate(60, 40, sizes=[2, 6])
    (run,) = compare([network], methods=["gps-ts"], seeds=1, iterations=5, workers=1).runs
    assert not run["proven"]
    assert 0 < run["reference"] < run["cost"]


def test_a_grid_applies_to_the_methods_that_have_the_parameter():
    grid = {"cooling": ["0.7", 0.9], "tenure": [2], "start": ["random"]}
    assert variants_of(["gps-sa", "gps-ts", "auto"], grid) == [
        ("gps-sa", {"cooling": 0.7, "start": "random"}),
        ("gps-sa", {"cooling": 0.9, "start": "random"}),
        ("gps-ts", {"tenure": 2, "start": "random"}),
        ("auto", {}),
    ]


@pytest.mark.slow
def test_an_interrupted_comparison_resumes_without_repeating_or_losing_a_run(local, tmp_path):
    journal, counts = tmp_path / "runs.jsonl", []

    def interrupt(done, total):
        if done == 4:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        compare([NETWORK], workers=1, journal=journal, progress=interrupt, **REQUEST)
    with journal.open("a") as file:
        file.write('{"format": 1, "run": "cut off in mid-')
    resumed = compare(
        [NETWORK],
        workers=2,
        journal=journal,
        progress=lambda done, _: counts.append(done),
        **REQUEST,
    )
    assert counts == [4, 5, 6, 7, 8, 9, 10]  # Nine runs, and the reference.
    assert len({json.loads(line)["run"] for line in journal.read_text().splitlines()}) == 10
    assert untimed(resumed) == untimed(local)


@pytest.mark.slow
def test_a_journal_is_not_reused_for_a_changed_network(tmp_path):
    request = {"methods": ["gps-ts"], "seeds": 1, "workers": 1, "journal": tmp_path / "runs.jsonl"}
    other = hybridsched.Network(NETWORK.sessions, stations=NETWORK.stations, name=NETWORK.name)
    assert len({compare([network], **request).runs[0]["cost"] for network in (NETWORK, other)}) == 2


def test_another_file_is_not_taken_for_a_journal(tmp_path):
    (tmp_path / "notes").write_text("my notes")
    with pytest.raises(InputError, match="line 1: this is not a saved run"):
        compare([NETWORK], journal=tmp_path / "notes")
    assert (tmp_path / "notes").read_text() == "my notes"


def test_a_cluster_gives_the_local_results_though_a_worker_is_killed(local, cluster):
    address, workers = cluster
    remote = compare(
        [NETWORK],
        cluster=address,
        progress=lambda done, _: done == 1 and workers[0].kill(),
        **REQUEST,
    )
    assert workers[0].wait() != 0
    assert untimed(remote) == untimed(local)


def test_the_runs_that_a_failed_cluster_leaves_are_made_here(local, dask, monkeypatch, caplog):
    def kill_after_two(done, _):
        if done == 2:
            dask.scheduler.kill()
            dask.scheduler.wait()

    def solve_and_count(*arguments, **options):
        made_here.append(options)
        return hybridsched.solve(*arguments, **options)

    made_here = []
    monkeypatch.setattr(trial, "solve", solve_and_count)
    dask.start_workers(1)
    mixed = compare([NETWORK], cluster=dask.address, workers=1, progress=kill_after_two, **REQUEST)
    assert untimed(mixed) == untimed(local)
    assert len(made_here) == 8
    assert "is broken. Going on without the cluster, with 2 of 10 runs done." in caplog.text
    assert "Traceback" not in caplog.text


@pytest.mark.slow
def test_a_scheduler_that_does_not_answer():
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="no Dask scheduler answers"):
            compare([NETWORK], cluster=f"tcp://127.0.0.1:{silent.getsockname()[1]}")


@pytest.mark.slow
def test_files_keep_names_as_text(tmp_path):
    network = hybridsched.Network(NETWORK.sessions, stations=NETWORK.stations, name=r"=$\x$ <b>")
    request = {"methods": ["gps-sa", "gps-ts"], "grid": {"cooling": [0.5, 0.8]}, "workers": 1}
    comparison = compare([network], seeds=2, **request)
    for suffix in ("csv", "json", "svg", "png"):
        hybridsched.write(comparison, tmp_path / f"out.{suffix}")
    rows = list(csv.DictReader((tmp_path / "out.csv").read_text().splitlines()))
    assert (len(rows), rows[0]["network"], rows[0]["parameters"]) == (
        6,
        f"'{network.name}",
        "cooling=0.5",
    )
    assert json.loads((tmp_path / "out.json").read_text()) == comparison.to_dict()
    words = set(ElementTree.parse(tmp_path / "out.svg").getroot().itertext())
    assert {network.name, "cooling", "temperature", "iterations", "seconds"} <= words
    assert (tmp_path / "out.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.slow
@pytest.mark.parametrize("objective", ["days", "travel"])
def test_runs_have_the_days_that_solve_gives(objective, tmp_path):
    network = hybridsched.generate(8, 6, travel="roads")
    rules = {"day": "08:00-13:00", "session_minutes": 45, "base": "M1", "objective": objective}
    best = hybridsched.solve(network, threads=1, **rules)
    alone = hybridsched.solve(network, method="osman-ba", iterations=20, **rules)
    request = {"methods": ["osman-ba"], "seeds": 1, "iterations": 20, "workers": 1}
    comparison = compare([network], **request, **rules)
    (run,) = comparison.runs
    assert run["cost"] == alone.cost
    assert run["days"] == run["details"]["days"] == alone.days
    assert (run["reference"], run["proven"]) == (best.cost, True)
    assert run["reference_days"] == (best.days if objective == "days" else None)
    hybridsched.write(comparison, tmp_path / "out.csv")
    (row,) = csv.DictReader((tmp_path / "out.csv").read_text().splitlines())
    assert list(row)[13:] == ["seconds_to_best", "days", "reference_days", "objective"]
    assert row["days"] == str(alone.days)


@pytest.mark.parametrize(("after", "needs_days"), [([], False), (["S1"], True)])
def test_ordering_rules_get_the_day_kernels_before_any_run(monkeypatch, after, needs_days):
    def stop_with(published, days):
        raise LookupError(days)

    monkeypatch.setattr(trial, "compile_kernels", stop_with)
    sessions = [Session("S1", ["M01"]), Session("S2", ["M02"], after=after)]
    with pytest.raises(LookupError, match=str(needs_days)):
        compare([hybridsched.Network(sessions, stations=NETWORK.stations)])
