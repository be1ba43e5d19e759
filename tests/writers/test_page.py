"""The web page, used in headless Chromium. Skipped where there is none."""

import itertools
import json
import os
import shutil
import subprocess
import time

import numpy as np
import pytest
from websockets.sync.client import connect

import hybridsched
from tests.writers.test_outputs import NAMES, NETWORK

CHROMIUM = shutil.which("chromium") or shutil.which("google-chrome")
pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="needs Chromium")


class Tab:
    """Just enough of the DevTools protocol."""

    def __init__(self, socket):
        self._socket, self._ids, self._session, self.events = socket, itertools.count(1), {}, []
        target = self.call("Target.createTarget", url="about:blank")["targetId"]
        self._session = self.call("Target.attachToTarget", targetId=target, flatten=True)
        for domain in ("Page", "Runtime", "Network", "Log"):
            self.call(f"{domain}.enable")

    def call(self, method, **params):
        number = next(self._ids)
        self._socket.send(
            json.dumps({"id": number, "method": method, "params": params, **self._session})
        )
        while (message := json.loads(self._socket.recv(60))).get("id") != number:
            self.events.append(message)
        return message["result"]

    def value(self, expression):
        reply = self.call(
            "Runtime.evaluate", expression=expression, returnByValue=True, awaitPromise=True
        )
        return reply["result"].get("value")

    def open(self, path, width=1300, height=1000):
        size = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": width < 600}
        self.call("Emulation.setDeviceMetricsOverride", **size)
        self.call("Page.navigate", url=path.as_uri())
        while not self.value(
            f"location.href == '{path.as_uri()}' && document.readyState == 'complete'"
        ):
            time.sleep(0.05)

    def mouse(self, kind, x, y, **more):
        self.call(
            "Input.dispatchMouseEvent",
            type=f"mouse{kind}",
            x=x,
            y=y,
            button="left",
            clickCount=1,
            **more,
        )

    def centre(self, selector):
        box = self.value(f"document.querySelector('{selector}').getBoundingClientRect().toJSON()")
        return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

    def click(self, selector):
        point = self.centre(selector)
        self.mouse("Pressed", *point)
        self.mouse("Released", *point)


@pytest.fixture
def tab(tmp_path):
    flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]
    flags += ["--disable-background-networking", "--disable-component-update"]
    flags += ["--remote-debugging-port=0", f"--user-data-dir={tmp_path / 'profile'}"]
    flags += ["--no-sandbox"] * (os.geteuid() == 0)
    with subprocess.Popen([CHROMIUM, *flags], stderr=subprocess.PIPE, text=True) as browser:
        try:
            address = next(line for line in browser.stderr if "ws://" in line).split()[-1]
            with connect(address, max_size=None) as socket:
                yield (opened := Tab(socket))
        finally:
            browser.terminate()
    methods = [event.get("method") for event in opened.events]
    assert not {"Runtime.exceptionThrown", "Log.entryAdded"} & set(methods)
    requests = [
        e["params"]["request"]["url"]
        for e in opened.events
        if e.get("method") == "Network.requestWillBeSent"
    ]
    assert all(url.startswith(("file:", "data:")) for url in requests)


def test_names_stay_text_and_the_map_follows_the_schedule(tab, tmp_path):
    result = hybridsched.solve(NETWORK)
    hybridsched.write(result, tmp_path / "plan.html")
    tab.open(tmp_path / "plan.html")
    assert tab.value("document.querySelector('h1').textContent") == NAMES[1]
    sessions = [step.session for step in result.plan.steps]
    assert tab.value("rows.map(row => row.cells[1].textContent)") == sessions
    assert "proven optimal" in tab.value("document.body.innerText")

    whole = tab.value("canvas.toDataURL()")
    tab.click("#rows tr:nth-child(3)")
    assert tab.value("byId('caption').textContent") == f"Session 3 of 5: {sessions[2]}"
    assert tab.value("canvas.toDataURL()") != whole
    tab.click("#next")
    assert tab.value("document.querySelector('.current').sectionRowIndex") == 3
    tab.click("#play")
    assert tab.value("step") == 5
    tab.click("#all")
    assert tab.value("canvas.toDataURL()") == whole

    (x, y), before = tab.centre("canvas"), tab.value("view")
    tab.click(".zoom button")
    tab.mouse("Pressed", x, y)
    tab.mouse("Moved", x + 80, y)
    tab.mouse("Released", x + 80, y)
    after = tab.value("view")
    assert after["scale"] == pytest.approx(1.6 * before["scale"])
    assert (before["x"] - after["x"]) * after["scale"] == pytest.approx(80, abs=1)


def test_two_thousand_sessions_on_a_phone(tab, tmp_path):
    result = hybridsched.solve(
        hybridsched.generate(1200, 2000, sizes=[4]), method="gps-sa", iterations=1
    )
    hybridsched.write(result, tmp_path / "plan.html")
    tab.open(tmp_path / "plan.html", width=375, height=700)
    assert tab.value("document.documentElement.scrollWidth") == 375
    assert (tmp_path / "plan.html").stat().st_size < 1_000_000
    tab.value("go(1500)")
    assert tab.value("rows[1499].offsetTop - byId('scroller').scrollTop") < tab.value(
        "byId('scroller').clientHeight"
    )


def test_a_click_on_the_net_gives_the_figures(tab, tmp_path):
    corners = (0, 0), (4000, 0), (0, 3000), (4000, 3000), (2000, 6000)
    stations = [
        hybridsched.LocalStation(*own)
        for own in zip(NAMES, *zip(*corners, strict=True), strict=False)
    ]
    design = hybridsched.design(stations, receivers=3, iterations=2000)
    hybridsched.write(design, tmp_path / "job")
    hybridsched.write(hybridsched.solve(design.network), tmp_path / "plan.html")
    station, line = design.assessment._weakest_stations()[0], design.assessment.baselines[0]

    def caption_between(*names):
        left, top = tab.value("(({x, y}) => [x, y])(byId('net').getBoundingClientRect())")
        ends = [tab.value(f"netChart.onScreen({NAMES.index(name)})") for name in names]
        x, y = np.mean(ends, axis=0)
        for kind in ("Pressed", "Released"):
            tab.mouse(kind, left + x, top + y)
        return tab.value("byId('net-caption').textContent")

    for page in (tmp_path / "job" / "design.html", tmp_path / "plan.html"):
        tab.open(page, width=375, height=2500)
        assert tab.value("document.documentElement.scrollWidth") == 375
        assert caption_between(station.station).startswith(
            f"{station.station}: {station.sd_mm:.1f} mm"
        )
        assert caption_between(line.start, line.start, line.end).startswith(
            f"{line.start} to {line.end}"
        )
        tab.click(".net .zoom button")
        assert tab.value("netChart.view.scale / netChart.view.whole") == pytest.approx(1.6)
