"""Whatever is chosen, named, merged or doubted among a file's points gives a warning."""

import pytest

from hybridsched import InputError, InputWarning


@pytest.mark.parametrize(
    ("text", "names", "message"),
    [
        ("Description,Mark,Lat,Lon\nhill,A,1,2\n", ["A"], 'from "Mark", not "Description"'),
        ("Mark,Lat,Lon\nA,1,2\nA,1.00004,2\n", ["A"], "row 3: .* 4 m from .*row 2.* merged"),
        ("Mark,Lat,Lon\nA,1,2\n,1,2.01\n", ["A", "row-3"], 'are called "row-3"'),
        ("Mark,Lat,Lon\nA,50,14\nB,50.1,14\nC,14,50.2\n", ["A", "B", "C"], '"C": far .* swapped'),
    ],
)
def test_nothing_is_guessed_in_silence(read_list, text, names, message):
    with pytest.warns(InputWarning, match=message):
        assert [station.name for station in read_list(text)] == names


@pytest.mark.parametrize(
    ("heading", "yes", "no"),
    [
        ("IsFixed", "TRUE", "FALSE"),
        ("Is control?", "1", "0"),
        ("Known point (Y/N)", "Y", "N"),
        ("held", "✓", ""),
        ("Point type", "Control", "Traverse"),
    ],
)
def test_columns_that_mark_control_stations(read_list, heading, yes, no):
    stations = read_list(f"Mark,Lat,Lon,{heading}\nA,1,2,{no}\nB,1,2.1,{yes}\n")
    assert [station.control for station in stations] == [False, True]


def test_one_run_reports_every_error_of_a_list(read_list):
    rows = ["A,1,2", "A,1,2.1", "B,x,2", "C,91,2", "D,1,2,3", "E,1,2", "E,1.1,2", "F,1,361"]
    with pytest.raises(InputError) as raised:
        read_list("\n".join(["Mark,Lat,Lon", *rows]))
    places = [line.partition(":")[0].split()[-1] for line in str(raised.value).splitlines()]
    assert sorted(places) == ["3", "4", "5", "6", "8", "9"]
