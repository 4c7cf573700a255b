"""Kinds of quantity: the unit each is held in, how it is shown, and how engineers spell its units."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum


class UnitSystem(StrEnum):
    SI = "si"
    US = "us"


@dataclass(frozen=True)
class Shown:
    """A unit for display. Without `decimals`, a value gets four significant digits."""

    unit: str
    decimals: int | None = None


@dataclass(frozen=True, eq=False)
class Kind:
    """What a number measures.

    `spellings` maps a unit as written (lower case, no spaces or dots) to Pint's name, and is tried first,
    so that "F" is never a farad. A `closed` kind takes no other unit, because Pint cannot tell turns from
    radians or an angle from a ratio.
    """

    name: str
    unit: str
    si: Shown
    us: Shown
    spellings: Mapping[str, str] = field(default_factory=dict, repr=False)
    closed: bool = False

    def shown(self, system: UnitSystem) -> Shown:
        return self.us if system is UnitSystem.US else self.si


def _spelled(units: Mapping[str, str]) -> dict[str, str]:
    return {spelling: unit for unit, spellings in units.items() for spelling in spellings.split()}


def _same(name: str, unit: str, shown: Shown, units: Mapping[str, str], closed: bool = False) -> Kind:
    return Kind(name, unit, shown, shown, _spelled(units), closed)


_CELSIUS = "c °c oc degc degreec degreesc deg_c gradc celsius"
_FAHRENHEIT = "f °f degf degreef degreesf deg_f fahrenheit"
_LENGTHS = _spelled(
    {"mm": "mm", "um": "um µm μm micron microns", "inch": 'in inch inches "', "thou": "mil mils"}
)

TIME = _same(
    "time",
    "s",
    Shown("s", 1),
    {
        "s": "s sec secs sek second seconds",
        "ms": "ms msec",
        "min": "min mins minutes",
        "hour": "h hr hrs hours",
    },
)
LENGTH = Kind("length", "m", Shown("mm", 3), Shown("in", 4), _LENGTHS)
DISTANCE = Kind("distance", "m", Shown("m", 1), Shown("ft", 1), _LENGTHS)
AREA = Kind("area", "m^2", Shown("mm²"), Shown("in²"))
VOLUME = Kind("volume", "m^3", Shown("mm³"), Shown("in³"))
MASS = _same("mass", "kg", Shown("g", 3), {})
FORCE = Kind(
    "force",
    "N",
    Shown("N", 1),
    Shown("lbf", 1),
    _spelled(
        {
            "N": "n newton newtons",
            "daN": "dan",
            "kN": "kn",
            "lbf": "lb lbs lbf lb-f pound pounds",
            "kgf": "kg kgf kg-f kp",
            "gram_force": "g gf gm gram grams",
        }
    ),
)
TORQUE = Kind(
    "torque",
    "N*m",
    Shown("N·m", 1),
    Shown("lbf·ft", 1),
    _spelled(
        {
            "N*m": "nm n-m newton-meter newton-meters newtonmeter newtonmeters",
            "daN*m": "danm",
            "kN*m": "knm kn-m",
            "N*mm": "nmm n-mm",
            "N*cm": "ncm n-cm",
            "kgf*m": "kgm kg-m kgfm kgf-m kpm mkg mkp",
            "kgf*cm": "kgcm kg-cm kgfcm kgf-cm",
            "ozf*inch": "ozin oz-in ozfin ozf-in inoz in-oz",
            "lbf*ft": "ftlb ftlbs ftlbf ft-lb ft-lbs ft-lbf lbft lbfft lb-ft lbs-ft lbf-ft",
            "lbf*inch": "inlb inlbs inlbf in-lb in-lbs in-lbf lbin lbfin lb-in lbf-in",
        }
    ),
)
PRESSURE = Kind(
    "pressure",
    "Pa",
    Shown("kPa", 0),
    Shown("psi", 1),
    _spelled(
        {
            "kPa": "kpa kpag",
            "bar": "bar bars barg bar(g)",
            "psi": "psi psig lb/in2 lb/in^2",
            "kgf/cm^2": "kg/cm2 kg/cm^2",
        }
    ),
)
TEMPERATURE = Kind(
    "temperature",
    "degC",
    Shown("°C", 0),
    Shown("°F", 0),
    _spelled({"degC": _CELSIUS, "degF": _FAHRENHEIT, "kelvin": "k °k kelvin"}),
    closed=True,
)
TEMPERATURE_DIFFERENCE = Kind(
    "temperature difference",
    "K",
    Shown("K", 1),
    Shown("°F", 1),
    _spelled({"kelvin": f"k kelvin {_CELSIUS}", "rankine": _FAHRENHEIT}),
    closed=True,
)
ROTATION = _same(
    "rotational speed",
    "rad/s",
    Shown("rpm", 0),
    {
        "rad/s": "rad/s rad/sec",
        "rpm": "rpm 1/min /min min-1 min^-1 min−1 u/min upm r/min rev/min tr/min",
        "turn/s": "rps 1/s hz rev/s u/s",
        "degree/s": "deg/s °/s",
    },
    closed=True,
)
VELOCITY = Kind(
    "velocity",
    "m/s",
    Shown("m/s", 2),
    Shown("ft/s", 2),
    _spelled(
        {
            "m/s": "m/s m/sec",
            "mm/s": "mm/s mm/sec",
            "cm/s": "cm/s cm/sec",
            "m/min": "m/min",
            "km/hour": "km/h km/hr kph kmh kmph",
            "inch/s": "in/s in/sec",
            "ft/s": "ft/s ft/sec",
            "ft/min": "ft/min fpm",
            "mph": "mph",
        }
    ),
)
ACCELERATION = Kind(
    "acceleration", "m/s^2", Shown("m/s²", 2), Shown("ft/s²", 2), _spelled({"standard_gravity": "g"})
)
ANGLE = _same(
    "angle",
    "rad",
    Shown("°", 1),
    {"rad": "rad radian radians", "degree": "° deg degree degrees", "turn": "rev turn turns"},
    closed=True,
)
ENERGY = Kind("energy", "J", Shown("kJ"), Shown("Btu"))
POWER = Kind("power", "W", Shown("kW"), Shown("hp"))
INERTIA = Kind("inertia", "kg*m^2", Shown("kg·m²"), Shown("slug·ft²"), _spelled({"kg*m^2": "kgm2 kgm^2"}))
FREQUENCY = _same(
    "frequency", "Hz", Shown("Hz"), {"Hz": "hz s/s 1/s", "kHz": "khz ks/s", "1/min": "1/min"}, closed=True
)
VOLTAGE = _same("voltage", "V", Shown("V", 3), {})
CURRENT = _same("current", "A", Shown("A", 3), {})

_RATIOS = {"dimensionless": "1 - – none unitless dimensionless µ μ mu cof", "percent": "% percent"}
RATIO = _same("ratio", "1", Shown("", 3), _RATIOS, closed=True)
PERCENT = _same("share", "1", Shown("%", 1), _RATIOS, closed=True)
COUNT = _same("count", "1", Shown("", 0), _RATIOS, closed=True)
