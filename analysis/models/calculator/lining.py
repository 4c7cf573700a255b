"""What a design's duty does to its lining: the load on it, its wear, and its material's limits."""

from typing import Annotated, Self

from pydantic import field_validator, model_validator

from analysis.models import wear
from analysis.models.calculator.parts import Duty, Part
from analysis.models.devices.base import Contact
from analysis.models.figures import Figure
from analysis.models.keys import Key, Model, given, require_one
from analysis.models.kinds import (
    ENERGY_PER_AREA,
    POWER_PER_AREA,
    PRESSURE_TIMES_SPEED,
    SERVICE_TIME,
    SPECIFIC_WEAR_RATE,
    WEAR_PER_ENERGY,
)
from analysis.models.materials import Material, find_material, material_named
from labstore.errors import InputError
from labstore.exhibits import Phrase
from labstore.kinds import COUNT, LENGTH, POWER, VELOCITY, VOLUME


class Lining(Model):
    title = "Lining"
    equations = ("The volume worn is V = W E, or by Archard's law k E / µ. It lasts until V = A h",)

    material: Annotated[str | None, Key(None, "A material of the table, whose limits are checked")] = None
    wear_per_energy: Annotated[float | None, Key(WEAR_PER_ENERGY, "Volume worn for the heat made", "W")] = (
        None
    )
    specific_wear_rate: Annotated[
        float | None, Key(SPECIFIC_WEAR_RATE, "Volume worn for load and distance", "k")
    ] = None
    usable_thickness: Annotated[float | None, Key(LENGTH, "Depth that each face may lose", "h")] = None

    @field_validator("material")
    @classmethod
    def _known(cls, name: str | None) -> str | None:
        return name and material_named(name).name

    @model_validator(mode="after")
    def _one_rate(self) -> Self:
        tabulated = self.tabulated and self.tabulated.wear_per_energy
        if given(self, "wear_per_energy", "specific_wear_rate") or (self.usable_thickness and not tabulated):
            require_one(self, "wear_per_energy", "specific_wear_rate")
        return self

    @property
    def tabulated(self) -> Material | None:
        return find_material(self.material)

    def part(self, contact: Contact, duty: Duty, period: float | None) -> Part:
        speed = duty.top_slip * contact.radius if duty.top_slip and contact.radius else None
        flux = duty.top_power / contact.area if duty.top_power and contact.area else None
        figures = []
        if speed:
            figures.append(Figure("sliding_speed", speed, VELOCITY, "the highest, at the friction radius"))
        if speed and not duty.application:
            figures.append(Figure("slip_power", duty.top_power, POWER))
        if speed and contact.max_pressure:
            pv = speed * contact.max_pressure
            figures.append(Figure("pv", pv, PRESSURE_TIMES_SPEED, label="Peak pressure times speed"))
        if flux:
            figures.append(Figure("power_per_area", flux, POWER_PER_AREA, "the highest"))
        if duty.application and contact.area:
            figures.append(Figure("energy_per_area", duty.application.energy / contact.area, ENERGY_PER_AREA))
        worn = self._wear(contact, duty, period)
        warnings = self._warnings(contact, duty, speed, flux)
        equations = self.equations if worn else ()
        return Part(self.title, figures + worn, warnings=warnings, equations=equations, sources=self._sources)

    @property
    def _sources(self) -> list[str]:
        if not (material := self.tabulated):
            return []
        return [f"The figures for {material.name} are typical ones, from: {material.source}."]

    def _rate(self, contact: Contact) -> float | None:
        if self.specific_wear_rate and not contact.mu:
            raise InputError(
                "lining.specific_wear_rate: this design has no mu to use it with. Give wear_per_energy."
            )
        if self.specific_wear_rate and contact.mu:
            return wear.archard_wear_per_energy(self.specific_wear_rate, contact.mu)
        return self.wear_per_energy or (self.tabulated.wear_per_energy if self.tabulated else None)

    def _wear(self, contact: Contact, duty: Duty, period: float | None) -> list[Figure]:
        rate = self._rate(contact)
        if not (rate and duty.top_power):
            if asked := given(self, "usable_thickness", "wear_per_energy", "specific_wear_rate"):
                raise InputError(
                    f"lining.{asked[0]}: nothing wears the lining. Add a [motion], or a slip_speed."
                )
            return []
        figures = [Figure("wear_per_energy", rate, WEAR_PER_ENERGY)]
        if duty.application:
            figures.append(
                Figure("wear_volume", rate * duty.application.energy, VOLUME, "in one application")
            )
        if not self.usable_thickness:
            return figures
        if not contact.area:
            raise InputError("lining.usable_thickness: it needs a brake whose lining area is known.")
        remark = "if it wears evenly"
        if not duty.application:
            seconds = wear.lining_life(contact.area, self.usable_thickness, rate, duty.top_power)
            return [*figures, Figure("service_life", seconds, SERVICE_TIME, remark)]
        life = wear.lining_life(contact.area, self.usable_thickness, rate, duty.application.energy)
        figures.append(Figure("life_applications", life, COUNT, f"applications, {remark}", label="Life"))
        return figures + ([Figure("service_life", life * period, SERVICE_TIME)] if period else [])

    def _warnings(
        self, contact: Contact, duty: Duty, speed: float | None, flux: float | None
    ) -> list[Phrase]:
        if not (material := self.tabulated):
            return []
        found = material.warnings(
            pressure=contact.max_pressure,
            temperature=duty.temperature,
            flash_temperature=duty.flash_temperature,
            speed=speed,
            power_per_area=flux,
        )
        if contact.mu and contact.mu > max(material.mu):
            found.append(f"µ is above the {max(material.mu):g} that is listed for {material.name}.")
        return found
