"""A workbook's cells are read as the spreadsheet shows them."""

import openpyxl

from hybridsched import read_stations
from tests.readers.station_lists import MARKS, assert_are_the_marks


def test_a_workbook_keeps_names_as_they_are_shown(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes about this job"])
    sheet = book.create_sheet("Control")
    for row in [
        [None, "Marks"],
        [],
        [None, "Mark", "Lat", "Lon"],
        *([None, *mark] for mark in MARKS),
    ]:
        sheet.append(row)
    sheet["B4"], sheet["B6"], sheet["B4"].number_format = 7, 12.0, "000"
    book.save(tmp_path / "marks.xlsx")
    assert_are_the_marks(read_stations(tmp_path / "marks.xlsx"))
