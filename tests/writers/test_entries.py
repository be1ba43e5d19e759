"""The workbook is the crew's log: what is typed in one plan is found again in the next."""

import datetime
import shutil
import subprocess
import warnings

import numpy as np
import openpyxl
import pytest
from openpyxl.comments import Comment
from openpyxl.worksheet.formula import ArrayFormula

from hybridsched import InputError, InputWarning, read, read_plan, replan, write
from tests import field_job as job
from tests.released import test_format_1 as released

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::hybridsched.InputWarning")]
CREWS = ("R1", "R2", "R3")


@pytest.fixture(scope="module")
def planned():
    return job.solve()


@pytest.fixture
def path(planned, tmp_path):
    write(planned, tmp_path / "plan.xlsx")
    return tmp_path / "plan.xlsx"


def rows_of(sheet):
    """Each row below the header, as its cells by heading."""
    header, *rows = sheet.iter_rows(min_row=1 if sheet.title == "Plan" else 4)
    return [{title.value: cell for title, cell in zip(header, row, strict=True)} for row in rows]


def crew_rows(book):
    return [row for name in CREWS if name in book for row in rows_of(book[name])]


def add_column(sheet, heading):
    sheet.cell(4 if sheet.title in CREWS else 1, sheet.max_column + 1, heading)


def values(sheet):
    return [value for row in sheet.values for value in row if value is not None]


def save_with_libreoffice(path):
    profile, out = path.with_name("profile").as_uri(), path.with_name("saved")
    line = ["soffice", f"-env:UserInstallation={profile}", "--headless", "--convert-to", "xlsx"]
    subprocess.run([*line, "--outdir", out, path], check=True, capture_output=True, timeout=120)
    (out / path.name).replace(path)


NEEDS_OFFICE = pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")


@pytest.mark.parametrize(
    ("names", "save_again"),
    [
        (["plan.xlsx", "plan.xlsx"], None),
        (["monday.xlsx", "tuesday.xlsx"], None),
        pytest.param(
            ["plan.xlsx"] * 2, save_with_libreoffice, marks=[pytest.mark.slow, NEEDS_OFFICE]
        ),
    ],
)
def test_two_evenings_lose_no_cell_and_change_no_used_label(path, names, save_again):
    log, notes, used = {}, {}, {}
    for evening, name in enumerate(names, 1):
        book = openpyxl.load_workbook(path)
        if evening == 1:
            for sheet in ("Plan", *CREWS):
                add_column(book[sheet], "Weather")
            book["R1"]["A3"] = "Serial 5512"
            book.create_sheet("Fuel").append(["Litres", 41.5, "=B1*2"])
            book["Plan"].append(["Ring the ranger"])
        to_come = [row for row in rows_of(book["Plan"]) if not row["status"].value]
        today = [row for row in to_come if row["day"].value == to_come[2]["day"].value]
        for n, row in enumerate(today):
            row["status"].value = "done" if n else "failed"  # The later ones are done.
            used[row["label"].value] = [row[h].value for h in ("session", "status", "start", "end")]
            row["Weather"].value = notes[row["label"].value] = f"wind {evening}{n}"
        assert len(today) >= 2
        for row in crew_rows(book):
            if row["Label"].value in (own["label"].value for own in today):
                typed = {"Antenna height": 1.5 + len(log) / 8, "Weather": f"cloud {len(log)}"}
                typed["Actual start"] = datetime.time(8, len(log))
                row["Actual start"].number_format = "hh:mm"
                row["Antenna height"].number_format = "0.000"
                for heading, value in typed.items():
                    row[heading].value = value
                log[row["Label"].value, row["Session"].value, row["Station"].value] = typed
        book.save(path)
        if save_again:
            save_again(path)
        result = job.replan(path)
        write(result, path := path.with_name(name))

        book = openpyxl.load_workbook(path)
        days = dict.fromkeys(f"Day {step.day}" for step in result.plan.steps)
        assert book.sheetnames == ["Plan", "Summary", "Repeats", *CREWS, *days, "Fuel"]
        *rows, added = rows_of(book["Plan"])
        for row in rows:
            label = row["label"].value
            now = [row[heading].value for heading in ("session", "status", "start", "end")]
            assert used.get(label) == (now if row["status"].value else None)
            assert row["Weather"].value == notes.get(label)
        assert len({row["label"].value for row in rows}) == len(rows) == 9 + evening
        found = {
            tuple(row[h].value for h in ("Label", "Session", "Station")): entries
            for row in crew_rows(book)
            if any((entries := {heading: row[heading].value for heading in typed}).values())
        }
        assert found == log
        assert (added["session"].value, book["R1"]["A3"].value) == (
            "Ring the ranger",
            "Serial 5512",
        )
        assert values(book["Fuel"]) == ["Litres", 41.5, "=B1*2"]
        assert (job.check(path).valid, job.check(path).cost) == (True, result.cost)


def test_solving_again_moves_an_entry_with_its_occupation(path):
    book = openpyxl.load_workbook(path)
    for row in crew_rows(book):
        if row["Session"].value:
            row["Antenna height"].value = f"{row['Session'].value} {row['Station'].value}"
    book.save(path)
    typed = path.read_bytes()
    with pytest.warns(InputWarning, match="not marked.*`replan`"):
        write(job.solve(base=job.NETWORK.stations[4].name, day="06:00-20:00"), path)
    rows = [row for row in crew_rows(openpyxl.load_workbook(path)) if row["Session"].value]
    assert len(rows) == 27
    for row in rows:
        assert row["Antenna height"].value == f"{row['Session'].value} {row['Station'].value}"
    assert path.with_name("plan.before-1.xlsx").read_bytes() == typed


@pytest.mark.parametrize("suffix", ["xlsx", "csv", "json"])
def test_solving_a_job_that_is_under_way_points_to_replan(planned, tmp_path, suffix):
    write(job.replan(planned.plan, done="060A"), path := tmp_path / f"plan.{suffix}")
    with pytest.warns(InputWarning, match=r"under way.*plan\.before-1.*`replan`"):
        write(planned, path)
    [copy] = tmp_path.glob("*.before-*")
    assert read_plan(copy).steps[0].status == "done"


def test_an_entry_without_a_place_is_kept_in_view_for_good(path):
    book = openpyxl.load_workbook(path)
    row = rows_of(book["R2"])[-2]
    session, station, label = (row[heading].value for heading in ("Session", "Station", "Label"))
    row["Antenna height"].value = "1.62"
    book["Summary"]["D2"] = "invoice 17"
    book.save(path)
    with pytest.warns(InputWarning, match='2 entries have no place.*"Kept entries"'):
        write(job.replan(path, done="day 1", drop_stations=[station]), path)
    with warnings.catch_warnings(action="error", category=InputWarning):
        write(job.replan(path, done="day 2"), path)
    _, height, invoice = openpyxl.load_workbook(path)["Kept entries"].values
    assert height == ("R2", label, session, station, "Antenna height", "1.62")
    assert invoice[-1] == "invoice 17"


def test_comments_inserted_rows_and_overwritten_cells_stay_with_their_row(path):
    book = openpyxl.load_workbook(path)
    first = rows_of(book["R1"])[1]
    first["Station"].comment = Comment("behind the shed", "crew")
    first["Start"].value = "08:59"
    rows_of(book["R1"])[0]["Actual start"].value = "odometer 1200"
    book["R1"].insert_rows(7)
    book["R1"]["D7"] = "=not a formula"
    book["R1"]["D7"].data_type = "s"
    book.save(path)
    write(job.replan(path, done="day 1"), path)
    base, first, inserted, *_ = rows_of(openpyxl.load_workbook(path)["R1"])
    assert base["Actual start"].value == "odometer 1200"
    assert first["Station"].comment.text == "behind the shed"
    assert first["Start (kept)"].value == "08:59"
    assert (inserted["Session"].value, inserted["Session"].data_type) == ("=not a formula", "s")


def test_a_formula_follows_its_row_and_a_total_the_table(path):
    book = openpyxl.load_workbook(path)
    sheet = book["Plan"]
    sheet["L1"], sheet["M1"], sheet["L10"], sheet["M10"] = "hours", "pay", 2, "=L10*$L$1"
    sheet["A11"], sheet["L11"], last = "Total", "=SUM(L2:L10)", sheet["A10"].value
    sheet["M2"] = ArrayFormula("M2", "=SUM(L2:L10*2)")
    book.save(path)
    # The failed attempt adds a row. The dropped station adds a column.
    lost = job.NETWORK.stations[-1].name
    write(job.replan(path, done="day 1", failed="060B", drop_stations=[lost]), path)
    *rows, total = rows_of(openpyxl.load_workbook(path)["Plan"])
    [pay] = [row["pay"] for row in rows if row["session"].value == last]
    assert (pay.value, total["hours"].value) == (f"=M{pay.row}*$M$1", "=SUM(M2:M11)")
    assert (rows[0]["pay"].value.ref, rows[0]["pay"].value.text) == ("N2", "=SUM(M2:M11*2)")


def test_two_files_are_merged_and_writing_twice_adds_nothing(planned, path):
    write(planned, table := path.with_suffix(".csv"))
    with job.editing(table) as rows:
        rows[0] |= {"status": "done", "notes": "from the table", "offset": "-0.25"}
        rows.append({"session": "Bring batteries"})
    book = openpyxl.load_workbook(path)
    book["Plan"]["L1"], book["Plan"]["L2"] = "notes", "from the workbook"
    rows_of(book["R3"])[1]["Antenna height"].value = 1.44
    book.save(path)
    result = job.replan(table)
    for file in (path, path, table, table):
        write(result, file)
    book = openpyxl.load_workbook(path)
    assert rows_of(book["R3"])[1]["Antenna height"].value == 1.44
    assert rows_of(book["Plan"])[0]["notes"].value == "from the table"
    assert values(book["Kept entries"]).count("from the workbook") == 1
    assert values(book["Plan"]).count("Bring batteries") == 1
    first, *_, last = rows = job.csv_rows(table)
    assert (first["offset"], last["session"], len(rows)) == ("-0.25", "Bring batteries", 10)


def test_a_table_keeps_a_note_whose_session_was_split(planned, tmp_path):
    write(planned, path := tmp_path / "plan.csv")
    with job.editing(path) as rows:
        rows[-1]["Weather"] = "locked gate"
    write(job.replan(path, drop_receivers=["R3"]), path)
    write(job.replan(path, done="day 1"), path)
    kept = [row["kept entries"] for row in job.csv_rows(path) if row["kept entries"]]
    assert kept == [f"{rows[-1]['label']}, {rows[-1]['session']}, Weather: locked gate"]
    assert job.check(path).valid


def test_entries_follow_a_plan_to_start_from(planned, tmp_path):
    write(planned, path := tmp_path / "plan.csv")
    with job.editing(path) as rows:
        rows[4]["key"] = "at the farm"
    write(job.solve(start_from=read_plan(path)), other := tmp_path / "better.csv")
    keys = {row["session"]: row["key"] for row in job.csv_rows(other) if row["key"]}
    assert keys == {rows[4]["session"]: "at the farm"}


def mutate(book, rng):
    odd = [None, 0, -1.5, 1e300, "=A1:(", "=ZZZ9", "Total", "#", "Station", "R1", "done", "failed"]
    odd += ["S1", "060A", "31/02/27", "3/2/27", "start", True, datetime.date(2027, 3, 6), "9" * 30]
    for _ in range(rng.integers(1, 8)):
        sheet = book.worksheets[rng.choice([0, rng.integers(len(book.worksheets))])]
        row, column = (int(n) for n in rng.integers(1, [12, 16]))
        if (kind := rng.integers(10)) < 4:
            edits = sheet.insert_rows, sheet.delete_rows, sheet.insert_cols, sheet.delete_cols
            edits[kind](row)
        else:
            sheet.cell(row, column).value = odd[rng.integers(len(odd))]


@pytest.mark.parametrize("seed", range(8))
def test_a_note_survives_any_other_edit_of_the_workbook(planned, path, seed):
    book = openpyxl.load_workbook(path)
    mutate(book, rng := np.random.default_rng(seed))
    sheet = book.worksheets[rng.integers(len(book.worksheets))]
    sheet.cell(int(rng.integers(1, 20)), int(rng.integers(18, 20)), "my note")
    book.save(path)
    try:
        result, holder = job.replan(path, iterations=1), path
    except InputError:
        result, holder = planned, path.with_name("plan.before-1.xlsx")
    write(result, path)
    assert any("my note" in values(sheet) for sheet in openpyxl.load_workbook(holder))


def test_entries_on_the_sheets_of_days_and_repeats_follow_their_rows(path):
    def occupations(book):
        rows = (row for sheet in book if sheet.title[:4] == "Day " for row in rows_of(sheet))
        return [row for row in rows if row["Session"].value]

    book = openpyxl.load_workbook(path)
    for row in occupations(book):
        row["File name"].value = f"{row['Session'].value} {row['Station'].value}"
    rows_of(book["Day 1"])[-1]["Operator"].value = "odometer 1300"
    book["Day 1"]["A3"], book["Repeats"]["K4"], mark = "Rain", "ask", book["Repeats"]["A4"].value
    book.save(path)
    write(job.replan(path, done="day 1", resume=3), path)
    book = openpyxl.load_workbook(path)
    assert not {"Day 2", "Kept entries"} & {*book.sheetnames}
    assert len(occupations(book)) == 27
    for row in occupations(book):
        assert row["File name"].value == f"{row['Session'].value} {row['Station'].value}"
    assert not any(row["File name"].value for row in crew_rows(book))
    assert rows_of(book["Day 1"])[-1]["Operator"].value == "odometer 1300"
    assert book["Day 1"]["A3"].value == "Rain"
    assert [row[0] for row in book["Repeats"].values if "ask" in row] == [mark]


def test_a_workbook_of_the_first_release_passes_on_only_what_was_typed(tmp_path):
    files, path = released.FILES, tmp_path / "plan.xlsx"
    book = openpyxl.load_workbook(files / "days.xlsx")
    rows_of(book["R1"])[1]["Antenna height"].value = "1.62"
    book.create_sheet("Day 1").append(["our own diary"])
    book.save(path)
    network, options = read(files / "network.json"), released.DAYS | job.QUICK
    write(replan(network, read_plan(path), done="day 1", **options), path)
    book = openpyxl.load_workbook(path)
    assert rows_of(book["R1"])[1]["Antenna height"].value == "1.62"
    assert values(book["Day 1 (kept)"]) == ["our own diary"]
    assert "Kept entries" not in book
