"""Travel tables in each of their forms."""

import pytest

from hybridsched import InputError, InputWarning, read
from hybridsched.readers import travel_table
from tests.readers.helpers import table_of

SYMMETRIC = [[0, 1.5, 2], [1.5, 0, 3], [2, 3, 0]]


def test_a_table_runs_from_row_to_column_whatever_the_order_of_its_rows(folder):
    network = read(folder(travel="hours,a,b,c\nc,5,6,\na,-,1,2\nb,3,9,4.5\n", stations=None))
    assert (table_of(network), network.unit) == ([[0, 1, 2], [3, 0, 4.5], [5, 6, 0]], "hours")


@pytest.mark.parametrize(
    "text",
    [
        "Driving times\nminutes;a;b;c\na;0;1,5;2\nb;1,5;0;3\nc;2;3;0\n",
        "minutes,a,b,c\na,0\nb,1.5,0\nc,2,3,0\n",
        ",From/To (min),a,b,c\n,a,-,1.5,2\n,b,,-,3\n",
        "minutes,a,b\nb,1.5\nc,2,3\n",
        "From,To,Time (min)\na,b,1.5\na,c,2\nc,b,3\n",
        'origin,destination,minutes\na,b,"1,5"\nb,a,"1,5"\na,c,2\nc,a,2\nb,c,3\nc,b,3\na,a,0\n',
    ],
)
def test_forms_of_travel(folder, text):
    network = read(folder(travel=text))
    assert (table_of(network), network.unit) == (SYMMETRIC, "minutes")


def test_gaps_are_named_or_filled_by_shortest_paths(folder):
    path = folder(travel="from,to,km\na,b,1\nb,a,9\nb,c,2\nc,a,4\n")
    with pytest.raises(InputError, match=r'from "a" to "c" is missing.*--fill-gaps'):
        read(path)
    # b to a stays 9 as given, although the way through c is 6.
    assert table_of(read(path, fill_gaps=True)) == [[0, 1, 3], [9, 0, 2], [4, 5, 0]]
    with pytest.raises(InputError, match="No path joins them"):
        read(folder(travel="from,to,km\na,b,1\nc,d,1\n"), fill_gaps=True)


def test_a_pair_given_twice_must_agree(folder):
    with pytest.raises(InputError, match=r"row 3: .* is 2 here and 1 above"):
        read(folder(travel="from,to,km\na,b,1\na,b,2\n"))


@pytest.mark.parametrize(
    "text",
    [
        "km,a,b,c\na,0,1,2\nb,1,0,3\nc,2,3,0\n",
        "km,a,b\nb,1\nc,2,3\n",
        "from,to,km\na,b,1\na,c,2\nb,c,3\n",
    ],
)
def test_every_form_has_the_same_limit(folder, monkeypatch, text):
    monkeypatch.setattr(travel_table, "MAX_TABLE_STATIONS", 3)
    assert len(table_of(read(folder(travel=text)))) == 3
    monkeypatch.setattr(travel_table, "MAX_TABLE_STATIONS", 2)
    with pytest.raises(InputError, match="limited to 2 stations"):
        read(folder(travel=text))


def test_a_column_that_would_change_the_costs_is_named(folder):
    text = "from,to,km,one way,road\na,b,1.5,yes,A1\na,c,2,,\nb,c,3,,\n"
    with pytest.warns(InputWarning, match='come from "km", not "one way"\\.'):
        assert table_of(read(folder(travel=text))) == SYMMETRIC
