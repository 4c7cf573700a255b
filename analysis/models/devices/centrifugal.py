"""The centrifugal clutch: weights that slide outward against springs (Orthwein, ch. 9)."""

import math
from functools import cached_property
from typing import Annotated, Self

import numpy as np
from pydantic import model_validator

from analysis.models.brakes.linear_shoe import LinearShoe
from analysis.models.devices.base import Contact, Device
from analysis.models.figures import Figure, design_point
from analysis.models.keys import Key, Mu, require_below, require_one, require_together
from analysis.models.kinds import BULK_MASS, DENSITY
from labstore.exhibits import Chart, Phrase, Scale, Series
from labstore.kinds import ANGLE, COUNT, FORCE, LENGTH, PRESSURE, ROTATION, TORQUE
from labstore.units import Floats, Quantity, Values


def sector_centroid(inner: float, outer: float, angle: float) -> float:
    """The distance from the axis to the centroid of a sector of a ring.

    >>> round(sector_centroid(0.0, 1.0, math.pi), 4)  # a half disc: 4 / (3 π)
    0.4244
    """
    return 2 / 3 * (outer**3 - inner**3) / (outer**2 - inner**2) * math.sin(angle / 2) / (angle / 2)


class Centrifugal(Device):
    title = "Centrifugal clutch"
    equations = (
        "F = m (r_c + δ) (ω² − ω_e²), where the spring's force is m (r_c + δ) ω_e²",
        "Each weight is a linearly acting shoe: T = 4 n µ F r sin(φ / 2) / (φ + sin φ)",
        "p_max = 2 F / (w r (φ + sin φ))",
    )

    drum_radius: Annotated[float, Key(LENGTH, "Inside radius of the drum", "r")]
    width: Annotated[float, Key(LENGTH, "Width of a weight and its lining", "w")]
    angle: Annotated[float, Key(ANGLE, "Arc of one weight", "φ", most=math.pi)]
    shoes: Annotated[int, Key(COUNT, "Number of weights", "n")]
    mu: Mu
    input_speed: Annotated[float, Key(ROTATION, "Speed of the input", "ω", least=0)]
    inner_radius: Annotated[float | None, Key(LENGTH, "Bore of weights that are solid sectors", least=0)] = (
        None
    )
    density: Annotated[float | None, Key(DENSITY, "Density of such weights")] = None
    mass: Annotated[float | None, Key(BULK_MASS, "Mass of one weight of any other shape", "m")] = None
    centroid_radius: Annotated[float | None, Key(LENGTH, "Radius of its centre of mass at rest", "r_c")] = (
        None
    )
    clearance: Annotated[float, Key(LENGTH, "Travel of a weight to the drum", "δ", least=0)] = 0.0
    spring_force: Annotated[float | None, Key(FORCE, "Pull of one spring as its weight touches", least=0)] = (
        None
    )
    engagement_speed: Annotated[
        float | None, Key(ROTATION, "Speed at which the weights touch", "ω_e", least=0)
    ] = None

    @model_validator(mode="after")
    def _possible(self) -> Self:
        require_one(self, "density", "mass")
        require_together(self, "density", "inner_radius")
        require_together(self, "mass", "centroid_radius")
        require_one(self, "spring_force", "engagement_speed")
        for name in ("inner_radius", "centroid_radius", "clearance"):
            require_below(self, name, "drum_radius")
        self._shoe.require_room()
        return self

    @cached_property
    def _shoe(self) -> LinearShoe:
        return LinearShoe.model_construct(
            drum_radius=self.drum_radius, width=self.width, angle=self.angle, shoes=self.shoes
        )

    @property
    def _mass(self) -> float:
        area = self.angle / 2 * (self.drum_radius**2 - (self.inner_radius or 0.0) ** 2)
        return self.mass or (self.density or 0.0) * self.width * area

    @property
    def _unbalance(self) -> float:
        centroid = self.centroid_radius or sector_centroid(
            self.inner_radius or 0, self.drum_radius, self.angle
        )
        return self._mass * (centroid + self.clearance)

    @property
    def _engagement_speed(self) -> float:
        return self.engagement_speed or math.sqrt((self.spring_force or 0.0) / self._unbalance)

    def force_at(self, speed: Values) -> Values:
        """The force of one weight on the drum."""
        force: Values = np.maximum(self._unbalance * (speed**2 - self._engagement_speed**2), 0.0)
        return force

    def torque_at(self, speed: Values) -> Values:
        return self._shoe.torque(self.mu, self.force_at(speed))

    @property
    def capacity(self) -> float:
        return self.torque_at(self.input_speed)

    @property
    def assumed_input_speed(self) -> float:
        return self.input_speed

    @property
    def contact(self) -> Contact:
        pressure = self._shoe.max_pressure(self.mu, self.force_at(self.input_speed))
        return Contact(self.mu, self._shoe.lining_area, self.drum_radius, pressure)

    def figures(self) -> list[Figure]:
        return [
            Figure("torque", self.capacity, TORQUE),
            Figure("force", self.force_at(self.input_speed), FORCE, "of one weight on the drum"),
            Figure("max_pressure", self.contact.max_pressure, PRESSURE, label="Peak pressure"),
            Figure("engagement_speed", self._engagement_speed, ROTATION),
            Figure("spring_force", self._unbalance * self._engagement_speed**2, FORCE),
            Figure("weight_mass", self._mass, BULK_MASS),
        ]

    def charts(self) -> list[Chart]:
        speed: Floats = np.linspace(0, 1.2 * max(self.input_speed, self._engagement_speed), 121)
        series = [
            Series("", speed, self.torque_at(speed)),
            design_point(self.input_speed, self.capacity),
        ]
        axes = Scale("Input speed", ROTATION), Scale("Torque", TORQUE)
        return [Chart("Torque against speed", *axes, series)]

    def cautions(self) -> list[Phrase]:
        if self.capacity:
            return []
        return [("The weights do not touch the drum below ", Quantity(self._engagement_speed, ROTATION), ".")]
