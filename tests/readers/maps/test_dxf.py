"""DXF drawings: which entities are marks, and where their names and unit come from."""

import ezdxf
import pytest

from hybridsched import InputError, InputWarning, read_stations
from tests.readers.maps.map_files import write_dxf_blocks, write_dxf_texts
from tests.readers.stations.station_lists import MGA, assert_are_the_marks, on_grid

pytestmark = pytest.mark.filterwarnings("error::hybridsched.InputWarning")
PLACES = {"A": (0, 0), "B": (900, 100), "C": (300, 800)}


@pytest.fixture
def space():
    drawing = ezdxf.new()
    drawing.blocks.new("SYMBOL").add_circle((0, 0), 1)
    return drawing.modelspace()


@pytest.fixture
def read_back(space, tmp_path):
    def save_and_read(**options):
        space.doc.saveas(tmp_path / "site.dxf")
        stations = read_stations(tmp_path / "site.dxf", crs="local", **options)
        return {station.name: (station.easting, station.northing) for station in stations}

    return save_and_read


def add_text(space, text, x, y, layer="0"):
    space.add_text(text, dxfattribs={"layer": layer}).set_placement((x, y))


@pytest.mark.parametrize("options", [{"version": "R12"}, {"version": "R2000"}, {"fmt": "bin"}])
def test_old_and_binary_drawings(tmp_path, options):
    path = write_dxf_blocks(tmp_path / "a.dxf", on_grid(MGA), **options)
    assert_are_the_marks(read_stations(path, crs=MGA))


def test_small_numbers_are_not_taken_for_degrees(tmp_path):
    with pytest.raises(InputError, match=r"names no CRS.*--crs local"):
        read_stations(write_dxf_texts(tmp_path / "a.dxf", [("A", 10, 20)]))


def test_heights_and_far_texts_are_not_names(space, read_back):
    add_text(space, "Site plan", 400, -900)
    add_text(space, "Mill Lane", -120, 0)
    for name, (x, y) in PLACES.items():
        space.add_point((x, y))
        add_text(space, "H=102.35", x + 1, y)
        space.add_mtext(rf"{{\C1;{name}}}\Ppillar").set_location((x + 2, y + 3))
    assert read_back() == PLACES


def test_the_choice_among_layers_of_text_is_said_and_can_be_made(space, read_back):
    for name, (x, y) in PLACES.items():
        space.add_point((x, y))
        add_text(space, f"pin {name}", x + 1, y, "NOTES")
        add_text(space, name, x + 3, y + 3, "PT-NUMBERS")
    with pytest.warns(InputWarning, match='layer "PT-NUMBERS", not "NOTES"'):
        assert read_back() == PLACES
    assert list(read_back(name_column="notes")) == ["pin A", "pin B", "pin C"]


def test_a_label_that_lies_by_another_point_keeps_to_its_own(space, read_back):
    places = PLACES | {"A2": (5, 4.5)}
    for name, (x, y) in places.items():
        space.add_point((x, y))
        add_text(space, name, x + 5, y + 5)
    assert read_back() == places


def test_a_text_between_two_points_names_neither(space, read_back):
    space.add_point((0, 0))
    space.add_point((10, 0))
    add_text(space, "A", 4, 0)
    with pytest.warns(InputWarning, match="without a name"):
        assert list(read_back()) == ["point-1", "point-2"]


def test_a_mirrored_block_on_a_point_is_one_mark(space, read_back):
    space.add_point((700, 200))
    block = space.add_blockref("SYMBOL", (-700, 200), {"extrusion": (0, 0, -1)})
    block.add_attrib("POINT", "A")
    assert read_back() == {"A": (700, 200)}


def test_what_is_read_and_skipped_on_other_layers_is_said(space, read_back):
    for layer, (name, place) in zip(["OLD", "NEW", "NEW"], PLACES.items(), strict=True):
        space.add_point(place, {"layer": layer})
        add_text(space, name, *place)
    space.add_blockref("SYMBOL", (5000, 0), {"layer": "ARROW"})
    space.doc.layers.add("OLD").freeze()
    with pytest.warns(InputWarning) as caught:
        assert read_back() == PLACES
    skipped, read, hidden = (str(w.message) for w in caught if w.category is InputWarning)
    assert 'skipped, on layer "ARROW" (1)' in skipped
    assert 'layers "NEW" (2), "OLD" (1) is read' in read
    assert 'hidden are read too, on layer "OLD"' in hidden
    assert list(read_back(layer="new")) == ["B", "C"]


def test_a_mark_without_a_text_does_not_take_that_of_a_point_on_another_layer(space, read_back):
    space.add_point((0, 0), {"layer": "MARKS"})
    space.add_point((9000, 0), {"layer": "MARKS"})
    space.add_point((50, 0), {"layer": "TREES"})
    add_text(space, "oak", 51, 1)
    with pytest.warns(InputWarning, match="without a name"):
        assert list(read_back(layer="MARKS")) == ["point-1", "point-2"]


@pytest.mark.parametrize(
    ("units", "drawn", "metres"),
    [(2, 1000, 304.8), (4, 800_000, 800), (4, 800, 800), (1, 800, 800)],
)
def test_a_local_grid_is_in_metres(tmp_path, units, drawn, metres):
    path = write_dxf_texts(tmp_path / "a.dxf", [("A", 0, 0), ("B", drawn, 0)], units=units)
    with pytest.warns(InputWarning, match="set the drawing's units"):
        assert read_stations(path, crs="local")[1].easting == pytest.approx(metres)


def test_a_drawing_that_is_cut_off_is_refused(tmp_path):
    path = write_dxf_texts(tmp_path / "a.dxf", on_grid(MGA))
    path.write_bytes(path.read_bytes().rpartition(b"  0\nPOINT")[0])
    with pytest.raises(InputError, match="damaged or cut off"):
        read_stations(path, crs=MGA)
