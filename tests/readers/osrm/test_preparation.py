"""A map is prepared once, and again whenever the stored result cannot be trusted."""

import os
import random
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from hybridsched import InputError, road_table
from hybridsched.readers.osrm import preparation
from hybridsched.readers.osrm.preparation import Report
from tests.readers.osrm.synthetic_map import mark, write_map

pytestmark = pytest.mark.slow

MARKS = [mark("a", 1000, 0), mark("b", 6000, 0)]
MINUTES = 12  # They are 5 km apart on a street of 25 km/h.


def write_road(path, highway="residential"):
    return write_map(path, ({"highway": highway}, [(0, 0), (7000, 0)]), with_town=False)


@pytest.fixture
def road(engine, tmp_path):
    (tmp_path / "my cartes é").mkdir()
    return write_road(tmp_path / "my cartes é" / "one road.osm")


def run(path, **options):
    """The minutes between the marks, and whether the map had to be prepared."""
    steps = []
    table = road_table(MARKS, map=path, _report=Report(steps.append), **options)
    return round(table.costs[0, 1]), any(step.startswith("Step 3 of 3") for step in steps)


def stored(path):
    return sorted(path.parent.glob("*-prepared/*"))


def test_each_profile_is_prepared_once(road):
    runs = [run(road, profile=profile) for profile in ("car", "foot", "driving", "foot")]
    assert runs == [(MINUTES, True), (60, True), (MINUTES, False), (60, False)]


def test_a_changed_map_replaces_the_stored_one_whatever_its_date(road):
    run(road)
    before = road.stat()
    write_road(road, "service")
    os.utime(road, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert (run(road), len(stored(road))) == ((20, True), 1)


def test_a_changed_engine_or_script_is_noticed(road, monkeypatch, tmp_path):
    run(road, profile="tracks")
    monkeypatch.setattr(preparation, "version", lambda package: "99.0")
    assert run(road, profile="tracks") == (MINUTES, True)
    edited = tmp_path / "tracks.lua"
    edited.write_text(preparation.TRACKS_PROFILE.read_text().replace("= 15", "= 10"))
    monkeypatch.setattr(preparation, "TRACKS_PROFILE", edited)
    assert run(road, profile="tracks") == (MINUTES, True)


def test_damaged_stored_files_are_replaced(road):
    run(road)
    graph = stored(road)[0] / "map.osrm.mldgr"
    graph.write_bytes(bytes(graph.stat().st_size))
    assert run(road) == (MINUTES, True)
    graph.unlink()
    assert run(road) == (MINUTES, True)


def test_an_interrupted_preparation_leaves_nothing(road):
    def interrupt(step):
        if step.startswith("Step 3"):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        road_table(MARKS, map=road, _report=Report(interrupt))
    assert list(road.parent.iterdir()) == [road]


def test_the_draft_of_a_killed_run_is_not_used_and_is_deleted_later(road):
    run(road)
    draft = stored(road)[0].rename(stored(road)[0].with_name("draft-" + "0" * 16))
    os.utime(draft, (0, 0))
    assert (run(road), draft.exists()) == ((MINUTES, True), False)


def test_two_runs_can_prepare_one_map_at_once(road):
    with ThreadPoolExecutor() as pool:
        assert [minutes for minutes, _ in pool.map(run, [road, road])] == [MINUTES] * 2
    assert len(stored(road)) == 1


def test_the_cache_is_used_where_nothing_can_be_made_beside_the_map(road, tmp_path, monkeypatch):
    road.with_name("one road-osm-prepared").touch()  # Permissions would not stop the root user.
    assert [run(road), run(road)] == [(MINUTES, True), (MINUTES, False)]
    assert list((tmp_path / "cache").glob("hybridsched/*/car-*"))
    monkeypatch.setenv("XDG_CACHE_HOME", str(road))
    with pytest.raises(InputError, match="neither its folder nor your cache"):
        run(road)


def test_a_map_in_a_folder_that_is_named_like_a_map(engine, tmp_path):
    (tmp_path / "north.osm").mkdir()
    assert run(write_road(tmp_path / "north.osm" / "road.osm")) == (MINUTES, True)


@pytest.fixture
def pbf(road):
    osmium = pytest.importorskip("osmium")
    with osmium.SimpleWriter(path := road.with_suffix(".osm.pbf")) as writer:
        for element in osmium.FileProcessor(road):
            writer.add(element)
    return path


def test_a_pbf_file_is_read(pbf):
    assert run(pbf) == (MINUTES, True)


@pytest.mark.parametrize("kind", ["road", "pbf"])
def test_a_damaged_map_is_refused(request, kind):
    path = request.getfixturevalue(kind)
    data, rng = path.read_bytes(), random.Random(1)
    for damaged in (b"", b"<html>Not found</html>", data[:-9], data[:-20] + rng.randbytes(20)):
        path.write_bytes(damaged)
        with pytest.raises(InputError, match="damaged, cut off or not an OpenStreetMap file"):
            run(path)
    assert stored(path) == []


def test_a_wrong_map_or_profile_is_named(road):
    road.write_text(road.read_text().replace('id="', 'id="-').replace('ref="', 'ref="-'))
    with pytest.raises(InputError, match="negative or very large IDs"):
        run(road)
    with pytest.raises(InputError, match="no roads that this profile can use"):
        run(write_road(road, "footway"))
    with pytest.raises(InputError, match="choose from car, tracks, bicycle, foot"):
        run(road, profile="boat")
    with pytest.raises(InputError, match=r"ends in \.osm\.pbf or \.osm"):
        run(road.rename(road.with_suffix(".shp")))
    with pytest.raises(InputError, match="no such file"):
        run(road)


@pytest.mark.parametrize(
    ("oldest", "message"),
    [((3, 99), "needs Python 3.12 or later, and this is 3"), ((3, 0), "needs osrm-bindings")],
)
def test_a_missing_engine_is_explained(monkeypatch, oldest, message):
    monkeypatch.setitem(sys.modules, "osrm", None)
    monkeypatch.setattr("hybridsched.readers.osrm.local_map._OLDEST_PYTHON", oldest)
    with pytest.raises(InputError, match=rf"{message}.*\[roads\]"):
        run("region.osm.pbf")
