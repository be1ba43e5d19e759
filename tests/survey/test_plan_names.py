"""A plan that a spreadsheet has saved again is read as it was meant, or refused."""

import datetime

import numpy as np
import pytest

import hybridsched
from hybridsched import InputError, InputWarning, Network, Session, TravelTable, read_plan
from tests import field_job as job


@pytest.fixture
def check(tmp_path):
    """Checks a plan's text against one session for each name, on the station of that name."""

    def check(text, *names):
        (tmp_path / "plan.csv").write_text(text, encoding="utf-8")
        table = TravelTable(names, np.ones((len(names), len(names))))
        network = Network([Session(name, [name]) for name in names], travel=table)
        return hybridsched.check(network, read_plan(tmp_path / "plan.csv"))

    return check


@pytest.mark.parametrize(
    ("name", "cell"),
    [
        *[("0042", "42"), ("4.50", "4,5"), ("+9", "9"), ("1200", "1,200"), ("15", "15.0")],
        *[("2E4", "20000"), ("2E4", "2.00E+04"), ("987654321012", "9,87654E+11")],
        *[("OCT2", "02-Oct"), ("OCT2", "Okt 02"), ("OCT2", "2026-10-02"), ("SEP99", "Sep-99")],
        *[("5-6", "06-May"), ("5-6", "05/06/26"), ("2028-11-20", "11/20/28")],
        *[("2028-11-20", "20.11.2028"), ("2028-11-20", "47077"), ("3:5", "03:05:00 AM")],
    ],
)
def test_a_retyped_name_is_restored(check, name, cell):
    with pytest.warns(InputWarning, match="retyped"):
        assert check(f"session;R1\n{cell};{cell}\nX;X\n", name, "X").valid


@pytest.mark.parametrize(("name", "cell"), [("42", "0042"), ("5-6", "6-5"), ("1231", "1230")])
def test_what_no_spreadsheet_would_write_stays_a_mistake(check, name, cell):
    assert not check(f"session,R1\n{name},{cell}\nX,X\n", name, "X").valid


def test_a_cell_that_fits_two_names_is_refused(check):
    with pytest.raises(InputError, match=r'row 2: .* station "4" from any of "004", "04"'):
        check("session,R1\n04,4\n004,004\n", "04", "004")


@pytest.mark.parametrize("row", ["Total,,", "Total,2,", "Weather,fine,", "Sum:,,17"])
def test_added_rows_and_columns_are_notes(check, row):
    with pytest.warns(InputWarning, match="taken as notes"):
        assert check(f"session,R1,Height\n1,1,1.52\n2,2,1.47\n{row}\n", "1", "2").valid


def test_a_mistyped_session_is_no_note(check):
    assert "not in the network" in check("session,R1\na,a\nbb,b\n", "a", "b").violations[1]


@pytest.mark.filterwarnings("error::hybridsched.InputWarning")
@pytest.mark.parametrize(
    ("date", "time"),
    [
        ("%d/%m/%Y", "%H:%M:%S"),
        ("%m/%d/%y", "%I:%M %p"),
        ("%d.%m.%y", "%H.%M.%S"),
        ("%d-%b", "%H%M"),
    ],
)
def test_local_dates_and_times_are_read(tmp_path, date, time):
    hybridsched.write(planned := job.solve(), path := tmp_path / "plan.csv")
    with job.editing(path) as rows:
        for row in rows:
            row["date"] = format(datetime.date.fromisoformat(row["date"]), date)
            for key in ("start", "end"):
                row[key] = format(datetime.time.fromisoformat(row[key]), time)
    assert job.check(path).valid
    for new, old in zip(
        job.replan(path, done=[1]).plan.steps[:3], planned.plan.steps, strict=False
    ):
        assert (new.status, new.day, new.start) == ("done", 1, pytest.approx(old.start))
