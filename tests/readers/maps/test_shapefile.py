"""Shapefiles, with and without their other parts."""

import pytest

from hybridsched import InputError, InputWarning, read_stations
from hybridsched.readers.maps import gis_layers
from tests.readers.maps.map_files import write_layer, zip_files
from tests.readers.stations.station_lists import MGA, assert_are_the_marks, on_grid

pytestmark = pytest.mark.filterwarnings("error::hybridsched.InputWarning")


@pytest.fixture
def shp(tmp_path):
    return write_layer(tmp_path / "marks.shp", on_grid(MGA), MGA)


def test_a_grid_without_a_prj_needs_a_crs(shp):
    shp.with_suffix(".prj").unlink()
    with pytest.raises(InputError, match=r"names no CRS.*--crs"):
        read_stations(shp)
    assert_are_the_marks(read_stations(shp, crs=MGA))


def test_degrees_without_a_prj_are_a_guess(tmp_path):
    with pytest.warns(InputWarning, match="read as WGS84 degrees"):
        assert_are_the_marks(read_stations(write_layer(tmp_path / "a.shp", on_grid(4326), None)))


def test_the_code_page_is_the_files_own_or_given_or_guessed(tmp_path):
    shp = write_layer(tmp_path / "marks.shp", on_grid(MGA), MGA, encoding="cp1250")
    assert_are_the_marks(read_stations(shp))
    shp.with_suffix(".cpg").unlink()
    assert_are_the_marks(read_stations(shp, encoding="cp1250"))
    with pytest.warns(InputWarning, match="read as cp1250"):
        assert_are_the_marks(read_stations(shp))


@pytest.mark.parametrize(("cpg", "page"), [("ANSI 1250", "cp1250"), ("88592\r\n", "ISO-8859-2")])
def test_a_cpg_file_in_esris_spelling(tmp_path, cpg, page):
    shp = write_layer(tmp_path / "marks.shp", on_grid(MGA), MGA, encoding=page)
    shp.with_suffix(".cpg").write_text(cpg)
    assert_are_the_marks(read_stations(shp))


def test_utf8_and_the_index_need_no_file_of_their_own(shp):
    shp.with_suffix(".cpg").unlink()
    shp.with_suffix(".shx").unlink()
    assert_are_the_marks(read_stations(shp))
    assert not shp.with_suffix(".shx").exists()


def test_suffixes_may_be_capitals(shp):
    for part in list(shp.parent.iterdir()):
        part.rename(part.with_suffix(part.suffix.upper()))
    assert_are_the_marks(read_stations(shp.with_suffix(".SHP")))


def test_missing_names_are_explained(shp):
    shp.with_suffix(".dbf").unlink()
    with pytest.warns(InputWarning) as caught:
        assert read_stations(shp)[0].name == "point-1"
    assert "the .dbf file, which holds the names" in str(caught[0].message)


@pytest.mark.parametrize("suffix", [".shp", ".shx", ".dbf"])
def test_a_part_that_is_cut_off_is_refused(shp, suffix):
    part = shp.with_suffix(suffix)
    part.write_bytes(part.read_bytes()[:-8])
    with pytest.raises(InputError, match=f"its {suffix} file is cut off"):
        read_stations(shp)


def test_the_attributes_of_another_shapefile_are_refused(shp):
    other = write_layer(shp.with_name("other.shp"), on_grid(MGA)[1:], MGA)
    other.with_suffix(".dbf").replace(shp.with_suffix(".dbf"))
    with pytest.raises(InputError, match="shapes and names do not match"):
        read_stations(shp)


def test_one_of_several_in_an_archive_must_be_chosen(shp):
    write_layer(shp.with_name("trees.shp"), [("oak", 1, 2)], "EPSG:4326")
    archive = zip_files(shp.with_name("job.zip"), sorted(shp.parent.iterdir()))
    with pytest.raises(InputError, match=r'"marks", "trees"\. Choose one with --layer'):
        read_stations(archive)
    assert_are_the_marks(read_stations(archive, layer="Marks"))


def test_gdal_is_not_shown_a_file_that_names_another(shp):
    layer = f'<OGRVRTLayer name="marks"><SrcDataSource>{shp}</SrcDataSource></OGRVRTLayer>'
    (link := shp.with_name("link.shp")).write_text(f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>")
    with pytest.raises(InputError, match="a GDAL virtual file, which is not read"):
        read_stations(link)
    with pytest.raises(InputError, match="no layer of points"):
        read_stations(zip_files(shp.with_name("link.zip"), [link]))


def test_the_limit_on_stations_holds(shp, monkeypatch):
    monkeypatch.setattr(gis_layers, "MAX_STATIONS", 2)
    with pytest.raises(InputError, match="past the limit of 2 stations"):
        read_stations(shp)
