"""GeoPackages: which layer is read, and what GDAL is not allowed to run."""

import sqlite3
import struct
from contextlib import closing

import numpy as np
import pytest
from pyogrio import raw

from hybridsched import InputError, InputWarning, read_stations
from tests.readers.maps.map_files import write_layer
from tests.readers.stations.station_lists import MGA, assert_are_the_marks, on_grid

pytestmark = pytest.mark.filterwarnings("error::hybridsched.InputWarning")


@pytest.fixture
def gpkg(tmp_path):
    return write_layer(tmp_path / "job.gpkg", on_grid(MGA), MGA, layer="control")


def run_sql(path, script):
    with closing(sqlite3.connect(path)) as database:
        database.executescript(script)


def test_one_of_several_layers_must_be_chosen(gpkg):
    write_layer(gpkg, [("oak", 1, 2)], "EPSG:4326", layer="trees")
    with pytest.raises(InputError, match=r'"control", "trees"\. Choose one with --layer'):
        read_stations(gpkg)
    with pytest.raises(InputError, match='Did you mean "trees"'):
        read_stations(gpkg, layer="tree")
    assert_are_the_marks(read_stations(gpkg, layer="control"))


def test_a_layer_called_stations_is_preferred_with_a_warning(gpkg):
    write_layer(gpkg, [("P1", 1, 2)], "EPSG:4326", layer="Stations")
    with pytest.warns(InputWarning, match='"Stations" is read, not "control"'):
        assert read_stations(gpkg)[0].name == "P1"


def test_a_layer_of_lines_is_skipped_with_a_warning(gpkg):
    line = np.array([struct.pack("<BII4d", 1, 2, 2, 0, 0, 1, 1)], dtype=object)
    raw.write(gpkg, line, [], [], layer="roads", geometry_type="LineString", crs=MGA)
    with pytest.warns(InputWarning, match='skipped: "roads"'):
        assert_are_the_marks(read_stations(gpkg))


def test_heights_multipoints_numbers_and_flags(tmp_path):
    shapes = [struct.pack("<BIIBI3d", 1, 1004, 1, 1, 1001, 8, y, 400) for y in (47, 47.1)]
    columns = [np.array([101, 102]), np.array([True, False])]
    options = {"geometry_type": "MultiPoint Z", "crs": "EPSG:4979"}
    raw.write(tmp_path / "a.gpkg", np.array(shapes, object), columns, ["pt", "fixed"], **options)
    found = [(s.name, s.latitude, s.control) for s in read_stations(tmp_path / "a.gpkg")]
    assert found == [("101", 47, True), ("102", 47.1, False)]


def test_an_undefined_crs_is_not_taken_for_degrees(tmp_path):
    path = write_layer(tmp_path / "a.gpkg", on_grid(MGA), None)
    with pytest.raises(InputError, match="names no CRS"):
        read_stations(path)
    assert_are_the_marks(read_stations(path, crs=MGA))


def test_the_edits_of_a_file_that_is_still_open_are_read(gpkg):
    with closing(sqlite3.connect(gpkg, isolation_level=None)) as database:
        database.execute("PRAGMA journal_mode = WAL")
        database.execute("DELETE FROM control WHERE Mark = '007'")
        assert len(read_stations(gpkg)) == 2


def test_a_virtual_table_is_refused(gpkg):
    row = "'table', 'link', 'link', 0, 'CREATE VIRTUAL TABLE link USING VirtualOGR(other.shp)'"
    run_sql(gpkg, f"PRAGMA writable_schema = ON; INSERT INTO sqlite_master VALUES ({row})")
    with pytest.raises(InputError, match='"link" is a virtual table'):
        read_stations(gpkg)


def test_a_view_is_not_run(gpkg):
    run_sql(
        gpkg,
        """CREATE VIEW endless AS WITH RECURSIVE n(fid) AS (SELECT 1 UNION SELECT fid + 1 FROM n)
            SELECT fid, NULL AS geom FROM n;
        INSERT INTO gpkg_contents (table_name, data_type) VALUES ('endless', 'features');
        INSERT INTO gpkg_geometry_columns VALUES ('endless', 'geom', 'POINT', 28355, 0, 0)""",
    )
    with pytest.warns(InputWarning, match='SQL views are skipped: "endless"'):
        assert_are_the_marks(read_stations(gpkg))
