"""From a sensor's signal to what it measures: by a line, a table or a polynomial."""

from functools import cached_property
from typing import Self

import numpy as np
from numpy.polynomial.polynomial import polyval
from pydantic import Field, model_validator

from labstore.errors import InputError
from labstore.kinds import Kind, Shown
from labstore.tomlfile import TomlTable
from labstore.units import Floats, Quantity, from_si, parse, to_si
from rig.tables import InputSpec

BRIDGE_SIGNAL = Kind("bridge signal", "V/V", Shown("mV/V", 4), Shown("mV/V", 4))
OVERRANGE = 0.05  # of the range: about as far as a converter reads past either end


class Polynomial(TomlTable):
    of: str  # the unit of the signal
    gives: str  # the unit of the result
    coefficients: tuple[float, ...] = Field(min_length=2)  # lowest power first


class ScaledInput(InputSpec):
    range: tuple[str, str] | None = None  # of the signal; a sample beyond it trips the rig
    scale: tuple[tuple[str, str], ...] | None = Field(default=None, min_length=2)  # signal and value
    polynomial: Polynomial | None = None

    @property
    def signal_kind(self) -> Kind:
        return self.kind

    @property
    def is_scaled(self) -> bool:
        return bool(self.scale or self.polynomial)

    @model_validator(mode="after")
    def _scale_makes_sense(self) -> Self:
        if self.scale and self.polynomial:
            raise InputError("give either scale or polynomial.")
        if not self.is_scaled and self.signal_kind.unit != self.kind.unit:
            raise InputError(
                f"needs a scale from {self.signal_kind.name} to {self.kind.name}, as in scale = "
                f'[["0 {self.signal_kind.si.unit}", "0 {self.kind.si.unit}"], [..., ...]].'
            )
        if not self.signal_range[0] < self.signal_range[1]:
            raise InputError("range runs from the lowest signal to the highest.")
        if self.is_scaled:
            if self.range is None:
                raise InputError('a scaled input needs the range of its signal, such as ["-10 V", "10 V"].')
            if self.scale and not (np.diff(self._points[0]) > 0).all():
                raise InputError("the points of scale must be in the order of rising signal.")
            steps = np.diff(self.value_of(np.linspace(*self.signal_range, 1001)))
            if not ((steps > 0).all() or (steps < 0).all()):
                raise InputError("within its range the scale must only rise or only fall. Check its numbers.")
        return self

    @cached_property
    def signal_range(self) -> tuple[float, float]:
        if self.range is None:
            return -np.inf, np.inf
        return parse(self.range[0], self.signal_kind), parse(self.range[1], self.signal_kind)

    @property
    def span(self) -> tuple[float, float]:
        low, high = sorted(self.value_of(np.array(self.signal_range)).tolist())
        return low, high

    def value_of(self, signal: Floats) -> Floats:
        """In SI. Beyond the first or last point of `scale`, the line through the nearest two goes on."""
        if self.polynomial:
            given = from_si(signal, self.polynomial.of, self.signal_kind)
            value: Floats = np.asarray(polyval(given, self.polynomial.coefficients), dtype=float)
            return to_si(value, self.polynomial.gives, self.kind)
        if not self.scale:
            return signal
        signals, values, slopes = self._points
        piece = np.searchsorted(signals[1:-1], signal) if len(slopes) > 1 else 0
        scaled: Floats = values[piece] + slopes[piece] * (signal - signals[piece])
        return scaled

    def signal_of(self, value: Floats) -> Floats:
        """The signal that an emulated sensor gives. It saturates a little beyond its range."""
        return np.asarray(np.interp(value, *self._inverse)) if self.range else value

    def range_problem(self, name: str, signal: Floats) -> str | None:
        low, high = self.signal_range
        beyond = signal[(signal < low) | (signal > high)]
        if not self.range or not len(beyond):
            return None
        return (
            f'The signal of the input "{name}" was {Quantity(float(beyond[0]), self.signal_kind, 4)}, '
            f"outside its range of {self.range[0]} to {self.range[1]}. Check its sensor and wiring."
        )

    @cached_property
    def _points(self) -> tuple[Floats, Floats, Floats]:
        points = [
            (parse(signal, self.signal_kind), parse(value, self.kind)) for signal, value in self.scale or ()
        ]
        signals, values = np.array(points).T
        with np.errstate(divide="ignore", invalid="ignore"):  # two equal signals are refused afterwards
            return signals, values, np.diff(values) / np.diff(signals)

    @cached_property
    def _inverse(self) -> tuple[Floats, Floats]:
        low, high = self.signal_range
        margin = OVERRANGE * (high - low)
        signals = np.linspace(low - margin, high + margin, 2001 if self.polynomial else 2)
        signals = np.union1d(signals, self._points[0]) if self.scale else signals
        values = self.value_of(signals)
        order = np.argsort(values)
        return values[order], signals[order]
