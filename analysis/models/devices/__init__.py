"""Clutches and drives that no outside force applies, by the `type` of a `[device]` table."""

from collections.abc import Mapping

from analysis.models.devices.base import Device
from analysis.models.devices.centrifugal import Centrifugal
from analysis.models.devices.fluid import FluidCoupling, Retarder
from analysis.models.devices.magnetic import EddyCurrent, Hysteresis, MagneticParticle, Magnetorheological
from analysis.models.devices.motor_bases import HingedBase, SlidingBase
from analysis.models.devices.one_way import Roller, Sprag, WrapSpring
from analysis.models.devices.tabulated import Tabulated
from analysis.models.keys import typed_table

__all__ = ["DEVICES", "Device", "device_from"]

DEVICES: Mapping[str, type[Device]] = {
    "centrifugal": Centrifugal,
    "wrap_spring": WrapSpring,
    "roller": Roller,
    "sprag": Sprag,
    "hinged_base": HingedBase,
    "sliding_base": SlidingBase,
    "magnetic_particle": MagneticParticle,
    "hysteresis": Hysteresis,
    "magnetorheological": Magnetorheological,
    "eddy_current": EddyCurrent,
    "fluid_coupling": FluidCoupling,
    "retarder": Retarder,
    "tabulated": Tabulated,
}


def device_from(table: Mapping[str, object], place: object) -> Device:
    return typed_table(DEVICES, table, place, "device")
