"""A brake or a device under its load, and the torque that is asked of it."""

import math
from functools import partial
from typing import Annotated, Self

import numpy as np
from pydantic import model_validator

from analysis.models.brakes import Brake
from analysis.models.calculator.parts import Drive, Part
from analysis.models.devices.base import Contact, Device
from analysis.models.figures import Figure, design_point
from analysis.models.keys import Key, Model, require_one, require_together
from analysis.models.materials import Material
from labstore.errors import InputError
from labstore.exhibits import Chart, Guide, Phrase, Scale, Series
from labstore.kinds import AREA, FORCE, LENGTH, PERCENT, POWER, PRESSURE, RATIO, ROTATION, TORQUE

NEAR_LOCKING = 0.25  # our own choice: a lining's mu can stray this far from its nominal value


class Load(Model):
    title = "Load"

    mu: Annotated[
        float | None, Key(RATIO, "Friction coefficient; without it, the material's lowest", "µ", most=2)
    ] = None
    force: Annotated[float | None, Key(FORCE, "Actuating force", "F")] = None
    max_pressure: Annotated[float | None, Key(PRESSURE, "Peak pressure on the lining", "p_max")] = None
    torque: Annotated[float | None, Key(TORQUE, "Torque of the whole brake", "T")] = None
    slip_speed: Annotated[float | None, Key(ROTATION, "Speed, for a brake that drags without end", "ω")] = (
        None
    )

    @model_validator(mode="after")
    def _determined(self) -> Self:
        require_one(self, "force", "max_pressure", "torque")
        return self

    def mu_with(self, material: Material | None) -> float:
        if self.mu:
            return self.mu
        if material:
            return min(material.mu)
        raise InputError('the key "load.mu" is missing. Add it, or name a material under [lining].')

    def force_on(self, brake: Brake, mu: float) -> float:
        brake.require_free(mu)
        if self.torque:
            return brake.force(mu, self.torque)
        if self.max_pressure and brake.lining_area is None:
            raise InputError("load.max_pressure: this brake has no known lining area. Give force or torque.")
        return self.force or brake.force_at_pressure(mu, self.max_pressure or 0.0)


def brake_part(brake: Brake, load: Load, material: Material | None) -> tuple[Part, Drive]:
    mu = load.mu_with(material)
    force = load.force_on(brake, mu)
    torque, pressure = brake.torque(mu, force), brake.max_pressure(mu, force)
    figures = [
        Figure("torque", torque, TORQUE),
        Figure("force", force, FORCE, brake.force_is),
        Figure("max_pressure", pressure, PRESSURE, label="Peak pressure"),
        Figure("mu", mu, RATIO, "" if load.mu else "the material's lowest", label="µ"),
        Figure("friction_radius", brake.friction_radius, LENGTH),
        Figure("lining_area", brake.lining_area, AREA, "of all faces"),
        Figure("sensitivity", brake.sensitivity(mu), RATIO, "% of torque for 1 % of µ"),
        Figure("locking_mu", brake.locking_mu, RATIO, label="Self-locking from µ"),
        Figure("locking_margin", brake.locking_margin(mu), PERCENT, "rise of µ that would lock it"),
        *brake.details(mu, force),
    ]
    warnings = brake.cautions(mu) + _locking_warnings(brake, mu, material)
    charts = partial(_charts, brake, mu, force)
    part = Part(brake.title, figures, leading=3, warnings=warnings, equations=brake.equations, charts=charts)
    contact = Contact(mu, brake.lining_area, brake.friction_radius, pressure)
    return part, Drive(torque, partial(np.full_like, fill_value=torque), contact, load.slip_speed)


def device_part(device: Device) -> tuple[Part, Drive]:
    part = Part(
        device.title,
        device.figures(),
        leading=3,
        warnings=device.cautions(),
        equations=device.equations,
        charts=device.charts,
    )
    if device.capacity is None:
        return part, Drive()
    return part, Drive(device.capacity, device.torque_at_slip, device.contact, device.slip)


def _locking_warnings(brake: Brake, mu: float, material: Material | None) -> list[Phrase]:
    locks = f"The brake becomes self-locking at µ = {brake.locking_mu:.3f}"
    if material and max(material.mu) >= brake.locking_mu:
        return [f"{locks}, and {material.name} can reach {max(material.mu):g}."]
    if (margin := brake.locking_margin(mu)) < NEAR_LOCKING:
        return [f"{locks}, only {100 * margin:.0f} % above the design's."]
    return []


def _charts(brake: Brake, mu: float, force: float) -> list[Chart]:
    mus = np.linspace(0, min(2 * mu, mu + 0.6 * (brake.locking_mu - mu)), 101)
    series = [
        Series("", mus, brake.torque(mus, force)),
        design_point(mu, brake.torque(mu, force)),
    ]
    near = brake.locking_mu < 2 * mu
    along = Scale("µ", RATIO, span=(0, 1.02 * brake.locking_mu) if near else None)
    guides = [Guide("self-locking", x=brake.locking_mu)] if math.isfinite(brake.locking_mu) else []
    spread = brake.distribution(mu, force)
    title, torque = "Torque against µ, at this force", Scale("Torque", TORQUE, span=(0, 0))
    charts = [Chart(title, along, torque, series, guides=guides, half_width=spread is not None)]
    if spread:
        linings = [Series(name, spread.at, pressure) for name, pressure in spread.pressures.items()]
        scale = Scale("Pressure", PRESSURE, span=(0, 0))
        charts.insert(0, Chart("Pressure on the lining", spread.along, scale, linings, half_width=True))
    return charts


class Demand(Model):
    title = "Demand"
    equations = ("The design torque is K_s T_d, and the safety factor is T over that",)

    torque: Annotated[float | None, Key(TORQUE, "Torque that must be carried", "T_d")] = None
    power: Annotated[float | None, Key(POWER, "Power that must be carried")] = None
    speed: Annotated[float | None, Key(ROTATION, "Speed at that power")] = None
    service_factor: Annotated[float, Key(RATIO, "Allowance for shocks and starts", "K_s", least=1)] = 1.0

    @model_validator(mode="after")
    def _determined(self) -> Self:
        require_one(self, "torque", "power")
        require_together(self, "power", "speed")
        return self

    @property
    def design_torque(self) -> float:
        torque = self.power / self.speed if self.power and self.speed else self.torque
        return self.service_factor * (torque or 0.0)

    def part(self, drive: Drive, brake: Brake | None) -> Part:
        if drive.torque is None:
            raise InputError("demand: it needs a [brake] or a [device] that carries a torque.")
        factor = drive.torque / self.design_torque
        figures = [
            Figure("safety_factor", factor, RATIO),
            Figure("design_torque", self.design_torque, TORQUE),
        ]
        if brake and (mu := drive.contact.mu):
            figures += brake.against_demand(mu, brake.force(mu, drive.torque), self.design_torque)
        short = f"It slips: its torque is only {100 * factor:.1f} % of the design torque."
        warnings = [short] if round(factor, 3) < 1 else []
        return Part(self.title, figures, leading=1, warnings=warnings, equations=self.equations)
