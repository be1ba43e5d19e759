"""Networks as one JSON file."""

import json

import pytest

from hybridsched import InputError, read
from hybridsched.writers.network_json import network_to_json
from tests.readers.helpers import table_of


def test_a_json_network_holds_the_same_as_a_folder(folder, tmp_path):
    network, path = read(folder()), tmp_path / "same.json"
    path.write_text(network_to_json(network))
    same = read(path)
    assert (same.sessions, same.stations, same.unit) == (
        network.sessions,
        network.stations,
        "minutes",
    )
    assert table_of(same) == table_of(network)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format": 2}, "reads format 1, and the file has 2"),
        ({"format": None}, '"format" is missing'),
        ({"sesions": []}, 'Did you mean "sessions"'),
        (
            {"sessions": [{"session": 7, "stations": ["a"]}]},
            r"sessions\[0\].session: expected text",
        ),
        ({"travel": {"stations": ["a", "b"], "costs": [[0, "1"], [1, 0]]}}, r"costs\[0\]\[1\]"),
        ({"travel": {"stations": ["a", "b"], "costs": [[0, 1], [1]]}}, r"costs\[1\]: there are 1"),
        ({"base": "z"}, 'the base "z"'),
    ],
)
def test_bad_json_networks(folder, tmp_path, change, message):
    path = tmp_path / "bad.json"
    path.write_text(json.dumps(json.loads(network_to_json(read(folder()))) | change))
    with pytest.raises(InputError, match=message):
        read(path)
