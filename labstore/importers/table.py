"""A file's columns as the file has them, before any has a role or a converted unit."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from labstore.units import Floats


@dataclass(frozen=True, eq=False)
class RawColumn:
    position: int  # counted from 1
    heading: str
    name: str  # the heading without its unit
    unit: str | None
    numbers: Floats  # NaN where a cell is empty or holds text
    texts: Mapping[int, str] = field(default_factory=dict)  # the cells that hold text, by row

    @property
    def title(self) -> str:
        return f'"{self.heading}"' if self.heading else f"{self.position}"


@dataclass(frozen=True)
class RawTable:
    path: Path
    columns: Sequence[RawColumn]
    place_of: Callable[[int], str]  # a row's place in the file, such as "line 12"
    rows_left_out: Mapping[str, int] = field(default_factory=dict)  # by reason
