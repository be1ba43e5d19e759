"""TSPLIB's tables, rules for distances and faults."""

import numpy as np
import pytest

from hybridsched import InputError, InputWarning, read, solve
from tests.readers.helpers import table_of


def tsplib(tmp_path, size, body):
    path = tmp_path / "made.tsp"
    path.write_text(f"NAME: made\nTYPE : TSP (a remark)\nDIMENSION: {size}\n{body}\nEOF\n")
    return read(path)


@pytest.mark.parametrize(
    ("layout", "weights"),
    [
        ("FULL_MATRIX", "9 1 2 3 1 9 4 5\n2 4 9 6 3 5 6 9"),
        ("UPPER_ROW", "1 2 3 4 5 6"),
        ("LOWER_COL", "1 2 3 4 5 6"),
        ("LOWER_ROW", "1 2 4 3 5 6"),
        ("UPPER_COL", "1 2 4 3 5 6"),
        ("UPPER_DIAG_ROW", "0 1 2 3 0 4 5 0 6 0"),
        ("LOWER_DIAG_COL", "0 1 2 3 0 4 5 0 6 0"),
        ("LOWER_DIAG_ROW", "0 1 0 2 4 0 3 5 6 0"),
        ("UPPER_DIAG_COL", "0 1 0 2 4 0 3 5 6 0"),
    ],
)
def test_tsplib_tables(tmp_path, layout, weights):
    body = (
        f"EDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}\nEDGE_WEIGHT_SECTION\n{weights}"
    )
    network = tsplib(tmp_path, 4, body)
    assert table_of(network) == [[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]]
    assert solve(network).cost == 14  # Each of the three tours costs the same.


@pytest.mark.parametrize(
    ("rule", "point", "distance"),
    [
        ("EUC_2D", "10 10", 14),  # √200 = 14.14
        ("CEIL_2D", "10 10", 15),
        ("ATT", "10 10", 5),  # √20 = 4.47, rounded up
        ("GEO", "0 1.30", 167),  # 1° 30' of the equator is 166.99 km, plus one, cut off
    ],
)
def test_tsplib_distances(tmp_path, rule, point, distance):
    network = tsplib(tmp_path, 2, f"EDGE_WEIGHT_TYPE: {rule}\nNODE_COORD_SECTION\n1 0 0\n2 {point}")
    assert solve(network).cost == 2 * distance
    points, rounding, _ = network._travel._embedding()
    assert int(np.linalg.norm(points[0] - points[1]) + rounding) == distance


@pytest.mark.parametrize(
    ("size", "body", "message"),
    [
        (60_000, "", "line 3: DIMENSION"),
        (2, "EDGE_WEIGHT_TYPE: MAN_2D", "line 4: .*choose from EXPLICIT"),
        (2, "EDGE_WEIGHT_TYPE: GEO\nNODE_COORD_SECTION\n1 0 0", "node 2 has no coordinates"),
        (2, "EDGE_WEIGHT_TYPE: GEO\nNODE_COORD_SECTION\n1 0 0\n1 1 1", "line 7: .*repeated"),
        (2, "FIXED_EDGES_SECTION\n1 2", "line 4: FIXED_EDGES_SECTION is not supported"),
    ],
)
def test_bad_tsplib_files(tmp_path, size, body, message):
    with pytest.raises(InputError, match=message):
        tsplib(tmp_path, size, body)


def test_a_setting_without_effect_is_named(tmp_path):
    body = "CAPACITY: 5\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 3 4"
    with pytest.warns(InputWarning, match="line 4: CAPACITY has no effect"):
        assert table_of(tsplib(tmp_path, 2, body)) == [[0, 5], [5, 0]]


def sop(tmp_path, weights):
    head = "TYPE: SOP\nDIMENSION: 4\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: FULL_MATRIX"
    (path := tmp_path / "made.sop").write_text(f"{head}\nEDGE_WEIGHT_SECTION\n{weights}\nEOF\n")
    return read(path)


@pytest.mark.parametrize("dimension", ["4\n", ""])
def test_a_sop_file_is_a_path_with_ordering_rules(tmp_path, dimension):
    # Node 2 is cheaper first, but must follow node 3.
    result = solve(sop(tmp_path, f"{dimension}0 1 7 1000000\n-1 0 -1 5\n-1 9 0 1\n-1 -1 -1 0"))
    assert ([step.session for step in result.plan.steps], result.cost) == (["3", "2", "4"], 21)


@pytest.mark.parametrize(
    ("weights", "message"),
    [
        ("4 0 1 7 9 -1 0 -1 5 -1 9 0 1 -1 -1", "has 16 weights, but there are 15"),
        ("5 0 1 7 9 -1 0 -1 5 -1 9 0 1 -1 -1 -1 0", "not the DIMENSION"),
        ("4 0 -1 7 9 -1 0 -1 5 -1 9 0 1 -1 -1 -1 0", "before the first"),
    ],
)
def test_a_faulty_sop_file_is_refused(tmp_path, weights, message):
    with pytest.raises(InputError, match=message):
        sop(tmp_path, weights)
