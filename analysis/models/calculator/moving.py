"""The stop or engagement of a design, and the slip of a wheel."""

import math
from collections.abc import Callable
from functools import partial
from typing import Annotated, Self

import numpy as np
from pydantic import model_validator

from analysis.models import motion
from analysis.models.calculator.parts import Application, Drive, Duty, Part
from analysis.models.figures import Figure
from analysis.models.keys import Key, Model, given, require_one, require_together
from analysis.models.kinds import BULK_MASS, DAMPING, ROAD_SPEED, readable
from labstore.errors import InputError
from labstore.exhibits import Chart, Phrase, Scale, Series
from labstore.kinds import (
    ANGLE,
    COUNT,
    DISTANCE,
    ENERGY,
    INERTIA,
    LENGTH,
    PERCENT,
    POWER,
    RATIO,
    ROTATION,
    TIME,
    TORQUE,
    VELOCITY,
)
from labstore.units import Floats, Quantity


class Motion(Model):
    title = "Motion"
    equations = (
        "I = I_0 + Σ I_k n_k² + m (r n)²",
        "I dω/dt = ± T(slip) − c ω − T_L + m g r n sin γ, with + for a clutch",
        "The heat is E = ∫ T slip dt",
    )

    initial_speed: Annotated[float | None, Key(ROTATION, "Speed of the load at first", least=0)] = None
    initial_velocity: Annotated[float | None, Key(ROAD_SPEED, "Speed of the mass at first")] = None
    final_speed: Annotated[
        float | None, Key(ROTATION, "Speed at the end; without it, rest or input_speed", least=0)
    ] = None
    input_speed: Annotated[float | None, Key(ROTATION, "Steady input speed, which makes it a clutch")] = None
    inertia: Annotated[float, Key(INERTIA, "Inertia on the brake's own shaft", "I_0", least=0)] = 0.0
    geared_inertias: Annotated[tuple[float, ...], Key(INERTIA, "Inertias on other shafts", "I_k")] = ()
    geared_ratios: Annotated[tuple[float, ...], Key(RATIO, "Their speeds over the brake's", "n_k")] = ()
    mass: Annotated[float | None, Key(BULK_MASS, "Mass of a vehicle, conveyor or hoist load", "m")] = None
    radius: Annotated[float | None, Key(LENGTH, "Radius of the wheel or drum that moves it", "r")] = None
    ratio: Annotated[float, Key(RATIO, "Speed of that wheel or drum over the brake's", "n")] = 1.0
    slope: Annotated[
        float,
        Key(ANGLE, "Slope downhill: 90° lowers a hoist, −90° lifts", "γ", -math.pi / 2, math.pi / 2),
    ] = 0.0
    load_torque: Annotated[
        float, Key(TORQUE, "Steady torque against the motion; negative if it drives", "T_L", least=-math.inf)
    ] = 0.0
    damping: Annotated[float, Key(DAMPING, "Viscous torque for each rad/s", "c", least=0)] = 0.0
    brakes: Annotated[int, Key(COUNT, "Like brakes that share the load")] = 1
    torque: Annotated[float | None, Key(TORQUE, "Torque of each, with no [brake] or [device]", "T")] = None
    time: Annotated[float | None, Key(TIME, "Time allowed, to find the torque")] = None

    @model_validator(mode="after")
    def _possible(self) -> Self:
        require_together(self, "mass", "radius")
        if (self.initial_velocity or self.slope or self.ratio != 1) and not self.mass:
            raise InputError("initial_velocity, slope and ratio need mass and radius.")
        if len(self.geared_inertias) != len(self.geared_ratios):
            raise InputError("geared_ratios needs one ratio for each of geared_inertias.")
        if not self.total_inertia:
            raise InputError("nothing moves. Give inertia, geared_inertias or mass.")
        if not self.input_speed or self.initial_velocity:
            require_one(self, "initial_speed", "initial_velocity")
        if not self.input_speed and self._end >= self._start:
            raise InputError("a stop needs an initial_speed above its final_speed.")
        if self.input_speed and not self._start < self._end <= self.input_speed:
            raise InputError("an engagement needs a final_speed above initial_speed, and up to input_speed.")
        return self

    @property
    def _travel(self) -> float:
        """How far the mass moves for a radian of the brake."""
        return (self.radius or 0.0) * self.ratio

    @property
    def _start(self) -> float:
        return self.initial_velocity / self._travel if self.initial_velocity else self.initial_speed or 0.0

    @property
    def _end(self) -> float:
        return (self.input_speed or 0.0) if self.final_speed is None else self.final_speed

    @property
    def _sense(self) -> int:
        return 1 if self.input_speed else -1

    @property
    def total_inertia(self) -> float:
        geared = motion.geared_inertia(zip(self.geared_inertias, self.geared_ratios, strict=True))
        return self.inertia + geared + motion.moving_inertia(self.mass or 0.0, self._travel)

    @property
    def _weight_torque(self) -> float:
        return motion.weight_torque(self.mass or 0.0, self._travel, self.slope)

    def require_input_speed(self, speed: float) -> None:
        if not math.isclose(self.input_speed or 0.0, speed):
            own = Quantity(speed, ROTATION)
            raise InputError(f"motion.input_speed: the device's torque holds for {own}. Give that speed.")

    def _torque_at_slip(self, drive: Drive) -> Callable[[Floats], Floats]:
        if drive.torque_at_slip:
            if extra := given(self, "torque", "time"):
                raise InputError(f"{extra[0]} follows from the brake or device. Remove it, or solve for it.")
            return drive.torque_at_slip
        require_one(self, "torque", "time")
        torque = self.torque or 0.0
        if self.time:
            net = motion.torque_for_change(
                self.total_inertia, self._start, self._end, self.time, self.damping
            )
            torque = self._sense * (net + self.load_torque - self._weight_torque) / self.brakes
            if torque < 0:
                raise InputError("the load does this by itself in less than the time. Lower time.")
        return partial(np.full_like, fill_value=torque)

    def _slip(self, speed: Floats) -> Floats:
        return np.abs((self.input_speed or 0.0) - speed)

    def part(self, drive: Drive) -> tuple[Part, Duty]:
        def net_torque(speed: Floats) -> Floats:
            own = self._sense * self.brakes * torque_at(self._slip(speed))
            return own + self._weight_torque - self.load_torque - self.damping * speed

        try:
            torque_at = self._torque_at_slip(drive)
            change = motion.speed_change(self.total_inertia, self._start, self._end, net_torque)
        except InputError as error:
            raise InputError(f"motion: {error}") from error
        slip = self._slip(change.speed)
        power = torque_at(slip) * slip
        application = Application(change.time, power, change.total(power))
        figures = self._figures(change, application)
        if not drive.torque_at_slip:
            figures.insert(0, Figure("torque", float(torque_at(slip)[0]), TORQUE))
        part = Part(
            self.title,
            figures,
            leading=1 if drive.torque_at_slip else 3,
            warnings=self._holding_warnings(torque_at),
            equations=self.equations,
            charts=partial(_charts, change, power),
        )
        return part, Duty(float(slip.max()), float(power.max()), application)

    def _holding_warnings(self, torque_at: Callable[[Floats], Floats]) -> list[Phrase]:
        """A weight that helped to stop a rising load then drives it backwards."""
        if self._end:
            return []
        holding, needed = float(torque_at(np.zeros(1))[0]), -self._weight_torque / self.brakes
        if holding >= needed:
            return []
        return [("Once stopped, the load runs back. To hold it takes ", readable(needed, TORQUE), ".")]

    def _figures(self, change: motion.SpeedChange, application: Application) -> list[Figure]:
        angle, each = change.total(change.speed), "for each brake" if self.brakes > 1 else ""
        kinetic = self.total_inertia * abs(self._start**2 - self._end**2) / 2
        figures = [
            Figure(
                "time", change.time[-1], TIME, label="Engaging time" if self.input_speed else "Stopping time"
            ),
            Figure("energy", application.energy, ENERGY, each, label="Heat"),
            Figure("peak_power", application.power.max(), POWER, each),
            Figure("equivalent_inertia", self.total_inertia, INERTIA),
            Figure("kinetic_energy", kinetic, ENERGY, "gained" if self.input_speed else "given up"),
            Figure("revolutions", angle / math.tau, RATIO),
        ]
        if self.mass:
            figures.append(Figure("distance", angle * self._travel, DISTANCE))
            figures.append(Figure("potential_energy", angle * self._weight_torque, ENERGY, "given up"))
        return figures


def _charts(change: motion.SpeedChange, power: Floats) -> list[Chart]:
    curves = (
        ("Speed of the load", Scale("Speed", ROTATION, span=(0, 0)), change.speed),
        ("Heat flow", Scale("Power", POWER, span=(0, 0)), power),
    )
    return [
        Chart(title, Scale("Time", TIME), scale, [Series("", change.time, values)], half_width=True)
        for title, scale, values in curves
    ]


class Wheel(Model):
    title = "Wheel slip"
    equations = ("λ = (v − r ω) / v",)

    vehicle_speed: Annotated[float, Key(ROAD_SPEED, "Speed of the vehicle", "v")]
    speed: Annotated[float, Key(ROTATION, "Speed of the wheel", "ω", least=0)]
    rolling_radius: Annotated[float, Key(LENGTH, "Rolling radius of the tyre", "r")]

    def part(self) -> Part:
        ratio = motion.slip_ratio(self.vehicle_speed, self.speed, self.rolling_radius)
        figures = [
            Figure("slip_ratio", ratio, PERCENT, "100 % is locked; negative is wheelspin"),
            Figure("slip_velocity", ratio * self.vehicle_speed, VELOCITY),
        ]
        return Part(self.title, figures, leading=1, equations=self.equations)
