"""The one error that is the user's to mend."""

import sys
from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Bad input. The message names the place, the cause and the mend, and is shown without a traceback."""


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, or else lists them all.

    >>> suggestion("tempreature", ["time", "temperature"])
    'Did you mean "temperature"?'
    """
    choices = list(known)
    if nearest := get_close_matches(word.lower(), choices, n=1):
        return f'Did you mean "{nearest[0]}"?'
    return f"Choose from: {', '.join(choices)}." if choices else "There is none to choose from."


def how_to_install(extra: str) -> str:
    """It names this very Python, as any other's pip would look for a stranger's package of the same name."""
    python = f'"{sys.executable}"' if " " in sys.executable else sys.executable
    return f'Install it with: {python} -m pip install "frictionbench[{extra}]"'
