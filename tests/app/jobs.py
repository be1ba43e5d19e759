"""Synthetic jobs, a workspace that is used without a server, and a real server's process."""

import http.client
import json
import random
import subprocess
import sys
import time
from urllib.parse import parse_qs, urlsplit

import hybridsched
from hybridsched.app.folder import JobFolder, make_folder
from hybridsched.app.workspace import Workspace
from hybridsched.writers.toml import toml_text

RULES = {"receivers": 3, "base": "OFFICE", "day": "08:00-13:00", "session_minutes": 60, "speed": 40}


def marks(count=8, seed=1):
    rng = random.Random(seed)
    names = ["OFFICE", *(f"M{n}" for n in range(count))]
    rows = [f"{name},{47 + rng.random() / 10:.5f},{8 + rng.random() / 10:.5f}" for name in names]
    return "\n".join(["station,latitude,longitude", *rows, ""])


def with_defaults(settings):
    return {key: value for key, value in (RULES | settings).items() if value is not None}


def write_job(root, count=8, **settings):
    """A ring of sessions of three marks, as the command line would have it."""
    root.mkdir(exist_ok=True)
    rows = [f"S{n + 1}," + " ".join(f"M{(n + k) % count}" for k in range(3)) for n in range(count)]
    (root / "stations.csv").write_text(marks(count))
    (root / "sessions.csv").write_text("\n".join(["session,stations", *rows, ""]))
    (root / "settings.toml").write_text(toml_text(with_defaults(settings)))
    return root


def write_planned_job(root, count=8, **settings):
    network = hybridsched.read(write_job(root, count, **settings))
    result = hybridsched.solve(network, method="anneal", iterations=2000, **with_defaults(settings))
    hybridsched.write(result, root / "plan.json")
    return root


def wait_for(find, seconds=120):
    deadline = time.monotonic() + seconds
    while not (found := find()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return found


def search_request(kind, **more):
    return {"kind": kind, "resume": "", "drop_stations": [], "drop_receivers": []} | more


class OpenJob(Workspace):
    def __init__(self, root):
        make_folder(root)
        super().__init__(JobFolder(root))
        self.root = root

    def do(self, action, **arguments):
        self.refresh()
        return self.act(action, arguments, self.job.revision)

    def drop(self, files, kind=""):
        for name, data in files.items():
            path = self.folder.own("uploads", "batch", name)
            path.write_bytes(data.encode() if isinstance(data, str) else data)
        return self.do("drop", batch="batch", kind=kind)

    def run(self, kind, **more):
        self.do("start", **search_request(kind, **more))
        wait_for(lambda: self.refresh() or self.search is None)
        assert self.last_search["errors"] == []

    @property
    def shown(self):
        self.refresh()
        return json.loads(json.dumps(self.view(1)))

    @property
    def steps(self):
        return self.job.timetable.plan.steps

    def position(self, session):
        return max(n for n, step in enumerate(self.steps) if step.session == session)


class RunningApp:
    def __init__(self, root, *options):
        line = [sys.executable, "-m", "hybridsched", "serve", str(root), "--no-browser", *options]
        self.process = subprocess.Popen(
            line, stdout=subprocess.PIPE, stderr=subprocess.PIPE, encoding="utf-8"
        )
        self.root, self.address = root, self.process.stdout.readline().strip()
        parts = urlsplit(self.address)
        self.port, self.token = parts.port, parse_qs(parts.query)["token"][0]

    def request(self, path, method="GET", body=None, **headers):
        """The status and the body. A header of None is left out."""
        given = {"X_Token": self.token} | headers
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=120)
        sent = {key.replace("_", "-"): value for key, value in given.items() if value is not None}
        connection.request(method, path, body, sent)
        with connection.getresponse() as response:
            answer = response.status, response.read()
        connection.close()
        return answer

    def get(self, what="job"):
        return json.loads(self.request(f"/api/{what}")[1])

    def act(self, action, revision=None, **arguments):
        revision = revision or self.get("status")["revision"]
        body = json.dumps({"action": action, "arguments": arguments, "revision": revision})
        return json.loads(self.request("/api/act", "POST", body)[1])

    def kill(self):
        """Returns what it wrote to standard error."""
        self.process.kill()
        return self.process.communicate()[1]
