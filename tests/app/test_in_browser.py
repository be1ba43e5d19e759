"""The app, used in headless Chromium. Skipped if there is no Chromium."""

import json
import socket
from contextlib import closing

import pytest
from playwright.sync_api import expect

from tests import chromium
from tests.app.jobs import marks, write_planned_job

pytestmark = chromium.MARKS
SEARCH_MILLISECONDS = 180_000


@pytest.fixture
def open_app(browser):
    """The test fails if a page throws, breaks its security policy, or asks another server."""
    faults, urls = [], []

    def open_app(app, width=1400, height=1000):
        page = browser.new_page(viewport={"width": width, "height": height})
        page.on("pageerror", lambda error: faults.append(error.message))
        page.on("console", lambda own: "Policy" in own.text and faults.append(own.text))
        page.on("request", lambda request: urls.append(request.url))
        page.goto(app.address)
        settle(page)
        return page

    yield open_app
    for context in browser.contexts:
        context.close()
    assert not faults
    assert all(url.removeprefix("blob:").startswith("http://127.0.0.1:") for url in urls)


def settle(page):
    page.wait_for_selector("body[aria-busy=false]")
    page.evaluate("lastAction")


def drop(page, name, text):
    files = page.evaluate_handle(
        "([name, text]) => { const own = new DataTransfer(); "
        "own.items.add(new File([text], name)); return own; }",
        [name, text],
    )
    page.dispatch_event("body", "drop", {"dataTransfer": files})
    expect(page.locator("#toast")).to_contain_text("Dropped")


def fill(page, selector, text):
    page.fill(selector, text)
    page.press(selector, "Tab")
    settle(page)


def search(page, button, ending):
    page.click(button)
    expect(page.locator("#toast")).to_contain_text(ending, timeout=SEARCH_MILLISECONDS)


def steps(page):
    settle(page)
    return page.evaluate("state.job.plan.steps")


def click_mark(page, name):
    x, y = page.evaluate("name => jobMap.pixelOf(markNumbers.get(name))", name)
    page.click("#map", position={"x": x, "y": y})


def test_from_a_station_list_to_a_workbook_that_check_accepts(open_app, serve, command, tmp_path):
    page = open_app(serve(tmp_path / "job"))
    drop(page, "my marks.csv", marks(10))
    expect(page.locator("#extent")).to_contain_text("11 stations")
    click_mark(page, "OFFICE")
    for role in ("office", "skipped"):
        page.check(f"#role-{role}")
        settle(page)
    for title in ("Independent repeats", "Search and background map"):
        page.click(f"summary:text-is('{title}')")
    page.check("#setting-repeat_days")
    for key, text in {"receivers": "3", "repeat_offset": "120", "time_limit": "2"}.items():
        fill(page, f"#setting-{key}", text)
    search(page, "#plan", "Designed and planned")

    before = steps(page)
    for mark in (f"M{n}" for n in range(10)):
        assert len({step["day"] for step in before if mark in step["stations"]}) >= 2
    page.drag_and_drop("#step-0", '.sessions[data-day="2"]')
    expect(page.locator("#toast")).to_contain_text(f"Moved {before[0]['session']} to day 2")
    assert [s["day"] for s in steps(page) if s["session"] == before[0]["session"]] == [2]
    page.click("#undo")
    assert steps(page) == before

    page.click("#tab-evening")
    page.click("#all-done")
    settle(page)
    page.check("#failed-0")
    settle(page)
    search(page, "#replan", "Re-planned")
    expect(page.locator("#changes")).to_contain_text(f'"{before[0]["session"]}" failed')
    assert len(steps(page)) == len(before) + 1

    page.click("#tab-hand-outs")
    with page.expect_download() as download:
        page.click("[data-download=xlsx]")
    download.value.save_as(tmp_path / "downloaded.xlsx")
    checked = command("check", "job", "downloaded.xlsx", "--json")
    assert checked.returncode == 0, checked.stderr
    cost = json.loads(checked.stdout)["cost"]
    assert cost == pytest.approx(json.loads((tmp_path / "job/plan.json").read_text())["cost"])
    page.click("#tab-timetable")
    expect(page.locator("#figures")).to_contain_text(f"{round(cost, 1):g} km")
    with page.expect_popup() as printable:
        page.click("#print")
    expect(printable.value.locator("h1")).to_have_text("job")


def test_the_keyboard_edits_on_a_tablet_and_a_second_tab_follows(open_app, serve, tmp_path):
    app = serve(write_planned_job(tmp_path / "job"))
    page, other = open_app(app, 768, 1024), open_app(app)
    first, second = (step["session"] for step in steps(page)[:2])
    page.focus("#step-0")
    page.keyboard.press("Shift+ArrowRight")
    assert [step["session"] for step in steps(page)[:2]] == [second, first]
    page.keyboard.press("Shift+ArrowDown")
    page.keyboard.press("p")
    pinned = [(s["session"], s["day"]) for s in steps(page) if s["isPinned"]]
    assert pinned == [(first, 2)]
    expect(other.locator('.sessions[data-day="2"] .pinned')).to_have_text(first)
    page.reload()
    page.wait_for_selector(".pinned")
    page.keyboard.press("Control+z")
    expect(other.locator(".pinned")).to_have_count(0)
    for tab in ("setup", "timetable", "evening", "hand-outs"):
        page.click(f"#tab-{tab}")
        assert page.evaluate("document.documentElement.scrollWidth") <= 768


def test_sessions_and_receivers_are_edited_on_the_map(open_app, serve, tmp_path):
    page = open_app(serve(write_planned_job(tmp_path / "job")))
    (one, here), (two, there), _ = steps(page)[0]["receivers"]
    page.click("#step-0")
    page.select_option(f"#receiver-{here}", two)
    assert steps(page)[0]["receivers"][:2] == [[one, there], [two, here]]
    page.click(f"[aria-label='Take {here} out']")
    assert here not in steps(page)[0]["stations"]
    click_mark(page, here)
    page.click("#toggle-mark")
    assert here in steps(page)[0]["stations"]
    page.click("#remove")
    assert len(steps(page)) == 7
    page.click("#new-session")
    for mark in ("M1", "M5"):
        page.fill("#find", mark)
        page.press("#find", "Enter")
    page.click("#add-session")
    assert ["M1", "M5"] in [step["stations"] for step in steps(page)]


def test_a_grid_and_columns_are_chosen_and_names_stay_text(open_app, serve, tmp_path):
    name = "<img src=x onerror=alert(1)>"
    page = open_app(serve(tmp_path / "job"))
    rows = [f"{name},350000,6300000", "=B,351000,6302000", "C,353000,6300500"]
    drop(page, "<b>grid.csv", "\n".join(["Punkt,u,v", *rows]))
    expect(page.locator("#alerts .error")).to_be_visible()
    for n, column in enumerate(("Punkt", "u", "v")):
        page.select_option(f"#column-{n}", column)
    fill(page, "#reading-crs", "EPSG:32719")
    expect(page.locator("#extent")).to_contain_text("3 stations near 33.")
    fill(page, "#reading-crs", "EPSG:32619")
    expect(page.locator("#extent")).to_contain_text("3 stations near 56.")
    click_mark(page, name)
    expect(page.locator("#mark h3")).to_contain_text(name)
    fill(page, "#setting-receivers", "2")
    search(page, "#plan", "Designed and planned")
    expect(page.locator("#timeline")).to_contain_text(name)
    assert page.locator("main img").count() == 0


def test_tiles_are_asked_for_only_once_there_is_an_address(open_app, serve, tmp_path):
    page = open_app(serve(write_planned_job(tmp_path / "job")))
    with closing(socket.create_server(("127.0.0.1", 0))) as tiles:
        origin = f"http://127.0.0.1:{tiles.getsockname()[1]}"
        page.click("#tab-setup")
        page.click("summary:text-is('Search and background map')")
        assert page.evaluate("tileImages.size") == 0
        page.fill("#tiles", origin + "/{z}/{x}/{y}.png")
        page.press("#tiles", "Tab")
        page.wait_for_selector("#timetable:not([hidden])")
        tiles.settimeout(30)
        with closing(tiles.accept()[0]) as connection:
            asked = connection.recv(4096).decode()
    zoom, x, y = map(int, asked.split()[1].removesuffix(".png").split("/")[1:])
    assert (x / 2**zoom, y / 2**zoom) == pytest.approx((0.5224, 0.3515), abs=0.002)
    assert "token" not in asked
