"""A file is copied before it is replaced if, and only if, it may hold someone's work."""

import pytest

import hybridsched
from hybridsched import InputWarning
from hybridsched.runtime.files import replacing, spare_copy
from tests.writers.sample import STATIONS

pytestmark = pytest.mark.filterwarnings("error::hybridsched.InputWarning")


@pytest.fixture
def path(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    (tmp_path / "job").mkdir()
    return tmp_path / "job" / "route.gpx"


def write(path, text):
    with replacing(path) as temporary:
        temporary.write_text(text)


def contents(folder):
    return {file.name: file.read_text() for file in folder.iterdir()}


def test_an_unchanged_file_needs_no_copy(path):
    write(path, "first")
    write(path, "second")
    assert contents(path.parent) == {"route.gpx": "second"}


def test_each_change_by_a_person_is_kept(path):
    write(path, "first")
    for number, edit in enumerate(["Monday", "Tuesday"], 1):
        path.write_text(edit)
        with pytest.warns(InputWarning, match=f"kept as .*route.before-{number}.gpx"):
            write(path, "new")
    copies = {"route.before-1.gpx": "Monday", "route.before-2.gpx": "Tuesday"}
    assert contents(path.parent) == {"route.gpx": "new", **copies}


def test_a_file_that_was_just_copied_is_not_copied_again(path):
    path.write_text("mine")
    spare_copy(path)
    write(path, "new")
    assert contents(path.parent) == {"route.gpx": "new", "route.before-1.gpx": "mine"}


def test_without_a_cache_every_file_is_copied(path):
    (path.parent.parent / "cache").write_text("This is no folder.")
    write(path, "first")
    with pytest.warns(InputWarning, match="kept as"):
        write(path, "second")
    assert contents(path.parent)["route.before-1.gpx"] == "first"


@pytest.mark.slow
def test_a_forced_design_copies_only_the_table_that_was_edited(path):
    design = hybridsched.design(STATIONS, receivers=3, standard="minimal", iterations=50, threads=1)
    hybridsched.write(design, folder := path.parent)
    edited = (folder / "sessions.csv").read_text("utf-8") + "Extra,007\n"
    (folder / "sessions.csv").write_text(edited, "utf-8")
    with pytest.warns(InputWarning, match=r"sessions\.before-1\.csv"):
        hybridsched.write(design, folder, force=True)
    assert [copy.read_text("utf-8") for copy in folder.glob("*.before-*")] == [edited]
