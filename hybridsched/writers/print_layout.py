"""Lays out a sheet of the workbook for paper: its widths, heights and page breaks."""

import textwrap
from collections.abc import Container, Mapping, Sequence
from typing import Any

from openpyxl.utils import get_column_letter
from openpyxl.worksheet.pagebreak import Break

_MAX_WIDTH, _LINE_HEIGHT = 34, 13  # In characters, and in points.
_POINTS_PER_CHARACTER = 5.4
_PAPER = 540, 735  # What both A4 and Letter can hold inside the margins, in points.
_GOOD_SCALE = 0.8  # At this scale, upright paper is preferred.
_MIN_SCALE = 0.45  # A table that would have to shrink more runs on to a second page.
_MAX_BREAKS = 1023  # Excel's limit.


def lay_out_form(
    sheet: Any,
    texts: Sequence[Sequence[str]],
    header: int,
    widths: Mapping[str, float],
    *,
    wrapped: Container[str] = (),
    row_height: float = 22,
    page_by: str | None = None,
    is_one_page: bool = False,
) -> None:
    """Fit the columns to their contents under wrapped headings, and leave room to write.

    `texts` are the header, which is row number `header`, and the rows below it. `widths` has the
    least width of some columns, by heading, and those in `wrapped` are kept narrow. A new page
    begins where the column `page_by` changes.
    """
    total_width, lines, header_lines = 0.0, 1, 1
    for number, (heading, *cells) in enumerate(zip(*texts, strict=True), 1):
        distinct = set(cells)
        # Capitals are wider than the digits in which a width is measured.
        longest = max(
            (len(cell) + 0.3 * sum(map(str.isupper, cell)) for cell in distinct), default=0
        )
        needed = min(longest, _MAX_WIDTH)
        if heading in wrapped:
            needed = min(needed, max(10.5, needed / 2.4, longest / 4))
        words = max(map(len, heading.split()), default=0)
        width = max(needed + 1.5, 0.95 * words + 1.5, widths.get(heading, 0))
        sheet.column_dimensions[get_column_letter(number)].width = width
        total_width += width * _POINTS_PER_CHARACTER
        lines = max(
            lines, _lines(max(distinct, key=len, default=""), width) if longest > needed else 1
        )
        header_lines = max(header_lines, _lines(heading, width))
    short, long = _PAPER
    if is_one_page:  # Rows give up their room for writing before the text is made smaller.
        row_height = min(row_height, long * total_width / short / (len(texts) + header))
    height = max(row_height, _LINE_HEIGHT * min(lines, 8) + 2)
    sheet.row_dimensions[header].height = _LINE_HEIGHT * header_lines + 4
    for number in range(header + 1, header + len(texts)):
        sheet.row_dimensions[number].height = height

    total_height = height * (len(texts) + header) if is_one_page else 0
    portrait = min(short / total_width, long / (total_height or 1))
    landscape = min(long / total_width, short / (total_height or 1))
    sheet.page_setup.orientation = (
        "portrait" if portrait >= min(landscape, _GOOD_SCALE) else "landscape"
    )
    sheet.page_setup.fitToHeight = int(is_one_page and max(portrait, landscape) >= _MIN_SCALE)
    margins = sheet.page_margins
    margins.left = margins.right = margins.top = 0.35
    margins.bottom, margins.footer, margins.header = 0.6, 0.3, 0.1
    sheet.print_title_rows = f"1:{header}"
    if page_by is not None:
        for number in _group_starts(texts, page_by)[1:][:_MAX_BREAKS]:
            sheet.row_breaks.append(Break(id=header + number - 1))


def text_height(text: str, width: float) -> float:
    """The height of a row in which this text wraps."""
    return _LINE_HEIGHT * _lines(text, width) + 5


def _lines(text: str, width: float) -> int:
    return len(textwrap.wrap(text, max(int(width - 1), 1)))


def _group_starts(texts: Sequence[Sequence[str]], heading: str) -> list[int]:
    """The indices of the rows where a column has a new text. A blank cell continues a group."""
    column, starts, current = texts[0].index(heading), list[int](), ""
    for index, row in enumerate(texts[1:], 1):
        if row[column] not in ("", current):
            starts.append(index)
            current = row[column]
    return starts
