"""A computed number with its name, so that JSON and the sheet come from one list."""

import math
from dataclasses import dataclass

from analysis.models.kinds import readable
from labstore.exhibits import Fact, Phrase, Series, Style
from labstore.kinds import Kind

_INK = 7  # its place in the palette
_UNIT_IN_KEY = str.maketrans({"*": "", "^": "", "(": "", ")": "", "/": "_per_"})


@dataclass(frozen=True)
class Figure:
    """An SI value, or a yes or no. None, NaN and infinity all mean that there is no such number."""

    name: str
    value: float | bool | None
    kind: Kind | None = None
    remark: Phrase = ""
    label: str = ""  # by default the name, as words

    @property
    def key(self) -> str:
        """
        >>> from labstore.kinds import TORQUE
        >>> Figure("torque", 1.0, TORQUE).key
        'torque_Nm'
        """
        if self.kind is None or self.kind.unit == "1":
            return self.name
        return f"{self.name}_{self.kind.unit.translate(_UNIT_IN_KEY)}"

    @property
    def title(self) -> str:
        return (
            self.label
            or self.name.replace("run_in", "run-in").replace("_mu", " µ").replace("_", " ").capitalize()
        )

    @property
    def known(self) -> float | bool | None:
        if self.value is None or not math.isfinite(self.value):
            return None
        return float(self.value) if self.kind else bool(self.value)

    @property
    def fact(self) -> Fact:
        if self.known is None:
            return Fact(self.title, None, self.remark)
        if self.kind is None:
            return Fact(self.title, "yes" if self.known else "no", self.remark)
        return Fact(self.title, readable(self.known, self.kind), self.remark)


def design_point(x: float, y: float) -> Series:
    """Where the design lies on a chart: a ring in ink, which no curve beneath it hides."""
    return Series("This design", [x], [y], Style.RINGS, _INK)
