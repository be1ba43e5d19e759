"""What `design` carries into its folder, and what `solve` then makes of it."""

import csv
import json

import numpy as np

import hybridsched
from tests.solver.design.cases import random_stations

STATIONS = random_stations(10)
DAY = "--day", "08:00-17:00", "--session-minutes", 45, "--base", "m9", "--skip", "m9"
QUICK = "--iterations", 20_000, "--threads", 1


def write_list(folder):
    folder.mkdir()
    own = {0: "yes,,,", 1: "no,15,09:00,", 2: ",,,2"}
    rows = [
        f"{s.name},{50 + s.northing / 1e5},{14 + s.easting / 1e5},{own.get(n, ',,,')}\n"
        for n, s in enumerate(STATIONS)
    ]
    header = "station,latitude,longitude,permanent,setup,earliest,first day\n"
    (folder / "stations.csv").write_text(header + "".join(rows))
    points = np.array([(s.easting, s.northing) for s in STATIONS])
    minutes = np.rint(np.linalg.norm(points[:, None] - points, axis=2) / 500).tolist()
    table = [["minutes", *(s.name for s in STATIONS)]]
    table += [[s.name, *row] for s, row in zip(STATIONS, minutes, strict=True)]
    (folder / "travel.csv").write_text("".join(",".join(map(str, row)) + "\n" for row in table))
    (folder / "calendar.csv").write_text("day,hours,base,absent\n2,08:00-15:00,,\n")
    return minutes


def test_the_folder_has_all_that_solve_needs(command, tmp_path):
    minutes, job = write_list(tmp_path / "list"), tmp_path / "job"
    repeats = "--repeat-days", "--repeat-offset", 120
    made = command(
        "design", "list", "--receivers", 2, *DAY, *repeats, *QUICK, "--out", "job", "--json"
    )
    assert made.returncode == 0, made.stderr
    design, network = json.loads(made.stdout), hybridsched.read(job)
    header, *rows = csv.reader((job / "stations.csv").read_text().splitlines())
    assert header[:3] == ["station", "latitude", "longitude"]
    assert [row[header.index("permanent")] for row in rows] == ["yes"] + [""] * 9
    assert (network._travel.costs.tolist(), network.unit) == (minutes, "minutes")
    assert (network.setup_minutes, network.calendar[0].hours) == ({"m1": 15}, "08:00-15:00")
    limits = network.availability
    assert (limits["m1"].earliest, limits["m2"].first_day) == ("09:00", 2)
    assert (network.standard.repeat_days, network.standard.repeat_offset_minutes) == (True, 120)
    # The settings have the day, so the timetable is judged without any option.
    checked = json.loads(command("check", "job", "job/timetable.csv", "--json").stdout)
    assert (checked["status"], checked["cost"]) == ("valid", design["travel"])


def test_a_folders_own_travel_table_is_left_alone_and_a_short_one_is_not_used(command, tmp_path):
    write_list(job := tmp_path / "job")
    before, again = (job / "travel.csv").read_bytes(), ("--receivers", 2, "--out", "job", "--force")
    assert command("design", "job", *again, *QUICK).returncode == 0
    assert (job / "travel.csv").read_bytes() == before
    (job / "stations.csv").write_text((job / "stations.csv").read_text() + "new,50.01,14.01\n")
    assert 'its travel table lacks "new"' in command("design", "job", *again, *QUICK).stderr
