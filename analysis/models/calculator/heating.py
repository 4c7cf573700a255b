"""The temperatures that a design's duty brings."""

import math
from dataclasses import replace
from functools import partial
from typing import Annotated, Self

import numpy as np
from pydantic import model_validator

from analysis.models import heat
from analysis.models.calculator.parts import Application, Duty, Part
from analysis.models.figures import Figure
from analysis.models.keys import Key, Model, given, require_one, require_together
from analysis.models.kinds import BULK_MASS, CONDUCTIVITY, DENSITY, FILM_COEFFICIENT, SPECIFIC_HEAT
from labstore.errors import InputError
from labstore.exhibits import Chart, Guide, Scale, Series
from labstore.kinds import AREA, COUNT, PERCENT, TEMPERATURE, TEMPERATURE_DIFFERENCE, TIME
from labstore.units import Quantity

_MOST_CYCLES_DRAWN = 60

_ONCE = "One application raises the rotor by Δθ = E / (m c), and it cools with τ = m c / (h A)"
_REPEATED = (
    "After N applications, t_p apart, it peaks at θ_a + Δθ (1 − exp(−N t_p / τ)) / (1 − exp(−t_p / τ))"
)
_STEADY = "Under a steady power it settles at θ_a + P τ / (m c)"
_FACE = "The face of a thick rotor rises by ∫ q(s) ds / √(π k ρ c (t − s)), for the flux q on its swept area"


class Heat(Model):
    title = "Heat"
    equations = (_ONCE, _REPEATED, _STEADY, _FACE)

    mass: Annotated[float, Key(BULK_MASS, "Mass of the rotor, or of all that takes the heat", "m")]
    specific_heat: Annotated[float, Key(SPECIFIC_HEAT, "Its specific heat; the default is iron's", "c")] = (
        460.0
    )
    share: Annotated[float, Key(PERCENT, "Share of the heat that enters it", most=1)] = 1.0
    ambient_temperature: Annotated[
        float, Key(TEMPERATURE, "Temperature of the air or oil", "θ_a", least=-273)
    ] = 20.0
    cooling_time_constant: Annotated[float | None, Key(TIME, "Time constant of its cooling", "τ")] = None
    film_coefficient: Annotated[float | None, Key(FILM_COEFFICIENT, "Heat transfer coefficient", "h")] = None
    cooling_area: Annotated[float | None, Key(AREA, "Area that is so cooled", "A")] = None
    period: Annotated[float | None, Key(TIME, "From one application to the next", "t_p")] = None
    cycles: Annotated[int | None, Key(COUNT, "Number of applications; without it, no end", "N")] = None
    conductivity: Annotated[float | None, Key(CONDUCTIVITY, "Thermal conductivity of the rotor", "k")] = None
    density: Annotated[float | None, Key(DENSITY, "Density of the rotor", "ρ")] = None
    swept_area: Annotated[float | None, Key(AREA, "Area of the rotor that the linings sweep")] = None

    @model_validator(mode="after")
    def _possible(self) -> Self:
        require_together(self, "film_coefficient", "cooling_area")
        require_together(self, "conductivity", "density", "swept_area")
        if self.cycles:
            require_together(self, "cycles", "period")
        if self.period or given(self, "cooling_time_constant", "film_coefficient"):
            require_one(self, "cooling_time_constant", "film_coefficient")
        return self

    @property
    def _capacity(self) -> float:
        return self.mass * self.specific_heat

    @property
    def _time_constant(self) -> float | None:
        if self.film_coefficient and self.cooling_area:
            return heat.cooling_time_constant(self._capacity, self.film_coefficient, self.cooling_area)
        return self.cooling_time_constant

    def part(self, duty: Duty) -> tuple[Part, Duty]:
        if duty.application:
            return self._applied(duty, duty.application)
        if duty.top_power is None:
            raise InputError("heat: nothing makes any. Add a [motion], or a slip_speed.")
        if extra := given(self, "period", "conductivity"):
            raise InputError(f"heat.{extra[0]}: it is for applications. Add a [motion], or remove it.")
        if not (tau := self._time_constant):
            raise InputError(
                "heat: steady slip needs cooling_time_constant, or film_coefficient and cooling_area."
            )
        steady = self.ambient_temperature + heat.temperature_rise(
            self.share * duty.top_power * tau, self._capacity
        )
        time = np.linspace(0, 5 * tau, 101)
        figures = [
            Figure("peak_temperature", steady, TEMPERATURE, "once steady"),
            Figure("cooling_time_constant", tau, TIME),
        ]
        warming = Series("", time, heat.cooled(self.ambient_temperature, steady, time, tau))
        part = Part(
            self.title, figures, leading=1, equations=[_STEADY], charts=partial(_charts, warming, steady)
        )
        return part, replace(duty, temperature=steady)

    def _applied(self, duty: Duty, application: Application) -> tuple[Part, Duty]:
        rise = heat.temperature_rise(self.share * application.energy, self._capacity)
        tau = self._time_constant
        peak, remark = self.ambient_temperature + rise, "after one application"
        if self.period and tau:
            if self.period < application.time[-1]:
                lasts = Quantity(float(application.time[-1]), TIME)
                raise InputError(f"heat.period: one application alone lasts {lasts}. Raise it.")
            peak = self.ambient_temperature + heat.duty_cycle_peak(
                rise, self.period, tau, self.cycles or math.inf
            )
            remark = f"at application {self.cycles}" if self.cycles else "once the cycle has settled"
        figures = [
            Figure("peak_temperature", peak, TEMPERATURE, remark),
            Figure("temperature_rise", rise, TEMPERATURE_DIFFERENCE, "in one application"),
            Figure("cooling_time_constant", tau, TIME),
        ]
        equations = [_ONCE, _REPEATED] if self.period else [_ONCE]
        flash = None
        if surface_rise := self._surface_rise(application):
            # A thin rotor's bulk outruns the face of a thick one, and no face is cooler than its bulk.
            flash = peak - rise + max(surface_rise, rise)
            figures.append(
                Figure("flash_temperature", flash, TEMPERATURE, "the face's mean; hot spots exceed it")
            )
            equations.append(_FACE)
        charts = partial(self._cycle_charts, rise, peak)
        part = Part(self.title, figures, leading=1, equations=equations, charts=charts)
        return part, replace(duty, temperature=peak, flash_temperature=flash)

    def _surface_rise(self, application: Application) -> float | None:
        if not (self.conductivity and self.density and self.swept_area):
            return None
        time = np.linspace(0, application.time[-1], 201)
        flux = self.share * np.interp(time, application.time, application.power) / self.swept_area
        effusivity = heat.effusivity(self.conductivity, self.density, self.specific_heat)
        return float(heat.surface_rise_under(time, flux, effusivity).max())

    def _cycle_charts(self, rise: float, peak: float) -> list[Chart]:
        if not (tau := self._time_constant):
            return []
        period = self.period or 4 * tau
        count = min(self.cycles or math.ceil(4 * tau / period), _MOST_CYCLES_DRAWN)
        since = np.linspace(0, period, 40)
        peaks = [
            self.ambient_temperature + heat.duty_cycle_peak(rise, period, tau, n + 1) for n in range(count)
        ]
        time = np.concatenate([[0.0], *(n * period + since for n in range(count))])
        cooling = (heat.cooled(start, self.ambient_temperature, since, tau) for start in peaks)
        return _charts(Series("", time, np.concatenate([[self.ambient_temperature], *cooling])), peak)


def _charts(series: Series, peak: float) -> list[Chart]:
    axes = Scale("Time", TIME), Scale("Temperature", TEMPERATURE, span=(peak, peak))
    return [Chart("Temperature of the rotor", *axes, [series], guides=[Guide("peak", y=peak)])]
