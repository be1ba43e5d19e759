"""The .ccp and .gap readers, on synthetic files."""

import pytest

import hybridsched
from hybridsched import InputError

CCP = " 7 999\r\n 3 2 10\r\n 1 0 0 4\r\n 2 3 4 5\r\n 3 1.5 -1.5 6\r\n"
GAP = "2 3\n1 2\n3 4 5 6\n\n7 8 9 10 11 12 20 30\n"


def read(tmp_path, name, text):
    (tmp_path / name).write_text(text, encoding="utf-8-sig")
    return hybridsched.read_assignment(tmp_path / name)


def test_distances_are_cut_to_whole_numbers(tmp_path):
    problem = read(tmp_path, "three.CCP", CCP)
    assert problem.costs.tolist() == [[0, 5, 2], [5, 0, 5], [2, 5, 0]]  # 5.70 is 5, not 6.
    assert (problem.loads[2].tolist(), problem.capacities[2]) == ([4, 5, 6], 10)
    assert (problem.clusters, problem.name) == (2, "three")


def test_rows_may_wrap(tmp_path):
    problem = read(tmp_path, "a.gap", GAP)
    assert problem.costs.tolist() == [[1, 2, 3], [4, 5, 6]]
    assert problem.loads.tolist() == [[7, 8, 9], [10, 11, 12]]
    assert (problem.capacities.tolist(), problem.clusters) == ([20, 30], None)


@pytest.mark.parametrize(
    ("name", "text", "error"),
    [
        ("a.gap", "", "ends before the number of agents"),
        ("a.gap", GAP[:-10], "ends after 5 of the 6 numbers for the loads. Is it cut off"),
        ("a.gap", GAP + "2 3", 'line 6: "2" comes after'),
        ("a.gap", GAP.replace("5", "5.5"), 'line 3: "5.5", for the costs, is not a whole number'),
        ("a.gap", GAP.replace("9", "nan"), 'line 5: "nan", for the loads'),
        ("a.gap", "100000 100000\n", "line 1: .* more than 4,000,000 pairs"),
        ("a.ccp", CCP.replace("3 2 10", "900000 2 10"), "number of points, .* to 2,000"),
        ("a.ccp", CCP.replace("3 2 10", "3 4 10"), "number of bases, .* from 1 to 3"),
        ("a.ccp", CCP.replace("0 0 4", "0 0"), "line 4: point 2 is expected here"),
        ("a.ccp", CCP.replace("4 5", "4 -5"), 'line 4: "-5", for the demand of point 2'),
        ("a.txt", GAP, "not a .ccp or a .gap file"),
    ],
)
def test_a_bad_file_is_refused_with_its_place(tmp_path, name, text, error):
    with pytest.raises(InputError, match=error):
        read(tmp_path, name, text)


def test_it_is_not_taken_for_a_network(tmp_path):
    read(tmp_path, "a.gap", GAP)
    with pytest.raises(InputError, match="Give it to `divide`"):
        hybridsched.read(tmp_path / "a.gap")
