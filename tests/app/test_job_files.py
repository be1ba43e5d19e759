"""Dropped files, settings and the history, and a folder that the command line uses too."""

import io
import json
import zipfile

import pytest

import hybridsched
from hybridsched import InputError
from hybridsched.app import form, hand_outs
from hybridsched.app.history import History
from hybridsched.cli.settings import _NAME_BY_KEY
from tests.app.jobs import OpenJob, marks, write_job


def zipped(files):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return buffer.getvalue()


def test_the_app_knows_every_key_of_a_settings_file():
    assert form.KINDS.keys() == _NAME_BY_KEY.keys()


def test_roles_and_settings_are_saved_as_the_command_line_reads_them(empty):
    empty.drop({"list.txt": marks()})
    for station, role in {"M1": "control", "M2": "permanent", "M3": "skipped"}.items():
        empty.do("set_roles", station=station, roles=[role], is_on=True)
    empty.do("set_setting", key="days_off", value="2027-03-26, 2027-03-29")
    stations = {own.name: own for own in hybridsched.read_stations(empty.root / "stations.csv")}
    assert (stations["M1"].control, stations["M2"].permanent) == (True, True)
    assert [*hybridsched.read_standard(empty.root / "standard.toml").skip] == ["M3"]
    assert '"2027-03-29"' in (empty.root / "settings.toml").read_text()
    with pytest.raises(InputError, match="give a whole number"):
        empty.do("set_setting", key="receivers", value="four")


def test_a_wrong_setting_is_shown_before_there_are_sessions(empty):
    empty.drop({"list.csv": marks()})
    empty.do("set_setting", key="day", value="all day")
    assert '"all day"' in empty.shown["problems"][0]
    empty.do("undo")
    assert empty.shown["problems"] == []


def test_a_file_that_cannot_be_read_leaves_the_job_as_it_was(planned):
    before = planned.shown
    planned.drop({"new.csv": "station,latitude,longitude\nA,95,8\n"})
    assert "new.csv" in planned.shown["source"]["errors"][0]
    assert planned.shown["plan"] == before["plan"]


def test_a_change_on_disk_is_shown_and_can_be_undone_after_a_restart(planned):
    path = planned.root / "settings.toml"
    original = path.read_text()
    path.write_text(original.replace("13:00", "11:00"))
    assert planned.shown["plan"]["faults"]
    path.write_text("day = ")
    assert planned.shown["problems"][0].startswith("settings.toml")
    with pytest.raises(InputError, match="cannot be read"):
        planned.do("set_setting", key="speed", value="50")
    again = OpenJob(planned.root)
    again.do("undo")
    again.do("undo")
    assert path.read_text() == original
    again.do("redo")
    assert "11:00" in path.read_text()


def test_a_change_that_was_cut_short_is_completed_at_the_next_start(planned, monkeypatch):
    class KilledError(BaseException):
        pass

    def save_and_die(history, is_applying, save=History._save):
        save(history, is_applying)
        raise KilledError

    with monkeypatch.context() as patch:
        patch.setattr(History, "_save", save_and_die)
        with pytest.raises(KilledError):
            planned.do("remove_session", position=0)
    shown = OpenJob(planned.root).shown
    assert (shown["sessions"], len(shown["plan"]["steps"]), shown["plan"]["faults"]) == (7, 7, [])


def test_the_whole_job_opens_in_another_folder(planned, tmp_path):
    planned.do("pin", positions=[0], is_on=True)
    (name, data), _ = planned.download("job")
    (other := OpenJob(tmp_path / "other")).drop({name: data})
    assert other.shown["plan"] == planned.shown["plan"]


def test_a_workbook_or_a_json_network_becomes_the_jobs_tables(empty, tmp_path):
    from openpyxl import Workbook

    root, workbook = write_job(tmp_path / "tables"), Workbook()
    for name in ("sessions", "stations"):
        sheet = workbook.create_sheet(name)
        for line in (root / f"{name}.csv").read_text().splitlines():
            sheet.append(line.split(","))
    workbook.save(buffer := io.BytesIO())
    empty.drop({"survey.xlsx": buffer.getvalue()})
    assert hybridsched.read(empty.root).sessions == hybridsched.read(root).sessions
    assert not empty.shown["needsDesign"]


def test_nothing_outside_the_folder_is_read_or_written(empty, tmp_path):
    (outside := tmp_path / "outside.csv").write_text(marks())
    names = ["../../../../escaped.csv", f"{tmp_path}/escaped.csv", "..\\..\\escaped.csv"]
    settings = 'format = 1\nstations = "../outside.csv"\n'
    empty.drop({"job.zip": zipped({"settings.toml": settings} | dict.fromkeys(names, "x"))})
    assert not [*tmp_path.rglob("escaped.csv")]
    assert "outside the job's folder" in empty.shown["problems"][0]
    assert empty.shown["map"]["keys"] == []

    empty.do("undo")
    (empty.root / "stations.csv").symlink_to(outside)
    assert "outside the job's folder" in OpenJob(empty.root).shown["problems"][0]
    with pytest.raises(InputError, match="outside the job's folder"):
        empty.drop({"list.csv": marks(seed=2)})
    assert outside.read_text() == marks()


def test_the_users_cache_is_left_alone_and_no_needless_copies_are_made(planned, monkeypatch):
    planned.do("remove_session", position=0)
    before = {*planned.root.iterdir()}
    monkeypatch.setenv("XDG_CACHE_HOME", str(cache := planned.root.parent / "cache"))
    for _ in range(2):
        assert planned.do("remove_session", position=0)["warnings"] == []
        assert planned.download("json")[1] == []
    assert {*planned.root.iterdir()} == {*before, planned.root / "hand-outs"}
    assert not cache.exists()


def test_hand_outs_are_not_written_through_a_link(planned, tmp_path):
    (outside := tmp_path / "outside").mkdir()
    (planned.root / "hand-outs").symlink_to(outside)
    with pytest.raises(InputError, match="outside the job's folder"):
        planned.download("csv")
    assert not [*outside.iterdir()]


@pytest.mark.slow
def test_every_hand_out_is_written_unless_a_rule_is_broken(planned):
    planned.do("set_setting", key="start", value="2027-03-01")
    for kind in hand_outs.FORMATS:
        (name, data), _ = planned.download(kind)
        assert (name, len(data) > 100) == (f"job.{kind}", True)
    planned.do("set_setting", key="day", value="08:00-10:00")
    with pytest.raises(InputError, match="breaks a rule"):
        planned.download("xlsx")


@pytest.mark.slow
def test_a_design_is_for_the_parties_that_are_listed(empty, compiled):
    empty.drop({"list.csv": marks(4)})
    rows = [{"party": name, "receivers": n, "base": "OFFICE"} for name, n in ("A2", "B3")]
    empty.do("set_parties", rows=rows)
    empty.do("set_setting", key="time_limit", value="2")
    empty.run("design")
    assert max(len(step.receivers) for step in empty.steps) == 3


def test_the_sky_joins_the_check(planned, yuma):
    planned.drop({"current.alm": yuma.read_bytes()})
    assert "“First day”" in planned.shown["problems"][0]
    for key, value in {"start": "2027-03-01", "timezone": "Europe/Zurich"}.items():
        planned.do("set_setting", key=key, value=value)
    planned.do("set_horizon", station="M1", text="0 80, 180 80")
    assert '"M1"' in planned.shown["plan"]["faults"][0]["text"]
    planned.do("remove_almanacs")
    assert planned.shown["plan"]["faults"] == []


def test_the_app_and_the_command_line_carry_on_each_others_work(planned, command):
    first_day = [n for n, step in enumerate(planned.steps) if step.day == 1]
    planned.do("mark", positions=first_day[1:], status="done")
    planned.do("mark", positions=first_day[:1], status="failed")
    run = command("replan", "job", "job/plan.json", "--out", "job/plan.xlsx", "--json")
    assert run.returncode == 0, run.stderr
    shown = planned.shown["plan"]
    assert (len(shown["steps"]), shown["faults"]) == (9, [])
    assert planned.job.timetable.cost == pytest.approx(json.loads(run.stdout)["cost"], abs=0.01)
    planned.do("add_session", stations=["M1", "M5"])
    assert command("check", "job", "job/plan.json").returncode == 0
