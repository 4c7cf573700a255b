"""Numbers as they are written: either decimal sign, thousands separators, and markers for no value."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from labstore.errors import InputError
from labstore.importers.headings import is_known_unit
from labstore.importers.table import Cells, Flags, Texts, matching
from labstore.units import Floats

_SIGN, _EXPONENT, _GAP = "(?:[-+−] *)?", r"(?:e[-+−]?\d+)?", "[ \u00a0\u202f\u2009'’]"


def _style(decimal: str, thousands: str) -> str:
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:(?:[{thousands}]\d{{3}})+|(?:{_GAP}\d{{3}})+))"
    return rf"{_SIGN}(?:{whole}(?:[{decimal}]\d*)?|[{decimal}]\d+){_EXPONENT}"


STYLES = {".": _style(".", ","), ",": _style(",", ".")}
NUMBER = "|".join(STYLES.values())
SIMPLE_NUMBER = r"-?\d+(?:[.,]\d+)?"  # most are, and this is far quicker to compile
MISSING = (
    r"[-+]?(?:nan|inf|infinity|∞|1\.#[a-z]+\d*)|n\.?/?[ad]\.?|k\.? ?a\.?|null|none|nil|missing|[-–—?*#.]+"
    r"|#[a-z/0]+[!?]?|err(?:or)?|ovf|over(?:flow|load|range)?|[-+]over|under(?:range)?|open|burnout"
)
_SUFFIX = r"\s*(?P<unit>[%°º℃℉]\s?[a-z]*|[a-zµμ][a-z./·-]{0,7})"
WITH_UNIT = f"(?P<number>{NUMBER}){_SUFFIX}"
NEGATIVE = r"\(([\d.,]+)\)|([\d.,]+)-"  # as spreadsheets and some controllers write it
_OTHER = {".": ",", ",": "."}


@dataclass(frozen=True, eq=False)
class Numbers:
    values: Floats
    unit: str | None = None  # written in the cells, as in "200 °F"
    remarks: Sequence[str] = ()  # each completes 'column "Load" ...'


def _evidence(words: Texts) -> tuple[dict[str, Flags], Flags]:
    """The words that can only be read with each decimal sign, and those that read two ways, as 1,234 does."""
    point, comma = (matching(words, style) for style in STYLES.values())
    return {".": point & ~comma, ",": comma & ~point}, point & comma & matching(words, ".*[.,].*")


def decimal_sign_in(words: Texts, usual: str | None = None) -> str | None:
    """The one that some of the words must have: `usual` if they show neither, and None if both."""
    signs = [sign for sign, only in _evidence(words)[0].items() if only.any()]
    return None if len(signs) > 1 else next(iter(signs), usual)


def as_plain_numbers(cells: Cells, decimal: str | None) -> Cells | None:
    """The cells with their words as numbers, if there can be no doubt about any."""
    digits = rf"(?:\d+[{decimal}]?\d*|[{decimal}]\d+)(?:e[-+]?\d+)?|nan" if decimal else r"\d{1,15}"
    if not matching(cells.words, f"[-+]?(?:{digits})").all():
        return None
    values = np.asarray(pc.replace_substring(cells.words, ",", ".").cast(pa.float64()))
    return Cells(np.where(np.isnan(cells.numbers), cells.by_word(values, np.nan), cells.numbers))


def read_numbers(cells: Cells, decimal: str | None, refusal: Callable[[int, str], InputError]) -> Numbers:
    """`decimal` is the sign that the rest of the file shows. `refusal` words an error about one row."""
    if not len(cells.words):
        return Numbers(cells.numbers)

    def refuse(flagged: Flags, cause: str) -> None:
        if flagged.any() and (rows := cells.by_word(flagged, False)).any():
            row = int(rows.argmax())
            raise refusal(row, f'holds "{cells.text(row)[:60]}", {cause}')

    words, unit = _without_unit(pc.replace_substring_regex(cells.words, f"^(?:{NEGATIVE})$", r"-\1\2"))
    numeric = matching(words, NUMBER)
    missing = ~numeric & matching(words, f"{MISSING}|")
    refuse(
        ~numeric & ~missing,
        "which is not a number. Correct the cell or empty it, or list it in the setup file, "
        'under [file]: missing = ["..."]',
    )
    sign, remarks = _decimal_sign(cells, words, decimal, refuse)
    bare = pc.replace_substring_regex(words.filter(numeric), f"{_GAP}|[{_OTHER[sign]}]|^[+]", "")
    values = np.full(len(words), np.nan)
    values[numeric] = pc.replace_substring(pc.replace_substring(bare, ",", "."), "−", "-").cast(pa.float64())
    if (marked := cells.by_word(missing & ~matching(words, "nan|"), False)).any():
        remarks.append(f'has no value in {marked.sum()} rows, marked as "{cells.text(int(marked.argmax()))}"')
    return Numbers(
        np.where(np.isnan(cells.numbers), cells.by_word(values, np.nan), cells.numbers), unit, remarks
    )


def _without_unit(words: Texts) -> tuple[Texts, str | None]:
    if not (flagged := matching(words, WITH_UNIT)).any():
        return words, None
    parts = pc.extract_regex(words, f"(?i)^{WITH_UNIT}$")
    units = parts.field("unit").filter(flagged).unique().to_pylist()
    if len(units) > 1 or not is_known_unit(units[0]):
        return words, None
    return pc.if_else(flagged, parts.field("number"), words), units[0]


def _decimal_sign(
    cells: Cells, words: Texts, decimal: str | None, refuse: Callable[[Flags, str], None]
) -> tuple[str, list[str]]:
    only, either = _evidence(words)
    counts = {sign: int(cells.by_word(flagged, False).sum()) for sign, flagged in only.items()}
    fractions = int((cells.numbers[np.isfinite(cells.numbers)] % 1 > 0).sum())
    if decimal:
        counts[decimal] += fractions
    sign = max(counts, key=counts.__getitem__) if any(counts.values()) else decimal
    if sign is None:
        refuse(
            either,
            "and the file does not show whether that sign marks decimals or thousands. "
            'Say which marks decimals in the setup file, under [file]: decimal = "." or decimal = ","',
        )
        return ".", []
    mixed = f'where the column\'s other numbers have the decimal sign "{sign}". Correct the cell.'
    refuse(only[_OTHER[sign]], mixed)
    grouped = matching(words, f".*[{_OTHER[sign]}].*")
    if not (either & grouped).any() or (only[sign] & grouped).any():
        return sign, []
    # Among 0,998 and 1,231, a lone 1.234 is likelier a slip than a thousand.
    whole_parts = matching(words, rf"{_SIGN}[1-9]\d\d(?:[{sign}]\d*)?")
    if counts[sign] and not whole_parts.any():
        refuse(either & grouped, mixed)
    example = words.filter(either & grouped)[0].as_py()
    return sign, [f'has "{example}", which was read as {example.replace(_OTHER[sign], "")}']
