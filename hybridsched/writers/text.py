"""Numbers and tables as plain text, for a terminal or a pipe."""

from collections.abc import Sequence

from rich.cells import cell_len

from hybridsched.survey.clock import TOLERANCE
from hybridsched.survey.errors import printable


def amount(cost: float) -> str:
    return f"{cost:,.6f}".rstrip("0").rstrip(".")


def with_unit(cost: float, unit: str) -> str:
    return amount(cost) if unit == "cost" else f"{amount(cost)} {printable(unit)}"


def money(cost: float) -> str:
    """An amount in the currency of the rates, which is not known."""
    return f"{cost:,.2f}"


def unit_heading(heading: str, unit: str) -> str:
    return heading if unit == "cost" else f"{heading} ({printable(unit)})"


def objective_text(value: float, objective: str | None, unit: str) -> str:
    """A value of the objective, which is money or else travel."""
    return money(value) if objective == "money" else with_unit(value, unit)


def hours_and_minutes(minutes: float) -> str:
    """`45 min` or `2 h 05`, rounded down."""
    hours, rest = divmod(int(minutes + TOLERANCE), 60)
    return f"{hours} h {rest:02}" if hours else f"{rest} min"


def count_of(number: int, noun: str) -> str:
    return f"1 {noun}" if number == 1 else f"{number:,} {noun}s"


def percent(fraction: float) -> str:
    """A fraction that is not zero is never shown as zero."""
    return "under 0.01 %" if 0 < fraction < 0.00005 else f"{100 * fraction:.2f} %"


def shortened(name: str, length: int) -> str:
    """A name without its middle, if it is too long. Names tend to differ at their ends."""
    text = printable(name)
    return text if len(text) <= length else f"{text[: length - 11]}…{text[-10:]}"


def time_row(seconds: float, interrupted: bool) -> list[str]:
    return ["Time", f"{seconds:.2f} s" + (", interrupted" if interrupted else "")]


def columns(rows: Sequence[Sequence[str]], right: Sequence[int] = ()) -> str:
    """Rows in aligned columns. The columns numbered in `right` are aligned to the right."""
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]

    def pad(column: int, cell: str) -> str:
        space = " " * (widths[column] - cell_len(cell))
        return space + cell if column in right else cell + space

    return "\n".join("  ".join(pad(*cell) for cell in enumerate(row)).rstrip() for row in cells)
