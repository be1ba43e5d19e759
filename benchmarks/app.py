"""The app in Chromium: the time from an edit to the frame that shows its cost and broken rules.

python -m benchmarks.app NETWORK[@BASE]... [--edits N] [--seed N]

The peer reads the same folder and plan and checks them, which an edit without the app would need.
"""

import argparse
import random
import shutil
import statistics
import tempfile
import time
from pathlib import Path
from typing import Any

import hybridsched
from benchmarks.days import RULES
from hybridsched.writers.toml import toml_text
from tests import chromium
from tests.app.jobs import RunningApp

SPEED = 80
_TIMED = """async ([action, args]) => {
  const began = performance.now(), isDone = await act(action, args);
  await new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
  return isDone ? (performance.now() - began) / 1000 : null;
}"""


def random_edit(rng: random.Random, plan: dict[str, Any]) -> tuple[str, dict[str, Any]]:
    step = plan["steps"][position := rng.randrange(len(plan["steps"]))]
    (receiver, _), (_, station) = rng.sample(step["receivers"], 2)
    at, day = {"position": position}, rng.randrange(1, len(plan["days"]))
    return rng.choice(
        [
            ("move", at | {"day": day, "party": step["party"], "before": None}),
            ("assign", at | {"station": station, "receiver": receiver, "for_rest": False}),
            ("set_stations", at | {"stations": step["stations"][1:]}),
            ("add_session", {"stations": step["stations"]}),
            ("remove_session", at),
        ]
    )


def measure(browser: Any, source: str, job: Path, edits: int, seed: int) -> None:
    name, _, base = source.partition("@")
    shutil.copytree(name, job, copy_function=shutil.copyfile)
    network, rules = hybridsched.read(job), RULES | ({"base": base} if base else {})
    rules |= {"speed": SPEED} if network.unit == "km" else {}
    (job / "settings.toml").write_text(toml_text(rules), encoding="utf-8")
    hybridsched.write(hybridsched.solve(network, time_limit=5, **rules), job / "plan.json")
    began = time.perf_counter()
    hybridsched.check(hybridsched.read(job), hybridsched.read_plan(job / "plan.json"), **rules)
    peer, app, rng = time.perf_counter() - began, RunningApp(job), random.Random(seed)
    try:
        page, began = browser.new_page(), time.perf_counter()
        page.goto(app.address)
        page.wait_for_selector("#step-0")
        opening, times = time.perf_counter() - began, dict[str, list[float]]()
        plan = page.evaluate("state.job.plan")
        for _ in range(edits):
            action, arguments = random_edit(rng, plan)
            times.setdefault(action, []).append(page.evaluate(_TIMED, [action, arguments]))
            times.setdefault("undo", []).append(page.evaluate(_TIMED, ["undo", {}]))
    finally:
        app.kill()
    print(f"{Path(name).name}: {len(network.sessions)} sessions; the page opens in {opening:.2f} s")
    for action, own in sorted(times.items()):
        median = statistics.median(own)
        ratio = f"{median / peer:.1f} times the peer"
        print(f"  {action:15} median {median:.3f} s, worst {max(own):.3f} s; {ratio}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("networks", nargs="+")
    parser.add_argument("--edits", type=int, default=40)
    parser.add_argument("--seed", type=int, default=18)
    options = parser.parse_args()
    with chromium.launched() as browser, tempfile.TemporaryDirectory() as folder:
        for n, source in enumerate(options.networks):
            measure(browser, source, Path(folder, f"job-{n}"), options.edits, options.seed)


if __name__ == "__main__":
    main()
