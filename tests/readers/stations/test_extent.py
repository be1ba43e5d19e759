"""Reading stations logs where they are, which is not a warning."""

import logging

import pytest

from hybridsched import read


@pytest.mark.parametrize(
    ("text", "options", "line"),
    [
        ("Mark,Lat,Lon\nA,-12.5,-77\n", {}, "1 station near 12.50° S, 77.00° W."),
        (
            # At 60°, a degree of longitude is half as long as one of latitude.
            "Mark,Lat,Lon\nA,59.9,179.8\nB,60.1,-179.9\n",
            {},
            "2 stations near 60.00° N, 179.95° E, spread over 22 km north to south and 17 km",
        ),
        (
            "Mark,E,N\nA,0,0\nB,1500,400\n",
            {"crs": "local"},
            "2 stations on a local grid, spread over 400 m north to south and 1.5 km east to west.",
        ),
    ],
)
def test_the_middle_and_the_spread(read_list, caplog, text, options, line):
    with caplog.at_level(logging.INFO, "hybridsched.readers"):
        read_list(text, **options)
    [message] = caplog.messages
    assert message.startswith(f"marks.csv: {line}")


def test_a_network_says_it_only_if_it_has_coordinates(folder, caplog):
    with caplog.at_level(logging.INFO, "hybridsched.readers"):
        read(folder(stations=None))
        assert caplog.messages == []
        read(folder())
    assert caplog.messages[0].startswith("stations.csv: 3 stations near 0.50° N, 0.50° E")
