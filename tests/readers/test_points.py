"""Whatever is chosen, named, merged or doubted among a file's points gives a warning."""

import pytest

from hybridsched import InputWarning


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
