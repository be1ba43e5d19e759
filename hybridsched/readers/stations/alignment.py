"""Checks that coordinates stand under their headings, and mends the rows where they do not.

A comment mark or a space inside a heading or a name moves the cells. The coordinates show by how
much: they are the longest numbers in a row, and alike from row to row.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import takewhile
from statistics import median

from hybridsched.readers.stations.coordinate_cells import FRACTION, NUMBER, PairForm, rough_value
from hybridsched.readers.stations.spaced_cells import MAX_EXTRA_WORDS
from hybridsched.readers.tables import headings
from hybridsched.readers.tables.rows import COMMENT_MARK, Row
from hybridsched.survey.errors import error_at, quoted, quoted_list, warn

_SAMPLE_ROWS = 200
_PARTS = headings.word_set("min mins minutes sec secs seconds")


@dataclass(frozen=True)
class Alignment:
    """Where a pair of coordinates stands in the rows, and what their values are like."""

    header: list[str]
    first: int  # The column of the first coordinate.
    form: PairForm
    usual: list[tuple[float, float]]  # For each of the two, its median and a tolerance.

    def align(self, row: Row, is_spaced: bool) -> list[str]:
        """The row's cells, with the words of a name joined if only spaces separate the cells."""
        cells, first = row.cells, self.first
        start = self._start_in(cells) if is_spaced or len(cells) != len(self.header) else first
        if start > first > 0 and is_spaced:
            column = max(headings.name_columns(self.header[:first], headings.STATION), default=0)
            end = column + 1 + start - first
            if sum(map(str.isdigit, cells[column + 1 : end])) < 2:  # More would be an angle.
                return [*cells[:column], " ".join(cells[column:end]), *cells[end:]]
        if start != first:
            cause = f"there are too {'few' if start < first else 'many'} cells"
            way_out = f"{quoted(cells[start])} should be under {quoted(self.header[first])}."
            raise error_at(row.place, f"{cause} before the coordinates: {way_out}")
        return cells

    def _start_in(self, cells: Sequence[str]) -> int:
        """Where this row's coordinates begin, which is `first` unless they clearly do not."""
        own = self.form.at(cells, self.first)
        own_digits = self.form.digits(own)
        if not self.usual or (own_digits and self._is_usual(own)):
            return self.first
        for start in range(max(0, self.first - 2), self.first + MAX_EXTRA_WORDS + 1):
            pair = self.form.at(cells, start)
            digits = self.form.digits(pair)
            is_unmistakable = not own_digits and self.form.is_unmistakable(pair)
            is_longer = digits > own_digits or (digits == own_digits > 0 and start < self.first)
            if is_unmistakable or (is_longer and self._is_usual(pair) and not self._is_usual(own)):
                return start
        return self.first

    def _is_usual(self, pair: Sequence[str]) -> bool:
        return bool(pair) and all(
            abs(rough_value(cell) - middle) <= tolerance
            for cell, (middle, tolerance) in zip(pair, self.usual, strict=True)
        )


def find_alignment(
    header: Row, rows: Sequence[Row], axes: Sequence[int], is_spaced: bool
) -> Alignment:
    """`axes` has the columns of two coordinates, going by the header alone."""
    titles, first, second = list(header.cells), min(axes), max(axes)
    parts = takewhile(lambda t: _PARTS & set(headings.words(t)), titles[first + 1 : second])
    form = PairForm(second - first, 1 + len(list(parts)))
    sample = [row.cells for row in rows[:_SAMPLE_ROWS]]
    # A number sign heads a column only if that holds numbers.
    if is_spaced and _has_mark(titles) and not all(cells[0].isdigit() for cells in sample):
        titles, first = titles[1:], first - 1
    start = _find_start(titles, sample, first, form, is_spaced)
    if start is None or (is_spaced and _has_stray_word(titles, sample, first, start, form)):
        cause = f"the headings {quoted_list(titles)} do not line up with the cells below them."
        if is_spaced:
            way_out = "Put quotes round headings and names that hold spaces, or use commas."
            raise error_at(header.place, f"{cause} {way_out}")
        warn(header.place, f"{cause} Is a column missing before {quoted(titles[first])}?")
        start = first
    while first > start:
        column = min(_joinable(titles, first), default=0)
        joined = " ".join(titles[column : column + 2])
        titles[column : column + 2] = [titles[1] if _has_mark(titles) else joined]
        first -= 1
    return Alignment(titles, first, form, _usual_values(sample, start, form))


def _usual_values(rows: list[list[str]], start: int, form: PairForm) -> list[tuple[float, float]]:
    nearby = range(max(min(1, start), start - 1), start + 2)
    typical = [cells for cells in rows if form.best_start(cells, nearby, start) == start] or rows
    usual = []
    for cells in zip(*filter(None, (form.at(cells, start) for cells in typical)), strict=True):
        values = list(map(rough_value, cells))
        middle = median(values)
        scatter = median(abs(value - middle) for value in values)
        usual.append((middle, max(10 * scatter, middle / 2 if middle > 360 else 1)))
    return usual


def _find_start(
    titles: list[str], rows: list[list[str]], first: int, form: PairForm, is_spaced: bool
) -> int | None:
    """The cell at which the rows have their coordinates, or None if that is in doubt."""
    has_mark, widths = _has_mark(titles), {len(row) for row in rows}
    if not (rows and first and (is_spaced or max(widths) < len(titles))):
        return first
    earliest = first - (len(_joinable(titles, first)) if is_spaced else has_mark)
    lowest = max(min(1, first - has_mark), first - (2 * MAX_EXTRA_WORDS if is_spaced else 1))
    starts = range(lowest, first + 1 + MAX_EXTRA_WORDS * is_spaced)
    votes = Counter(form.best_start(row, starts, earliest) for row in rows)
    # Names with spaces move some rows on, so the earliest start is the table's own.
    voted = sorted(start for start in votes if start is not None)
    best = next((s for s in voted if s >= earliest or 2 * votes[s] > len(rows)), None)

    def has_numbers(start: int) -> bool:
        return 2 * sum(bool(form.at(row, start)) for row in rows) >= len(rows)

    if best is None:  # The coordinates are short whole numbers, so only the widths can tell.
        fitting = [start for start in starts if start <= first and has_numbers(start)]
        if len(fitting) > 1:
            fitting = [start for start in fitting if widths == {len(titles) - first + start}]
            return (fitting[0] if fitting else None) if is_spaced else first
        return fitting[0] if fitting and (is_spaced or has_mark) else first
    if earliest <= best <= first or (is_spaced and not has_numbers(first)):
        return best
    if best < first:
        is_whole = widths == {len(titles)} or _is_height(titles[first - 1])
        return first if is_whole or not has_numbers(first) else None
    if any(form.is_unmistakable(form.at(row, best)) for row in rows):
        return best
    after = form.gap + 1  # If a height follows, the later start would leave some rows without one.
    has_height = any(map(_is_height, titles[first + after :][:1]))
    if has_height and not all(NUMBER.match("".join(row[best + after :][:1])) for row in rows):
        return first
    is_precise = all(FRACTION.match(" ".join(row[best : best + form.span])) for row in rows)
    return best if is_precise and len(widths) == 1 else None


def _has_stray_word(
    titles: list[str], rows: list[list[str]], first: int, start: int, form: PairForm
) -> bool:
    """Whether a word between the headings of the coordinates seems to head no column."""
    if form.span > 1 or form.gap == 1 or _is_height(titles[first + 1]):
        return False
    adjacent = PairForm(1, 1)
    own, other = (sum(f.digits(f.at(row, start)) for row in rows) for f in (form, adjacent))
    return other >= own and other > 0


def _has_mark(titles: Sequence[str]) -> bool:
    return bool(COMMENT_MARK.fullmatch(titles[0]))


def _joinable(titles: Sequence[str], first: int) -> list[int]:
    """The columns before `first` that may be no column: a comment mark, or Point in Point No."""
    mark = int(_has_mark(titles))
    sequels = [headings.is_identifier(t) or t.lower() in headings.STATION for t in titles[1:first]]
    return [0] * mark + [c for c, is_sequel in enumerate(sequels) if is_sequel and c >= mark]


def _is_height(heading: str) -> bool:
    return bool(headings.HEIGHT & set(headings.words(heading)))
