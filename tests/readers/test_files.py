"""Encodings, the limit on a file's size, and writes that fail."""

import zipfile

import pytest

from hybridsched import InputError, InputWarning, read, read_stations
from hybridsched.readers import files
from hybridsched.runtime.files import replacing
from tests.readers.stations.station_lists import CLEAN, KML, assert_are_the_marks


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
def test_unicode_is_recognised(read_list, encoding):
    assert_are_the_marks(read_list(CLEAN.replace("\n", "\r\n"), saved_as=encoding))


@pytest.mark.parametrize(
    ("name", "page"),
    [("Béziers", "cp1252"), ("Příbram Žižkov", "cp1250"), ("Веге Загипе", "cp1251")],
)
def test_a_guessed_code_page_is_announced_and_can_be_set(read_list, name, page):
    text = f"station,lat,lon\n{name},1,2\n"
    with pytest.warns(InputWarning, match=f"read as {page}.*--encoding"):
        assert read_list(text, saved_as=page)[0].name == name
    assert read_list(text, saved_as=page, encoding=page)[0].name == name


def test_a_file_past_the_limit_is_refused(folder, monkeypatch):
    monkeypatch.setattr(files, "MAX_FILE_BYTES", 10)
    with pytest.raises(InputError, match=r"\.csv: the file is past the limit"):
        read(folder())


def test_archives_are_read_within_the_limit(tmp_path, monkeypatch):
    for name in ("marks.kmz", "marks.xlsx"):
        with zipfile.ZipFile(tmp_path / name, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("doc.kml", KML + " " * 20_000)
    assert_are_the_marks(read_stations(tmp_path / "marks.kmz"))
    monkeypatch.setattr(files, "MAX_FILE_BYTES", 10_000)
    for name in ("marks.kmz", "marks.xlsx"):
        with pytest.raises(InputError, match="unpacks past the limit"):
            read_stations(tmp_path / name)


def test_a_failed_write_leaves_the_old_file_and_no_draft(tmp_path):
    path = tmp_path / "plan.csv"
    path.write_text("old")

    def write_half():
        with replacing(path) as draft:
            draft.write_text("ne")
            raise OSError(28, "No space left on device")

    with pytest.raises(InputError, match="no space left"):
        write_half()
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("plan.csv", "old")]
