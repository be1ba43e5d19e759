"""A file is known by its content. One that is not read is named, with what to do instead."""

import gzip
import io
import random
import shutil
import sqlite3
import zipfile
from contextlib import closing

import pytest
from PIL import Image

from hybridsched import InputError, read, read_stations
from tests.readers.maps.map_files import WITH_CRS, WITHOUT_CRS, write_workbook
from tests.readers.stations.station_lists import CLEAN, KML, MGA, assert_are_the_marks, on_grid


def zipped(member):
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        archive.writestr(member, "content")
    return data.getvalue()


def picture(form):
    Image.new("RGB", (4, 4)).save(data := io.BytesIO(), form)
    return data.getvalue()


def database():
    with closing(sqlite3.connect(":memory:")) as connection:
        connection.execute("CREATE TABLE marks (name)")
        return connection.serialize()


UNREAD = {
    "a DWG drawing": b"AC1032\0\0\0\0\0",
    "a PDF document": picture("PDF"),
    "an image": picture("JPEG"),
    "an SQLite database": database(),
    "a compressed archive": gzip.compress(CLEAN.encode(), mtime=0),
    "a Word or other text document": zipped("word/document.xml"),
    "an Apple Numbers document": zipped("Index/Document.iwa"),
    "an Esri file geodatabase": zipped("job.gdb/a00000001.gdbtable"),
    "a binary Excel workbook": zipped("xl/workbook.bin"),
    "a zip archive without a Shapefile": zipped("marks.csv"),
    "RINEX": b"     3.04           OBSERVATION DATA    M".ljust(60) + b"RINEX VERSION / TYPE\n",
    "Trimble JobXML": '<?xml version="1.0"?><!-- <kml> --><JOBFile/>'.encode("utf-16"),
    "Leica GSI": b"110001+000000A1 81..00+01000000 82..00+02000000\r\n",
    "an RW5 raw file": b"--A field book\r\nJB,NMSITE,DT03-02-2026,TM08:00:00\r\n",
    "a MapInfo file": b'Version 300\nCharset "Neutral"\nDelimiter ","\n',
    "a web page": b"<!DOCTYPE html>\n<html><table></table></html>",
    "XML other than": b'<?xml version="1.0"?><marks/>',
    "binary data": random.Random(1).randbytes(400),
}


@pytest.mark.parametrize("kind", UNREAD)
def test_an_unread_format_is_named_whatever_its_suffix(tmp_path, kind):
    for name in ("a.csv", "a.xlsx", "a.json", "a.shp", "a"):
        (tmp_path / name).write_bytes(UNREAD[kind])
        with pytest.raises(InputError, match=rf"this is {kind}.*, which is not read\. \w"):
            read_stations(tmp_path / name)


@pytest.mark.parametrize(
    ("name", "kind"), [("a.DWG", "DWG"), ("a.numbers", "Numbers"), ("a.dbf", "part of a Shapefile")]
)
def test_the_suffix_names_what_the_content_does_not(tmp_path, name, kind):
    (tmp_path / name).write_bytes(b"\1\0\2\0\0\0" * 9)
    with pytest.raises(InputError, match=kind):
        read_stations(tmp_path / name)


def test_a_geodatabase_folder_is_named(tmp_path):
    (tmp_path / "job.gdb").mkdir()
    with pytest.raises(InputError, match=r"job\.gdb: this is an Esri file geodatabase"):
        read_stations(tmp_path / "job.gdb")


@pytest.mark.parametrize(
    "title", ["BM list", "AC1015 survey", "<draft>", "{job}", "LASF marks", "0"]
)
def test_a_table_that_opens_like_another_format_is_still_a_table(read_list, title):
    assert_are_the_marks(read_list(f"{title}\n{CLEAN}"))


@pytest.mark.parametrize(
    ("true", "false"),
    [
        ("marks.xls", "a.xlsx"),
        ("marks.ods", "a.csv"),
        ("marks.xlsx", "a.xls"),
        ("marks.gpkg", "a.shp"),
        ("marks.xml", "a.kml"),
        ("marks.json", "a.txt"),
        ("blocks.dxf", "a.dwg"),
    ],
)
def test_a_file_with_the_wrong_suffix_is_read(tmp_path, true, false):
    write = (WITH_CRS | WITHOUT_CRS).get(true, write_workbook)
    shutil.move(write(tmp_path / true, on_grid(MGA), MGA), tmp_path / false)
    assert_are_the_marks(read_stations(tmp_path / false, crs=MGA))


@pytest.mark.parametrize("name", ["a.xls", "a.tab", "a.crd"])
def test_a_table_is_read_under_the_suffix_of_another_format(read_list, name):
    assert_are_the_marks(read_list(CLEAN.replace(",", "\t"), name))


def test_a_map_is_not_a_table_of_sessions(folder, tmp_path):
    (tmp_path / "marks.kml").write_text(KML, encoding="utf-8")
    with pytest.raises(InputError, match="this is KML, from which only stations are read"):
        read(folder(), sessions=tmp_path / "marks.kml")
