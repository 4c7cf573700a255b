"""One quantity as predicted and as measured: its bias, RMS error, verdict and charts."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from analysis.thinning import thinned
from labstore.exhibits import Cell, Chart, Guide, Phrase, Scale, Series, Style
from labstore.kinds import COUNT, PERCENT, RATIO, TEMPERATURE_DIFFERENCE, Kind
from labstore.units import Floats, Quantity

_MOST_DRAWN = 400
COLUMNS = (  # an error's cell brings its own unit
    Scale("Quantity"),
    Scale("Points", COUNT),
    Scale("Bias", RATIO),
    Scale("Largest error", RATIO),
    Scale("RMS error", RATIO),
    Scale("Tolerance on it", RATIO),
    Scale("Verdict"),
)


class Errors(NamedTuple):
    bias: float
    largest: float  # with its sign
    rms: float

    @classmethod
    def of(cls, errors: Floats) -> "Errors":
        largest = errors[np.nanargmax(np.abs(errors))]
        return cls(float(np.nanmean(errors)), float(largest), float(np.sqrt(np.nanmean(errors**2))))

    def results(self, *, in_kelvin: bool = False) -> dict[str, float]:
        unit, scale = ("K", 1) if in_kelvin else ("percent", 100)
        named = {"bias": self.bias, "rms_error": self.rms, "largest_error": self.largest}
        return {f"{name}_{unit}": scale * value for name, value in named.items()}


@dataclass(frozen=True, eq=False)
class Agreement:
    """A row is judged where both values are known. An error is the prediction less the measurement."""

    name: str
    kind: Kind
    along: Scale
    at: Floats
    measured: Floats
    predicted: Floats
    tolerance: float  # on the RMS error
    in_kelvin: bool = False  # otherwise errors are shares of the measurement
    label: str = "Predicted"
    rivals: Mapping[str, Floats] = field(default_factory=dict)  # what other theories predict
    basis: Phrase = ""  # where its own figures came from, if not from the prediction's mu
    is_curve: bool = False

    def errors_of(self, predicted: Floats) -> Floats:
        errors = (predicted - self.measured) / (1.0 if self.in_kelvin else np.abs(self.measured))
        return np.where(np.isfinite(errors), errors, np.nan)

    @cached_property
    def count(self) -> int:
        return int(np.isfinite(self.errors_of(self.predicted)).sum())

    def statistics(self, predicted: Floats) -> Errors:
        return Errors.of(self.errors_of(predicted))

    @property
    def holds(self) -> bool:
        return self.statistics(self.predicted).rms <= self.tolerance

    @property
    def _error_kind(self) -> Kind:
        return TEMPERATURE_DIFFERENCE if self.in_kelvin else PERCENT

    def results(self) -> dict[str, Any]:
        def figures(predicted: Floats) -> dict[str, float]:
            return self.statistics(predicted).results(in_kelvin=self.in_kelvin)

        unit, scale = ("K", 1) if self.in_kelvin else ("percent", 100)
        theories = {self.label: self.predicted, **self.rivals} if self.rivals else {}
        return {
            "verdict": "pass" if self.holds else "fail",
            "points": self.count,
            **figures(self.predicted),
            f"tolerance_{unit}": scale * self.tolerance,
            **{name.lower().replace(" ", "_"): figures(values) for name, values in theories.items()},
        }

    def rows(self) -> list[list[Cell]]:
        def row(label: str, predicted: Floats, *judgement: Cell) -> list[Cell]:
            name = f"{self.name}, {label.lower()}" if self.rivals else self.name
            errors = (Quantity(value, self._error_kind) for value in self.statistics(predicted))
            return [name, self.count, *errors, *judgement]

        verdict = "agrees" if self.holds else "DISAGREES"
        own = row(self.label, self.predicted, Quantity(self.tolerance, self._error_kind), verdict)
        return [own, *(row(name, values, "", "for comparison") for name, values in self.rivals.items())]

    def charts(self) -> list[Chart]:
        every = len(self.at) // _MOST_DRAWN + 1
        at = self.at[::every]
        look = Style.LINE if self.is_curve else Style.POINTS
        marked = Style.DASHED if self.is_curve else Style.RINGS if self.count <= 40 else Style.POINTS
        overlay = [
            Series("Measured", at, self.measured[::every], look, 0),
            Series(self.label, at, self.predicted[::every], marked, 1),
        ]
        reach = 1.3 * self.tolerance
        # Two theories differ too little to be told apart but in their errors.
        theories = {self.label if self.rivals else "": self.predicted, **self.rivals}
        errors = [
            Series(name, *thinned(self.at, self.errors_of(values), _MOST_DRAWN), look, colour)
            for colour, (name, values) in enumerate(theories.items(), start=1)
        ]
        limits = [Guide("tolerance", y=self.tolerance), Guide("", y=0.0), Guide("", y=-self.tolerance)]
        middle = float(np.nanmedian(self.measured))
        span = None if self.in_kelvin else (middle * (1 - self.tolerance), middle * (1 + self.tolerance))
        along = Scale(self.along.label, self.along.kind, span=(float(np.nanmin(at)), float(np.nanmax(at))))
        residual = Scale("Predicted less measured", self._error_kind, span=(-reach, reach))
        return [
            Chart(self.name, along, Scale(self.name, self.kind, span=span), overlay, half_width=True),
            Chart(f"{self.name}: residuals", along, residual, errors, guides=limits, half_width=True),
        ]
