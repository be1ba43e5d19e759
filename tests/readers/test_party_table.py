"""The table of parties, and the calendar's names for them."""

import pytest

import hybridsched
from hybridsched import InputError, InputWarning, Party
from hybridsched.writers.network_json import network_to_json

PARTIES = (Party("North crew", 3, "a", days=5), Party("2", None, "c"))
TABLE = "party,receivers,base,days\nNorth crew,3,a,5\n2,,c,\n"


@pytest.mark.parametrize(
    "text",
    [
        TABLE,
        "Field parties\n\nTeam;No. of receivers;Base station;Max days;Notes\n"
        "North crew;3,0;a;5 days;x\n;;;;\n2.0;-;c;;\n",
    ],
)
def test_parties_are_read_as_people_type_them(folder, text):
    assert hybridsched.read(folder(parties=text)).parties == PARTIES


def test_a_json_network_keeps_its_parties(folder, tmp_path):
    (path := tmp_path / "a.json").write_text(
        network_to_json(hybridsched.read(folder(parties=TABLE)))
    )
    assert hybridsched.read(path).parties == PARTIES


def test_the_calendar_knows_a_party_whose_name_has_a_space_or_is_a_number(folder):
    network = hybridsched.read(folder(parties=TABLE, calendar="day,absent\n1,north crew-r2; 2\n"))
    assert network.calendar[0].absent == ("North crew-R2", "2")


def test_every_error_is_named_once_the_parties_are_needed(folder):
    rows = "A,3,a,\na,3,b,\nB,three,x,\n,2,a,\nC,0,a,\n"
    network = hybridsched.read(folder(parties=f"party,receivers,base,days\n{rows}"))
    assert hybridsched.solve(network, iterations=10).cost == 3
    with pytest.raises(InputError) as error:
        hybridsched.solve(network, day="08:00-17:00", session_minutes=30)
    for cause in (
        'row 3: party "a" is listed twice',
        'row 4: the number of receivers is "three"',
        'row 4: the base "x" is not one of the stations',
        "row 5: a party has no name",
        'row 6: party "C" has 0 receivers',
    ):
        assert cause in str(error.value)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("guest,phone\nA,1\n", "it is not read"),
        ("party,receivers,base\nA,2,a\nTotal,2,\n", '"Total" is taken as a note'),
        ("party,base,dayz\nA,a,3\n", 'the column "dayz" is not read. Did you mean "days"'),
    ],
)
def test_what_is_not_read_gets_a_warning(folder, text, message):
    with pytest.warns(InputWarning, match=message):
        hybridsched.read(folder(parties=text))
