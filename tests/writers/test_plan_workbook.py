"""The workbook opens with openpyxl, and holds no formulas."""

import openpyxl

from hybridsched import read_plan
from hybridsched.writers.routes import receiver_routes


def test_the_workbook(result, write):
    book = openpyxl.load_workbook(write("xlsx"))
    assert book.sheetnames == ["Plan", "Summary", *result.plan.receivers]
    assert all(cell.data_type != "f" for page in book for row in page.iter_rows() for cell in row)
    assert dict(book["Summary"].values)["Driving"].startswith(f"{result.cost} km")
    stops = receiver_routes(result)[0].stops
    assert [row[2] for row in book["R1"].values][4:] == [stop.station for stop in stops]
    assert read_plan(write("xlsx")) == result.plan
