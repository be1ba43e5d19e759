"""The workbook that `init` writes, as it is and once it is filled in."""

import datetime

import openpyxl
import pytest

from hybridsched import Availability, CalendarDay, generate, read
from hybridsched.writers.template import write_template

pytestmark = pytest.mark.filterwarnings("error::hybridsched.InputWarning")


@pytest.fixture
def template(tmp_path):
    write_template(generate(10, 9, sizes=[3, 3, 2]), path := tmp_path / "survey.xlsx")
    return path


def test_as_it_is_it_sets_no_rule(template):
    network = read(template)
    assert network.sessions == generate(10, 9, sizes=[3, 3, 2]).sessions
    assert not any([network.permanent, network.availability, network.calendar])
    assert not any([network.setup_minutes, network.walk_minutes, network._day_errors])


def test_every_optional_column_is_read_as_a_spreadsheet_stores_it(template):
    date, ten = datetime.date(2027, 3, 4), datetime.time(10)
    when = {"earliest": ten, "latest": "15:30", "first day": 2, "last day": date}
    typed = {
        "sessions": {"minutes": 90, **when, "after": "S2"},
        "stations": {"permanent": "yes", "control": "yes", "setup": 20, "walk-in": 15, **when},
        "calendar": {"day": date, "hours": "08:00-12:00", "base": "M02", "absent": "R2"},
    }
    book = openpyxl.load_workbook(template)
    for title, values in typed.items():
        for heading, cell in zip(book[title][1], book[title][2], strict=True):
            if cell.value is None:
                cell.value = values[heading.value]
    book.save(template)
    network = read(template)
    session = network.sessions[0]
    assert (session.minutes, session.earliest, session.after) == (90, "10:00:00", ("S2",))
    assert (session.latest, session.first_day, session.last_day) == ("15:30", 2, date)
    assert (network.permanent, network.stations[0].control) == (("M01",), True)
    assert (network.setup_minutes, network.walk_minutes) == ({"M01": 20}, {"M01": 15})
    own = Availability(earliest="10:00:00", latest="15:30", first_day=2, last_day=date)
    assert network.availability == {"M01": own}
    assert network.calendar == (CalendarDay(date, hours="08:00-12:00", base="M02", absent=["R2"]),)


def test_no_tip_is_longer_than_excel_allows(template):
    sheets = openpyxl.load_workbook(template).worksheets
    tips = [tip.prompt for sheet in sheets for tip in sheet.data_validations.dataValidation]
    assert 0 < max(map(len, tips)) <= 255
