"""The sky from the command line: its own command, a job's settings, and the hand-outs."""

import csv
import datetime
import json
import re

import openpyxl
import pytest

from tests.oracles import sky

STATIONS = "station,latitude,longitude,height\nOFFICE,45,6,900\n=GORGE,45.02,6.03,700\nB,45.05,6,\n"
SESSIONS = "session,stations\n" + "".join(f"S{n},=GORGE B\n" for n in range(1, 7))
HORIZON = "station,azimuth,elevation\n=GORGE,0,15\n=GORGE,90,38\n=GORGE,180,15\n=GORGE,270,38\n"
DAY = "--day 08:00-17:00 --session-minutes 45 --setup-minutes 10 --speed 40 --base OFFICE"
DATES = "--start 2027-03-02 --timezone Europe/Paris"
AT = "--at 2027-03-02T09:30Z"


@pytest.fixture
def run(command, folder, tmp_path):
    folder(stations=STATIONS, sessions=SESSIONS, horizon=HORIZON, travel=None)
    (tmp_path / "gps.alm").write_text(sky.yuma_text())
    (tmp_path / "cut.alm").write_text(sky.yuma_text()[:1500])
    (tmp_path / "galileo.tle").write_text(sky.tle_text(sky.GALILEO))

    def run_line(line, status=0):
        done = command(*line.split())
        assert done.returncode == status, done.stderr
        assert "Traceback" not in done.stderr
        return done

    return run_line


def test_several_almanacs_follow_one_flag_on_either_side_of_the_network(run):
    lines = "network --almanac gps.alm galileo.tle", "--almanac gps.alm galileo.tle network"
    first, second = (json.loads(run(f"sky {line} {AT} --json").stdout) for line in lines)
    assert first == second
    assert [own["station"] for own in first["samples"]] == ["OFFICE", "=GORGE", "B"]
    assert {name[0] for name in first["samples"][0]["in_view"]} == {"G", "E"}


def test_a_day_is_written_as_a_table_and_as_pictures(run, tmp_path):
    run(f"sky network --almanac gps.alm {DATES} --every 60 --out s.csv --out s.svg --out s.pdf")
    rows = [*csv.DictReader((tmp_path / "s.csv").read_text().splitlines())]
    assert (len(rows), rows[25]["station"]) == (75, "'=GORGE")
    assert rows[0]["time"] == "2027-03-02T00:00:00+01:00"
    assert "Usable hours, in green" in (tmp_path / "s.svg").read_text(encoding="utf-8")
    assert len(re.findall(rb"/Type /Page\b", (tmp_path / "s.pdf").read_bytes())) == 3


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (f"sky network --almanac gps.alm cut.alm {AT}", "cut.alm, line 31: the record"),
        (f"sky network --almanac network/stations.csv {AT}", "stations.csv: this is not a YUMA"),
        (f"sky four-stations --almanac gps.alm {AT}", "no station has a latitude"),
        (f"solve network {DAY} --almanac gps.alm --timezone UTC", "--start 2027-03-01"),
        (f"solve network {DAY} {DATES}s --almanac gps.alm", '"Europe/Pariss" is not a time zone'),
    ],
)
def test_bad_input_has_status_2_and_its_place(run, line, message):
    assert message in run(line, 2).stderr


def test_a_job_keeps_its_sky_from_plan_to_replan_with_the_figures_on_its_sheets(run, tmp_path):
    outputs = "--out p.xlsx --out p.html --out p.ics"
    run(f"solve network {DAY} {DATES} --almanac gps.alm --iterations 500 {outputs} --save-settings")
    assert 'almanac = ["../gps.alm"]' in (tmp_path / "network/settings.toml").read_text()
    assert "DTSTART;TZID=Europe/Paris:20270302T" in (tmp_path / "p.ics").read_text()
    assert 'class="obstructed" style' in (tmp_path / "p.html").read_text(encoding="utf-8")
    header, *rows = openpyxl.load_workbook(tmp_path / "p.xlsx")["Day 1"].iter_rows(
        4, values_only=True
    )
    row = next(dict(zip(header, own, strict=True)) for own in rows if "=GORGE" in own)
    samples = json.loads(run("sky network --station =GORGE --every 1 --json").stdout)["samples"]
    start, latest = (
        (datetime.datetime.strptime(row[key], "%H:%M") - datetime.datetime(1900, 1, 1, 8)).seconds
        // 60
        for key in ("Start", "Latest start")
    )
    during = samples[start : start + 47]
    assert min(own["satellites"] for own in during) <= row["Fewest satellites"] >= 5
    assert row["Worst PDOP"] <= min(6, round(max(own["pdop"] for own in during), 1))
    assert all(samples[n]["usable"] and samples[n + 45]["usable"] for n in range(start, latest + 1))
    run("check network p.xlsx")
    assert 'at station "=GORGE"' in run("check network p.xlsx --min-satellites 8", 1).stderr
    assert "Warning" not in run("replan network p.xlsx --failed 2027-03-02").stderr
    assert "Kept entries" not in openpyxl.load_workbook(tmp_path / "p.xlsx").sheetnames
    run("check network p.xlsx")


def test_a_design_carries_the_horizons_and_the_almanac_into_its_folder(run, tmp_path):
    run(f"design network --receivers 2 {DAY} {DATES} --almanac gps.alm --iterations 2000 --out job")
    first, second = (
        run(f"sky {name} --almanac gps.alm {AT} --json") for name in ("network", "job")
    )
    assert json.loads(first.stdout)["samples"] == json.loads(second.stdout)["samples"]
    assert "Sky " in run("solve job --iterations 100").stdout
