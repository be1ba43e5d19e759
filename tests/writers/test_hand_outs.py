"""Each output of a timetable has its days, breaks, bases, permanent stations and repeats."""

import json
import re
from dataclasses import replace
from itertools import combinations
from xml.etree import ElementTree

import openpyxl
import pytest

import hybridsched
from hybridsched import Plan, Step
from hybridsched.solver.reporting import finished_result
from hybridsched.survey.plan import EXTRA_DRIVE
from hybridsched.survey.result import Progress
from hybridsched.writers.day_pages import day_pages
from hybridsched.writers.label_placement import LabelPlacer
from hybridsched.writers.live import describe_progress
from hybridsched.writers.plan_text import describe_result, describe_verdict
from hybridsched.writers.projection import plan_layout
from hybridsched.writers.repeat_table import repeat_tables
from hybridsched.writers.routes import receiver_routes
from hybridsched.writers.summary import describe_saving
from hybridsched.writers.timeline import timeline
from hybridsched.writers.trade import describe_trade
from tests.writers.timetabled import MARKS, NETWORK, PLAN, RULES, timetabled

RESULT = timetabled()


def rows_of(sheet, *headings):
    header, *rows = sheet.iter_rows(min_row=4, values_only=True)
    return [tuple(row[header.index(heading)] for heading in headings) for row in rows]


def test_a_crew_is_told_the_latest_time_to_leave(write):
    assert hybridsched.check(NETWORK, PLAN, **RULES).valid
    book = openpyxl.load_workbook(write("xlsx", RESULT))
    assert book.sheetnames == ["Plan", "Summary", "Repeats", "R1", "R2", "Day 1", "Day 3"]
    headings = "Station", "Wait first (min)", "Leave", "Arrive", "Start", "Packed up by"
    assert rows_of(book["R2"], *headings) == [
        ("OFFICE", None, None, None, None, None),
        ("B", None, "08:00", "08:20", "08:30", "09:35"),
        # Half of the drive is before lunch, so the crew is free from 09:35 to 11:50.
        ("C", 135, "11:50", "13:10", "13:20", "14:25"),
        ("OFFICE", None, "14:25", "14:45", None, None),
        ("HOTEL", None, None, None, None, None),
        ("B", None, "06:00", "06:20", "06:30", "07:35"),
        ("HOTEL", None, "07:35", "07:55", None, None),
    ]
    [others] = rows_of(book["R2"], "Where the others are")[1]
    assert others.split() == ["R1:", "A,", "permanent:", "REF"]
    # The header is row 4 and day 1 has four rows, so its page ends with row 8.
    assert [page_break.id for page_break in book["R2"].row_breaks.brk] == [8]


def test_a_day_sheet_has_every_crew_on_one_page(write):
    book = openpyxl.load_workbook(write("xlsx", RESULT))
    assert rows_of(book["Day 1"], "Label", "Receiver", "Station", "Permanent stations") == [
        ("060A", "R1", "A", "REF"),
        ("060A", "R2", "B", "REF"),
        ("060B", "R1", "A", "REF"),
        ("060B", "R2", "C", "REF"),
        (None, "R1", "OFFICE", None),
        (None, "R2", "OFFICE", None),
    ]
    blanks = "Operator", "Antenna number", "Antenna height", "Slant or vertical", "File name"
    assert set(rows_of(book["Day 3"], *blanks)) == {(None,) * 5}
    facts = "Hours: 06:00-10:00. From and back to HOTEL. Absent: R1. Driving: 40 minutes."
    assert (book["Day 3"]["A2"].value, book["Day 3"].page_setup.fitToHeight) == (facts, 1)


@pytest.mark.parametrize("suffix", ["xlsx", "csv"])
def test_a_table_with_permanent_stations_reads_back(write, suffix):
    write(suffix, RESULT)
    plan = hybridsched.read_plan(write(suffix, RESULT))  # It would warn of any text left over.
    assert [step.receivers for step in plan.steps] == [step.receivers for step in PLAN.steps]
    assert hybridsched.check(NETWORK, plan, **RULES).valid


@pytest.mark.filterwarnings("error")
def test_writing_over_an_untouched_workbook_changes_nothing(write):
    def cells(path):
        return {sheet.title: [*sheet.values] for sheet in openpyxl.load_workbook(path)}

    result = replace(timetabled(repeat_days=True), travel_by_days={3: 180, 4: 100})
    assert cells(write("xlsx", result)) == cells(write("xlsx", result))


def test_the_terminal_shows_what_is_unusual_about_a_day():
    text = describe_result(RESULT)
    assert "Day 2, Tue 2027-03-02: no work" in text
    assert "Day 3, Wed 2027-03-03. Hours: 06:00-10:00. From and back to HOTEL. Absent: R1." in text
    assert re.search(r"\(leave\) +06:00 +- +HOTEL", text)
    assert "REF in 2 sessions" in text
    # A is repeated on the same day, and C not at all.
    assert "Of 3 marks, 2 have no repeat on another day, and 1 has none at another hour." in text
    assert "--repeat-days" in text
    assert "--repeat-days" not in describe_result(timetabled(repeat_offset=60))


def test_a_drive_that_a_replan_recorded_has_no_label_and_has_not_failed():
    first, *rest = PLAN.steps
    drive = Step(EXTRA_DRIVE, {"R2": "C"}, day=1, start="11:00", end="11:00", status="failed")
    plan = Plan([replace(first, status="done"), drive, *rest])
    text = describe_result(finished_result(NETWORK, RESULT._rules, plan))
    assert re.search(r"\(extra drive\) +11:00 +11:00 +- +C +20\n", text)


def test_money_and_driving_are_told_apart():
    rates = {"objective": "money", "day_rate": 500, "travel_rate": 2}
    result = replace(timetabled(**rates), cost=1280, lower_bound=1280, travel=140)
    assert "1,280.00 (2 days of work at 500, and 140 minutes at 2)" in describe_result(result)
    verdict = hybridsched.check(NETWORK, PLAN, **RULES | rates)
    text = describe_verdict(verdict, PLAN, "minutes")
    assert "Its driving is 140 minutes, and it costs 1,280.00.\nOf 3 marks" in text
    assert "cost 1,280.00 " in describe_progress(Progress(1280, 0, 1), "money", "minutes")


def test_the_trade_names_a_price_that_picks_the_other_plan():
    # The plan takes 3 days and drives 140. A fourth day saves 35, and a fifth only 5 more.
    options = {3: 140, 4: 105, 5: 100}
    lines = describe_trade(replace(RESULT, travel_by_days=options))
    assert lines[:2] == [
        "With 4 days instead of 3, the driving falls by 25 % to 105 minutes.",
        "That pays if a day's work costs less than 35 minutes of driving.",
    ]
    rates = [float(rate) for rate in re.findall(r"--day-rate (\S+)", " ".join(lines))]
    assert [min(options, key=lambda n: n * rate + options[n]) for rate in rates] == [4, 5]
    # No price picks 4 days here: where it beats 3 days, 5 days beat it.
    lines = describe_trade(replace(RESULT, travel_by_days={3: 140, 4: 139, 5: 100}))
    assert sum("--day-rate" in line for line in lines) == 1
    assert describe_trade(replace(RESULT, travel_by_days={3: 140})) == []


def test_the_table_of_repeats():
    [table] = repeat_tables(timetabled(repeat_days=True))
    first = "060A S1, 2027-03-01, 08:30"
    assert table.rows == [
        ["A", 2, first, "060B S2, 2027-03-01, 13:20", 0, "4 h 50", "same day", "no", ""],
        ["B", 2, first, "062A S3, 2027-03-03, 06:30", 2, "2 h 00", "", "yes", ""],
        ["C", 1, "060B S2, 2027-03-01, 13:20", "", "", "", "observed once", "", ""],
    ]


def test_the_timeline_covers_an_early_day_and_leaves_the_break_empty():
    (_, _, bars, closed), (_, _, early, _) = timeline(RESULT, receiver_routes(RESULT))["days"]
    assert (early["R2"][0].left, early["R2"][0].tooltip) == (0, "06:00–06:20 drive to B")
    drives = [bar.tooltip[:11] for bar in bars["R2"] if bar.tooltip.endswith("drive to C")]
    assert (drives, len(closed)) == (["11:50–12:00", "13:00–13:10"], 2)


def test_a_days_sketch_labels_its_marks_inside_the_frame():
    routes, layout = receiver_routes(RESULT), plan_layout(RESULT)
    first, last = day_pages(RESULT, routes, layout, lambda *_: [(700, 500)])
    assert {"A", "060A 08:30 R1", "060B 13:20 R1", "REF"} <= {t.text for t in first.sketch.texts}
    assert {t.text for t in last.sketch.texts if t.is_bold} == {"HOTEL", "B"}
    assert all(0 < t.x < 700 and 0 < t.y < 500 for t in first.sketch.texts)


def test_labels_of_one_point_do_not_overlap():
    placer = LabelPlacer((400, 400))
    boxes = [box for _ in range(30) if (box := placer.place((200, 200), 50, 20))]
    assert 4 <= len(boxes) < 30
    for a, b in combinations(boxes, 2):
        assert a.right <= b.left or b.right <= a.left or a.bottom <= b.top or b.bottom <= a.top


@pytest.mark.filterwarnings("ignore::hybridsched.InputWarning")
def test_map_files_are_by_day(write):
    routes = ElementTree.parse(write("gpx", RESULT)).findall("{*}rte")
    assert [route.findtext("{*}name") for route in routes] == ["Day 1 R1", "Day 1 R2", "Day 3 R2"]
    assert [name.text for name in routes[2].findall("{*}rtept/{*}name")] == ["HOTEL", "B", "HOTEL"]
    stop = routes[2].findall("{*}rtept/{*}desc")[1].text
    assert stop == "062A S3 06:30-07:30: leave 06:00, arrive 06:20"
    *_, day = ElementTree.parse(write("kml", RESULT)).findall("{*}Document/{*}Folder")
    names = [name.text for name in day.iterfind(".//{*}name")]
    assert names == ["Day 3, Wed 2027-03-03", "R2", "R2", "062A 06:30 B"]
    *marks, _, second = json.loads(write("geojson", RESULT).read_text("utf-8"))["features"]
    assert [m["properties"]["station"] for m in marks if "permanent" in m["properties"]] == ["REF"]
    assert len(second["geometry"]["coordinates"]) == 2  # No line joins the office to the hotel.
    for suffix in ("gpx", "kml"):
        assert {s.name for s in hybridsched.read_stations(write(suffix, RESULT))} == {*MARKS}


def test_the_calendar_has_an_event_before_the_usual_opening(write):
    text = write("ics", RESULT).read_text("utf-8").replace("\n ", "")
    assert "DTSTART:20270303T063000" in text
    assert "REF is permanent" in text


@pytest.mark.slow
def test_the_pdf_has_a_page_for_each_day(write):
    assert b"/Count 3" in write("pdf", RESULT).read_bytes()


@pytest.mark.parametrize(
    ("listed_days", "expected"),
    [
        (3, "40 minutes (20.00 %) on the listed order's 200 minutes"),
        (4, "1 day and 40 minutes (20.00 %) compared with the listed order, which takes 4 days"),
    ],
)
def test_a_saving_names_days_only_if_it_has_some(listed_days, expected):
    result = replace(RESULT, cost=160, listed_cost=200, listed_days=listed_days)
    assert describe_saving(result).startswith(expected)
