"""The parameters that every test on the dynamometer shares, and the kinds of parameter that they need."""

from labstore.errors import InputError
from labstore.kinds import TEMPERATURE_DIFFERENCE, Kind
from labstore.units import Quantity, is_unit, split_quantity
from procedures.parameters import Parameter, Parameters, Standing, amount
from procedures.steps.base import Step, si
from procedures.steps.groups import Section
from procedures.steps.measure import Measure
from procedures.steps.stop import Halt
from procedures.steps.stop_target import StopTolerances
from procedures.steps.thermal import Cool


def either(default: str, description: str, *kinds: Kind) -> Parameter[Quantity]:
    """A quantity of the lab's, whose unit says which of `kinds` it is."""

    def read(text: str) -> Quantity:
        unit = split_quantity(text)[1]
        kind = next((kind for kind in kinds if is_unit(unit, kind)), None)
        if kind is None:
            raise InputError(f'"{text}" needs a unit of {" or ".join(kind.name for kind in kinds)}.')
        return Quantity(si(text, kind, kind.name), kind)

    return Parameter(default, description, Standing.LAB, read)


class ReadingParameters(Parameters):
    edge_share = amount("10 %", "Share of its level at which an application starts and ends", Standing.OWN)
    steady_share = amount("90 %", "Share of its level that opens and closes the window", Standing.OWN)
    slowest_share = amount("5 %", "Share of the initial speed below which µ is not read", Standing.OWN)
    extremes_window = amount("0.1 s", "Moving mean for the lowest and highest µ", Standing.OWN)
    level_tolerance = amount("5 %", "Tolerance on pressure, torque and deceleration", Standing.OWN)
    temperature_tolerance = amount(
        "5 K", "Tolerance on a starting temperature", Standing.OWN, TEMPERATURE_DIFFERENCE
    )
    time_tolerance = amount("1 s", "Tolerance on times", Standing.OWN)


class StopParameters(ReadingParameters):
    speed_tolerance = amount("3 %", "Tolerance on both speeds, of the initial one", Standing.OWN)
    inertia_tolerance = amount("5 %", "Measured against stated inertia, for a warning", Standing.OWN)
    warm_up_pressure = amount("20 bar", "Pressure of a drag that warms the brake")
    end_temperature = amount("50 degC", "Temperature to cool to before the linings are measured")

    @property
    def tolerances(self) -> StopTolerances:
        return StopTolerances(
            self.level_tolerance.value,
            self.speed_tolerance.value,
            self.temperature_tolerance.value,
            self.time_tolerance.value,
        )

    def between_measurements(self, *steps: Step) -> list[Step]:
        """The steps, with the linings measured before them, and again once the brake is cool and at rest."""

        def measurements(when: str) -> tuple[Step, Step]:
            return (
                Measure(f"thickness_{when}", "Thickness of each pad or shoe", unit="mm", count=2),
                Measure(f"mass_{when}", "Mass of both pads or shoes together", unit="kg"),
            )

        cool = Cool(self.end_temperature, usually="2 min", within="2 h")
        return [
            Section("start", *measurements("initial")),
            *steps,
            Section("end", Halt(), cool, *measurements("final")),
        ]
