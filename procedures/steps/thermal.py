"""Steps that bring the machine to a temperature without friction."""

from dataclasses import dataclass
from typing import ClassVar

from labstore.exhibits import Phrase
from labstore.kinds import ROTATION, TEMPERATURE, TIME
from labstore.roles import Role
from labstore.units import Quantity
from procedures.steps.base import Amount, Context, Cycles, Needs, Step, Timing, freeze, optional_si, si
from procedures.steps.conditions import Condition, Threshold
from procedures.steps.setpoints import set_all


@dataclass(frozen=True, init=False)
class _ChangeTemperature(Step):
    to: float
    speed: float | None
    within: float
    usually: float
    rising: ClassVar[bool]
    is_minor = True

    def __init__(
        self, to: Amount, *, speed: Amount | None = None, within: Amount = "30 min", usually: Amount = "1 min"
    ) -> None:
        freeze(self, to=si(to, TEMPERATURE, "to"), speed=optional_si(speed, ROTATION, "speed"))
        freeze(self, within=si(within, TIME, "within"), usually=si(usually, TIME, "usually"))

    def describe(self) -> Phrase:
        return "Heat to " if self.rising else "Cool to ", Quantity(self.to, TEMPERATURE)

    def timing(self) -> Timing:
        return Timing(min(self.usually, self.within), self.within)

    def needs(self) -> Needs:
        speed = [] if self.speed is None else [(Role.SPEED, self.speed)]
        return Needs(speed, [(Role.TEMPERATURE, self.to)], ["heater"] if self.rising else [])

    def run(self, context: Context) -> Cycles:
        rig = context.rig
        # A rig with no blower cools by waiting.
        air = not self.rising and "blower" in rig.spec.outputs
        set_all(rig, self.needs().setpoints, (("heater", self.rising), ("blower", air)))
        yield from Condition((Threshold(Role.TEMPERATURE, self.to, self.rising),)).wait(rig, self.within)
        set_all(rig, (), (("heater", False), ("blower", False)))


class Heat(_ChangeTemperature):
    """Run the heater until the temperature is at least `to`. `usually` serves the estimate of time left."""

    rising = True


class Cool(_ChangeTemperature):
    """Run the blower until the temperature is at most `to`. `usually` serves the estimate of time left."""

    rising = False
