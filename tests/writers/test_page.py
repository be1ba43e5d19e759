"""The web pages, used in headless Chromium through Playwright. Skipped if there is no Chromium."""

import numpy as np
import pytest

import hybridsched
from tests import chromium
from tests.writers.sample import NAMES, NETWORK
from tests.writers.timetabled import timetabled

pytestmark = chromium.MARKS


@pytest.fixture
def open_page(browser):
    """Opens a file. The test fails if a page logs anything, throws, or uses the network."""
    messages, urls = [], []

    def open_page(path, width=1300, height=1000):
        page = browser.new_page(viewport={"width": width, "height": height}, is_mobile=width < 600)
        page.on("pageerror", lambda error: messages.append(error.message))
        page.on("console", lambda message: messages.append(message.text))
        page.on("request", lambda request: urls.append(request.url))
        page.goto(path.as_uri())
        return page

    yield open_page
    for context in browser.contexts:
        context.close()
    assert not messages
    assert all(url.startswith(("file:", "data:")) for url in urls)


def test_names_stay_text_and_the_map_follows_the_schedule(open_page, write):
    result = hybridsched.solve(NETWORK)
    page = open_page(write("html", result))
    assert page.text_content("h1") == NAMES[1]
    sessions = [step.session for step in result.plan.steps]
    assert page.evaluate("rows.map(row => row.cells[1].textContent)") == sessions
    assert "proven optimal" in page.inner_text("body")

    overview = page.evaluate("canvas.toDataURL()")
    page.click("#rows tr:nth-child(3)")
    assert page.text_content("#caption") == f"Session 3 of 5: {sessions[2]}"
    assert page.evaluate("canvas.toDataURL()") != overview
    page.click("#next")
    assert page.locator(".current").evaluate("row => row.sectionRowIndex") == 3
    page.click("#play")
    assert page.evaluate("step") == 5
    page.click("#all")
    assert page.evaluate("canvas.toDataURL()") == overview

    box, before = page.locator("canvas").bounding_box(), page.evaluate("view")
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.get_by_label("Zoom in").click()
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 80, y)
    page.mouse.up()
    after = page.evaluate("view")
    assert after["scale"] == pytest.approx(1.6 * before["scale"])
    assert (before["x"] - after["x"]) * after["scale"] == pytest.approx(80, abs=1)


def test_two_thousand_sessions_on_a_phone(open_page, write):
    network = hybridsched.generate(1200, 2000, sizes=[4])
    path = write("html", hybridsched.solve(network, method="gps-sa", iterations=1))
    page = open_page(path, width=375, height=700)
    assert page.evaluate("document.documentElement.scrollWidth") == 375
    assert path.stat().st_size < 1_000_000
    page.evaluate("goToStep(1500)")
    row_top = page.evaluate("rows[1499].offsetTop - byId('scroller').scrollTop")
    assert row_top < page.evaluate("byId('scroller').clientHeight")


def caption_after_click(page, *names):
    """Click the map of baselines at the mean position of these stations."""
    pixels = [page.evaluate(f"baselineMap.pixelOf({NAMES.index(name)})") for name in names]
    x, y = np.mean(pixels, axis=0).tolist()
    page.click("#baseline-map", position={"x": x, "y": y})
    return page.text_content("#baseline-caption")


def test_a_click_on_the_map_of_baselines_gives_the_figures(open_page, write, tmp_path):
    places = (0, 0), (4000, 0), (0, 3000), (4000, 3000), (2000, 6000)
    stations = [hybridsched.LocalStation(n, *place) for n, place in zip(NAMES, places, strict=True)]
    design = hybridsched.design(stations, receivers=3, iterations=2000)
    hybridsched.write(design, tmp_path / "job")
    plan_page = write("html", hybridsched.solve(design.network))
    weakest, line = design.assessment._weakest_stations()[0], design.assessment.baselines[0]
    for path in (tmp_path / "job" / "design.html", plan_page):
        page = open_page(path, width=375, height=2500)
        assert page.evaluate("document.documentElement.scrollWidth") == 375
        caption = caption_after_click(page, weakest.station)
        assert caption.startswith(f"{weakest.station}: {weakest.sd_mm:.1f} mm")
        caption = caption_after_click(page, line.start, line.start, line.end)
        assert caption.startswith(f"{line.start} to {line.end}")
        page.locator(".baselines").get_by_label("Zoom in").click()
        view = page.evaluate("baselineMap.view")
        assert view["scale"] / view["fitScale"] == pytest.approx(1.6)


def test_each_day_prints_on_a_page_of_its_own(open_page, write):
    page = open_page(write("html", timetabled()), width=375)
    assert page.evaluate("document.documentElement.scrollWidth") == 375
    words = " ".join(page.inner_text("#day-1").split())
    assert "C wait 2 h 15, leave 11:50, arrive 13:10 REF" in words
    assert "From and back to HOTEL. Absent: R1." in page.inner_text("#day-3")
    assert "same day" in page.inner_text(".repeats")
    page.evaluate("window.print = () => {}; null")
    page.click("#day-3 .print-day")
    assert b"/Count 1\n" in page.pdf()
