"""The real server: its guards, its messages, and what outlasts it."""

import json
import signal
import socket
import subprocess
import sys

import pytest

from hybridsched.survey.limits import MAX_FILE_BYTES
from tests.app.jobs import marks, search_request, wait_for, write_job, write_planned_job

ROUTES = [
    *(("GET", path) for path in ("/", "/static/app.js", "/api/status", "/api/job", "/none")),
    *(("GET", "/download/job"), ("POST", "/api/act"), ("PUT", "/api/upload?batch=b&name=a.csv")),
]


def test_each_request_needs_the_token_and_the_apps_own_host(serve, tmp_path):
    app, other = serve(tmp_path / "job"), serve(tmp_path / "other")
    assert app.address == f"http://127.0.0.1:{app.port}/?token={app.token}"
    refused = [
        *({"X_Token": token} for token in (None, "", other.token, app.token[:-1], "é")),
        *({"Host": host} for host in ("example.org", f"example.org:{app.port}", "127.0.0.1")),
        *({"Origin": own} for own in ("http://example.org", "null", other.address[:-40])),
    ]
    for method, path in ROUTES:
        assert {app.request(path, method, **headers)[0] for headers in refused} == {403}
        assert app.request(path, method, Origin=f"http://127.0.0.1:{app.port}")[0] != 403
    assert app.request(f"/?token={app.token}", X_Token=None)[0] == 200


def test_uploads_stay_in_the_folder_and_within_the_limit(serve, tmp_path):
    app = serve(tmp_path / "job")
    for name in ("../../../../x.csv", "..%5C..%5Cx.csv", f"{tmp_path}/x.csv", "..", "a%00b", ""):
        assert app.request(f"/api/upload?batch=../..&name={name}", "PUT", marks())[0] == 200
    assert [path.name for path in tmp_path.iterdir()] == ["job"]
    assert [path.name for path in app.root.iterdir()] == [".hybridsched"]
    length = str(MAX_FILE_BYTES + 1)
    status, body = app.request("/api/upload?batch=b&name=big.csv", "PUT", Content_Length=length)
    assert (status, json.loads(body)["errors"]) == (
        413,
        ["big.csv: this is past the limit of 256 MB."],
    )
    assert not [*app.root.rglob("big.csv")]
    for path in ("/static/..%2Fserver.py", "/static/../server.py", "/download/..%2Fx"):
        assert app.request(path)[0] == 404


def test_bad_requests_and_bad_files_get_a_message(serve, tmp_path):
    app = serve(tmp_path / "job")
    for body in ("", "[]", "{}", "[" * 10**5, '{"action": 1, "arguments": 2, "revision": 3}'):
        assert app.request("/api/act", "POST", body)[0] == 400
    assert "takes key, value" in app.act("set_setting", key=["day"], value=1)["errors"][0]
    assert "no timetable" in app.act("pin", positions=[0], is_on=True)["errors"][0]
    app.request("/api/upload?batch=b&name=marks.xlsx", "PUT", b"PK\3\4 cut off")
    (error,) = app.act("drop", batch="b", kind="")["job"]["source"]["errors"]
    assert error.startswith("marks.xlsx: ")


def test_a_port_in_use_a_file_and_a_missing_extra_are_refused(command, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        runs = {f"port {port} cannot be opened: it is in use": command("serve", "--port", port)}
    (tmp_path / "marks.csv").write_text(marks())
    runs["a job is a folder"] = command("serve", "marks.csv")
    code = "import runpy, sys; sys.modules['starlette'] = None; runpy.run_module('hybridsched')"
    line = [sys.executable, "-c", code.replace("')", "', run_name='__main__')"), "serve"]
    runs["hybridsched[app]"] = subprocess.run(line, cwd=tmp_path, capture_output=True, text=True)
    for message, run in runs.items():
        assert (run.returncode, run.stdout) == (2, "")
        assert message in run.stderr
        assert "Traceback" not in run.stderr
    assert not (tmp_path / "job").exists()


def test_an_edit_from_a_tab_that_is_behind_is_refused(serve, tmp_path):
    app = serve(write_planned_job(tmp_path / "job"))
    old = app.get()["revision"]
    steps = app.act("remove_session", position=0)["job"]["plan"]["steps"]
    assert "another tab" in app.act("remove_session", old, position=0)["errors"][0]
    assert app.get()["plan"]["steps"] == steps


@pytest.mark.parametrize("ending", ["button", "ctrl-c", "kill", "kill the search too"])
def test_a_search_that_is_cut_short_keeps_its_best_plan(serve, command, tmp_path, ending):
    app = serve(write_job(tmp_path / "job", 60, receivers=4, time_limit=600))
    app.act("start", **search_request("solve"))
    wait_for(lambda: [*app.root.rglob("outcome.json")])
    cost = wait_for(lambda: app.get("status")["search"].get("cost"))
    assert "under way" in app.act("set_setting", key="speed", value="50")["errors"][0]
    if ending == "button":
        app.act("stop")
    else:
        if ending == "kill the search too":
            subprocess.run(["pkill", "-KILL", "-P", str(app.process.pid)], check=True)
        app.process.send_signal(signal.SIGINT if ending == "ctrl-c" else signal.SIGKILL)
        assert "Traceback" not in app.process.communicate(timeout=60)[1]
        old, app = app, serve(app.root)
        assert app.request("/api/job", X_Token=old.token)[0] == 403
    wait_for(lambda: app.get("status")["search"] is None)
    plan = app.get()["plan"]
    assert (len(plan["steps"]), plan["faults"]) == (60, [])
    checked = command("check", "job", "job/plan.json", "--json")
    assert checked.returncode == 0
    assert json.loads(checked.stdout)["cost"] <= 2 * cost
