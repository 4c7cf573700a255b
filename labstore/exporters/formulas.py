"""A spreadsheet runs a cell that begins like a formula, unless an apostrophe comes first."""

import re

# One that is set to semicolons ignores the quotes of our CSV, and so begins cells within a text too.
FORMULA = r'(^|[;\t\r\n])([ "]*[-=+@])'
DEFUSED = r"\1'\2"


def inert(text: str) -> str:
    """
    >>> print(inert("=A1"), inert("Lot 7;=A1"), inert("1+1"))
    '=A1 Lot 7;'=A1 1+1
    """
    return re.sub(FORMULA, DEFUSED, text)
