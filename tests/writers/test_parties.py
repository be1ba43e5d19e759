"""Each party's own sheets, map layer and calendar."""

import json
from xml.etree import ElementTree

import openpyxl
import pytest
from icalendar import Calendar

import hybridsched
from hybridsched import Network, Party, Station
from hybridsched.writers.plan_text import describe_result
from tests.solver.parties.jobs import HOURS, PLACES, QUICK, road

RULES = HOURS | {"start": "2027-03-01"}
ROAD = road()
NETWORK = Network(
    ROAD.sessions,
    travel=ROAD._travel,
    stations=[Station(name, 0, place / 100) for name, place in PLACES.items()],
    parties=[Party("Day crew", 2, "west"), Party("<b>/2", 2, "east")],
    name="Road",
)


@pytest.fixture(scope="module")
def result():
    return hybridsched.solve(NETWORK, **RULES, **QUICK)


def test_the_terminal_lists_a_day_party_by_party(result):
    text = describe_result(result)
    assert text.index("2027-03-01, party Day crew") < text.index("2027-03-01, party <b>/2")
    assert "Day crew, from west with 2 receivers: 2 sessions on 1 day, driving 140 minutes" in text


def test_an_entry_on_a_partys_day_sheet_follows_its_session_to_another_party(result, tmp_path):
    hybridsched.write(result, path := tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(path)
    assert {"Day crew-R1", "Day 1 Day crew", "Day 1 <b>_2"} <= set(book.sheetnames)
    sheet = book["Day 1 <b>_2"]
    header, first = ([cell.value for cell in sheet[row]] for row in (4, 5))
    sheet.cell(5, header.index("Operator") + 1, "the gate is locked")
    book.save(path)

    plan = hybridsched.read_plan(path)
    hybridsched.write(
        hybridsched.replan(NETWORK, plan, drop_parties="<b>/2", **RULES, **QUICK), path
    )
    book = openpyxl.load_workbook(path)
    rows = [(s.title, row) for s in book for row in s.values if "the gate is locked" in row]
    assert [(title[6:], row[2]) for title, row in rows] == [("Day crew", first[2])]
    assert not any("<b>" in title or title == "Kept entries" for title in book.sheetnames)


def test_a_session_that_moves_is_cancelled_in_its_old_partys_calendar(result, tmp_path):
    def statuses(name):
        events = Calendar.from_ical((tmp_path / name).read_bytes()).walk("VEVENT")
        return {str(event["uid"]): str(event["status"]) for event in events}

    hybridsched.write(result, tmp_path / "plan.ics")
    moved = hybridsched.replan(NETWORK, result.plan, drop_parties="<b>/2", **RULES, **QUICK)
    hybridsched.write(moved, tmp_path / "plan.ics")
    old, new = statuses("plan-%3Cb%3E%2F2.ics"), statuses("plan-Day crew.ics")
    assert ([*old.values()], [*new.values()]) == (["CANCELLED"] * 2, ["CONFIRMED"] * 4)
    assert old.keys().isdisjoint(new)
    assert [*statuses("plan.ics").values()] == ["CONFIRMED"] * 4

    with pytest.warns(hybridsched.InputWarning, match="are not used"):
        others = hybridsched.solve(NETWORK, **RULES, **QUICK, parties=2)
    hybridsched.write(others, tmp_path / "plan.ics")
    assert [*statuses("plan-Day crew.ics").values()] == ["CANCELLED"] * 4


def test_map_files_have_a_layer_for_each_party(result, tmp_path):
    for suffix in ("kml", "geojson", "html"):
        hybridsched.write(result, tmp_path / f"plan.{suffix}")
    folders = ElementTree.parse(tmp_path / "plan.kml").findall("./{*}Document/{*}Folder/{*}name")
    assert [name.text for name in folders] == ["Stations", "Party Day crew", "Party <b>/2"]
    features = json.loads((tmp_path / "plan.geojson").read_text())["features"]
    routes = [own["properties"] for own in features if "receiver" in own["properties"]]
    assert len({(route["party"], route["stroke"]) for route in routes}) == 2
    page = (tmp_path / "plan.html").read_text()
    assert "<b>/2" not in page
    assert page.count('<h4 class="party">') == page.count('<input type="checkbox"') == 2
