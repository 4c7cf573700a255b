"""Kinds of quantity that only the models need, and finer ways to show the common ones."""

from dataclasses import replace
from functools import cache

from labstore import kinds
from labstore.kinds import Kind, Shown
from labstore.units import Quantity, spelling_of

GRAVITY = 9.80665

STIFFNESS = Kind("spring rate", "N/m", Shown("N/mm"), Shown("lbf/in"), {"lb/in": "lbf/inch"})
STRESS = Kind("stress", "Pa", Shown("MPa"), Shown("ksi"), kinds.PRESSURE.spellings)
SERVICE_TIME = replace(kinds.TIME, si=Shown("h"), us=Shown("h"))
ROAD_SPEED = replace(kinds.VELOCITY, si=Shown("km/h"), us=Shown("mph"))
_SMALL_POWER = replace(kinds.POWER, si=Shown("W"))
BULK_MASS = replace(kinds.MASS, si=Shown("kg"), us=Shown("lb"))
DENSITY = Kind("density", "kg/m^3", Shown("kg/m³"), Shown("lb/in³"))
# Closed, because Pint would take "N*m/rpm" rightly but "N*m/Hz" for a radian a second.
DAMPING = Kind(
    "damping",
    "N*m*s",
    Shown("N·m·s"),
    Shown("lbf·ft·s"),
    {
        **dict.fromkeys(("nms", "nms/rad", "nm/(rad/s)"), "N*m*s"),
        **dict.fromkeys(("lbffts", "lbffts/rad", "lbfts", "ftlbfs"), "lbf*ft*s"),
        "nm/rpm": "N*m/rpm",
        "lbfft/rpm": "lbf*ft/rpm",
    },
    closed=True,
)
ENERGY_PER_AREA = Kind("energy per area", "J/m^2", Shown("J/cm²"), Shown("ft·lbf/in²"))
POWER_PER_AREA = Kind("power per area", "W/m^2", Shown("W/cm²"), Shown("hp/in²"))
PRESSURE_TIMES_SPEED = Kind("pressure times speed", "Pa*m/s", Shown("MPa·m/s"), Shown("psi·ft/min"))
WEAR_PER_ENERGY = Kind("wear per energy", "m^3/J", Shown("mm³/MJ"), Shown("in³/(hp·h)"))
SPECIFIC_WEAR_RATE = Kind("specific wear rate", "m^3/(N*m)", Shown("mm³/(N·m)"), Shown("in³/(lbf·ft)"))


def _per_degree(name: str, si: str, us: str) -> Kind:
    """A degree in a divisor is a difference, and data sheets drop the brackets: W/mK is W/(m·K)."""
    spellings: dict[str, str] = {}
    for shown in (si, f"k{si}", us):
        meant = shown.replace("°F", "degR").replace("²", "^2").replace("·", "*")
        forms = {spelling_of(shown), spelling_of(shown.replace("K", "°C"))}
        for old, new in (("2", "^2"), ("°", ""), ("°", "deg")):
            forms |= {form.replace(old, new) for form in forms}
        forms |= {form.replace("(", "").replace(")", "") for form in forms}
        spellings |= dict.fromkeys(forms, meant)
    return Kind(name, spellings[spelling_of(si)], Shown(si), Shown(us), spellings)


SPECIFIC_HEAT = _per_degree("specific heat", "J/(kg·K)", "Btu/(lb·°F)")
CONDUCTIVITY = _per_degree("conductivity", "W/(m·K)", "Btu/(h·ft·°F)")
FILM_COEFFICIENT = _per_degree("heat transfer", "W/(m²·K)", "Btu/(h·ft²·°F)")


@cache
def significant(kind: Kind) -> Kind:
    """The kind, shown to four significant digits: a design may be a watch's or a mine hoist's."""
    if kind in (kinds.COUNT, kinds.TEMPERATURE, kinds.PERCENT):
        return kind
    return replace(kind, si=Shown(kind.si.unit), us=Shown(kind.us.unit))


def readable(value: float, kind: Kind) -> Quantity:
    """
    >>> str(readable(0.0875, kinds.LENGTH)), str(readable(37.07, kinds.POWER))
    ('87.5 mm', '37.07 W')
    """
    return Quantity(value, _SMALL_POWER if kind is kinds.POWER and abs(value) < 1000 else significant(kind))
