"""Report numbers. Each that is given leaves an empty file among the recordings, apart from the database.

A catalogue that was restored from an older backup thus gives no number twice.
"""

import os
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from labstore.errors import InputError
from labstore.home import mounted_recordings_folder, recordings_folder


@dataclass(frozen=True)
class Number:
    prefix: str
    year: int
    serial: int
    revision: int = 0

    def __str__(self) -> str:
        """
        >>> str(Number("FB", 2026, 42)), str(Number("FB", 2026, 42, 1))
        ('FB-2026-0042', 'FB-2026-0042-R1')
        """
        stem = f"{self.prefix}-{self.year}-{self.serial:04}"
        return f"{stem}-R{self.revision}" if self.revision else stem

    def next_serial(self) -> "Number":
        number = replace(self, serial=self.serial + 1)
        while number.was_given():
            number = replace(number, serial=number.serial + 1)
        return number

    def next_revision(self) -> "Number":
        number = replace(self, revision=self.revision + 1)
        while number.was_given():
            number = replace(number, revision=number.revision + 1)
        return number

    def was_given(self) -> bool:
        return os.access(_marks() / str(self), os.F_OK)  # unlike Path.exists, it raises nothing

    def mark_as_given(self) -> None:
        with suppress(OSError, InputError):  # the report is issued all the same
            mounted_recordings_folder()
            _marks().mkdir(parents=True, exist_ok=True)
            (_marks() / str(self)).touch()


def any_was_given() -> bool:
    return os.access(_marks(), os.F_OK)


def _marks() -> Path:
    return recordings_folder() / ".report-numbers"
