"""Adjusts the references of a formula that a person typed in a table whose rows have moved."""

import re
from collections.abc import Sequence

from hybridsched.readers.plans.entries import Frame
from hybridsched.readers.plans.plan_cells import Cell

_REFERENCE = re.compile(r"(:?\$?)([A-Z]{1,3})(\$?)([0-9]+)")


def moved_formula(cell: Cell, old: Frame, headings: Sequence[str], row: int, last_row: int) -> Cell:
    """References follow their columns and the cell's own row. A range still ends with the table."""
    from openpyxl.formula.tokenizer import Token, Tokenizer, TokenizerError
    from openpyxl.utils import column_index_from_string, get_column_letter
    from openpyxl.worksheet.formula import ArrayFormula

    def moved(reference: re.Match[str]) -> str:
        before, letters, dollar, number = reference.groups()
        heading = old.headings.get(column_index_from_string(letters))
        if heading in headings:
            letters = get_column_letter(headings.index(heading) + 1)
        if int(number) == cell.original.row and not dollar:
            number = row
        elif int(number) == old.last_row and before.startswith(":"):
            number = last_row
        return f"{before}{letters}{dollar}{number}"

    def text_of(token: Token) -> str:
        is_local = token.subtype == Token.RANGE and re.fullmatch(
            f"({_REFERENCE.pattern})+", token.value
        )
        return _REFERENCE.sub(moved, token.value) if is_local else str(token.value)

    try:
        formula = "=" + "".join(map(text_of, Tokenizer(cell.text).items))
    except (TokenizerError, IndexError):  # It is then carried over as it was typed.
        formula = cell.text
    if isinstance(cell.value, ArrayFormula):  # It names the cells that it fills.
        return cell._replace(value=ArrayFormula(_REFERENCE.sub(moved, cell.value.ref), formula))
    return cell._replace(value=formula)
