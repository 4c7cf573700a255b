"""How much a data file may hold. Each limit is above what labs bring, and below what would hang a PC."""

from pathlib import Path

from labstore.errors import InputError

FILE_BYTES = 8 * 10**9
LINE_BYTES = 10**6
COLUMNS = 10_000
VALUES = 10**9  # rows times columns; a compressed file can hold far more than its size suggests
UNPACKED_WORKBOOK_BYTES = 2 * 10**9
SECTION_CHANGES = 20_000


def check_size(path: Path, size: int, limit: int, what: str) -> None:
    if size > limit:
        raise InputError(
            f"{path}: {what} {size / 1e9:.1f} GB, and the limit is {limit / 1e9:g} GB. "
            "Split the file, or export fewer channels."
        )


def check_table(path: Path, columns: int, values: int = 0) -> None:
    for count, limit, what in ((columns, COLUMNS, "columns"), (values, VALUES, "values")):
        if count > limit:
            raise InputError(
                f"{path}: it has {count:,} {what} or more, and the limit is {limit:,}. "
                "Split the file, or export fewer channels."
            )
