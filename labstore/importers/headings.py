"""Headings as engineers write them: the name, the unit, and the role that they point to."""

import re
import unicodedata
from collections.abc import Sequence
from itertools import product

from labstore import kinds
from labstore.importers.table import Heading
from labstore.roles import Role
from labstore.units import is_unit, same_unit, spelling_of

_NAMES = {
    Role.TIME: "time, test time, elapsed time, time elapsed, elapsed, run time, total time, "
    "relative time, timestamp, date time, date and time, clock, time of day, zeit, uhrzeit, zeitstempel, "
    "messzeit, temps, tiempo",
    Role.SPEED: "speed, drum speed, shaft speed, rotational speed, rotation speed, disc speed, disk speed, "
    "rotor speed, motor speed, spindle speed, slip speed, flywheel speed, wheel speed, dyno speed, "
    "vehicle speed, velocity, angular velocity, drehzahl, geschwindigkeit, vitesse, velocidad",
    Role.SLIDING_SPEED: "sliding speed, sliding velocity, rubbing speed, linear speed, surface speed, "
    "gleitgeschwindigkeit",
    Role.NORMAL_FORCE: "normal force, load, normal load, applied load, applied force, apply force, "
    "axial force, axial load, clamp force, clamp load, specimen load, normalkraft, last, anpresskraft, "
    "force normale, fuerza normal",
    Role.FRICTION_FORCE: "friction force, frictional force, friction, tangential force, traction force, "
    "friction load, reibkraft, reibungskraft, force de frottement",
    Role.TORQUE: "torque, brake torque, braking torque, friction torque, frictional torque, clutch torque, "
    "drehmoment, bremsmoment, reibmoment, moment, couple",
    Role.PRESSURE: "pressure, apply pressure, applied pressure, line pressure, brake pressure, "
    "hydraulic pressure, piston pressure, clutch pressure, druck, bremsdruck, pression, presión",
    Role.TEMPERATURE: "temp, drum temp, disc temp, disk temp, rotor temp, brake temp, oil temp, fluid temp, "
    "sump temp, specimen temp, sample temp, trommel temp, scheiben temp, öl temp",
    Role.AMBIENT_TEMPERATURE: "ambient temp, ambient, room temp, umgebungs temp",
    Role.WEAR: "wear, wear depth, linear wear, verschleiß",
    Role.MU: "mu, µ, cof, friction coefficient, friction coeff, friction coef, coefficient of friction, "
    "coeff of friction, coef of friction, traction coefficient, traction coeff, friction mu, friction µ, "
    "reibwert, reibzahl, reibungskoeffizient",
    Role.SOUND: "sound, sound pressure, microphone",
    Role.VIBRATION: "vibration",
    Role.CURRENT: "current, coil current, strom",
    Role.SECTION: "section, test section, section name, abschnitt",
}
# These take a role only where no column has one of the names above.
_SECOND_CHOICES = {
    Role.TIME: "step time",
    Role.TEMPERATURE: "pad temp, lining temp, pin temp",
    Role.SECTION: "phase, test phase, stage, step, step name, test step, segment",
}
# These say too little alone: the unit chooses among their roles.
_BY_UNIT = {
    "t": (Role.TIME, Role.TEMPERATURE, Role.TORQUE),
    "n": (Role.SPEED,),
    "m": (Role.TORQUE,),
    "p": (Role.PRESSURE,),
    "fn": (Role.NORMAL_FORCE,),
    "fz": (Role.NORMAL_FORCE,),
    "ff": (Role.FRICTION_FORCE,),
    "ft": (Role.FRICTION_FORCE,),
    "drum": (Role.SPEED, Role.TEMPERATURE),
    "friction": (Role.FRICTION_FORCE, Role.MU, Role.TORQUE),
}
_BARE_UNITS = {"rpm": Role.SPEED, "seconds": Role.TIME, "minutes": Role.TIME}
_OTHER_UNITS = (
    "m cm ft km m/s mm/s cm/s ft/s ft/min m/min m/s2 m/s^2 pa mpa mbar v mv a ma w kw j kj db hh:mm:ss"
)
_KNOWN_UNITS = {
    *(
        spelling
        for kind in vars(kinds).values()
        if isinstance(kind, kinds.Kind)
        for spelling in kind.spellings
    ),
    *_OTHER_UNITS.split(),
}
_BRACKETED = re.compile(r"(.*?)\s*(?:\[([^\[\]]*)\]|\(([^()]*)\)|\{([^{}]*)\}|<([^<>]*)>)([^\[\]()]*)")
_QUALIFIER = re.compile(r"^(?:actual|measured)\b|[ _](?:actual|act|measured|ist|[ab])$|[ _#.]*\d+$", re.I)


def plain(text: str) -> str:
    """Text reduced to what tells two headings apart: its letters and digits, in lower case."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", text).casefold())


def _key(name: str) -> str:
    return re.sub("temp[eé]ratur[ea]?", "temp", plain(name))


def _listed(names: dict[Role, str]) -> dict[str, Role]:
    return {_key(name): role for role, listed in names.items() for name in listed.split(",")}


_SECONDARY = _listed(_SECOND_CHOICES)
_ROLES = _listed(_NAMES) | _SECONDARY | _BARE_UNITS


def _roles_named(name: str) -> tuple[Role, ...]:
    if re.search(r"[*/×] ?10+$", name):  # "Load/10" is not the tenth load
        return ()
    if roles := _BY_UNIT.get(_key(name)):
        return roles
    name = re.sub(r" - \w+ sample rate$", "", name)  # as catman names its clocks
    name = re.sub(r"^\d{3} <(.+)>$", r"\1", name)  # and BenchLink its channels
    role = _ROLES.get(_key(name)) or _ROLES.get(_key(_QUALIFIER.sub("", name)))
    return (role,) if role else ()


def is_familiar(heading: Heading) -> bool:
    return bool(_roles_named(heading.name)) and (len(heading.name) > 1 or heading.name in "µμ")


def is_second_choice(heading: Heading) -> bool:
    return _key(_QUALIFIER.sub("", heading.name)) in _SECONDARY


def role_of(heading: Heading) -> Role | None:
    """
    >>> [str(role_of(read_heading(text))) for text in ("T [°C]", "T [N.m]", "T", "Friction (-)")]
    ['temperature', 'torque', 'None', 'mu']
    """
    roles, unit = _roles_named(heading.name), heading.unit
    if _key(heading.name) in _BY_UNIT:
        fitting = next((role for role in roles if unit and is_unit(unit, role.kind)), None)
        return fitting or (Role.FRICTION_FORCE if Role.MU in roles else None)
    if _key(heading.name) in ("speed", "velocity") and spelling_of(unit or "") in (
        "m/s",
        "mm/s",
        "cm/s",
        "ft/s",
    ):
        return Role.SLIDING_SPEED
    return roles[0] if roles else None


def is_known_unit(text: str) -> bool:
    """Whether the text is a common unit of anything."""
    return bool(text) and spelling_of(text) in _KNOWN_UNITS


def one_unit(cells: Sequence[str]) -> str:
    """Of a column's cells in several rows of units: the first, or both where another contradicts it.

    >>> one_unit(["[N]", "V", "newton"]), one_unit(["N", "lbf"])
    ('N', 'N or lbf')
    """
    first, *others = (cell.strip(" []()") for cell in cells)
    for other, kind in product(filter(is_known_unit, others), (role.kind for role in Role)):
        if first and is_unit(first, kind) and is_unit(other, kind) and not same_unit(first, other, kind):
            return f"{first} or {other}"  # no role takes this, so the user is asked
    return first


def read_heading(text: str, unit: str | None = None, group: str = "") -> Heading:
    """`unit` is one that the file gives apart from the heading.

    >>> [read_heading(text)[1:3] for text in ("Drum temp [F]", "torque_Nm", "Load in N", "Oil in")]
    [('Drum temp', 'F'), ('torque', 'Nm'), ('Load', 'N'), ('Oil in', None)]
    """
    text, unit = re.sub(r"\s*[\t\r\n]\s*", " ", text).strip(), (unit or "").strip(" []()") or None
    name, own = _split(text) if len(text) <= 200 else (text, None)
    if unit is None or (own and unit == "-"):
        return Heading(text, name, own, group)
    if own and spelling_of(own) != spelling_of(unit):
        if not is_known_unit(own):
            return Heading(text, text, unit, group)
        if not any(same_unit(own, unit, role.kind) for role in Role):
            unit = f"{own} or {unit}"  # no role takes this, so the user is asked
    return Heading(text, name, unit, group)


def read_channel(name: str, unit: str, group: str = "") -> Heading:
    """For a format with a place for units, where brackets in a name seldom hold one."""
    heading = read_heading(name, unit, group)
    is_named_so = not unit and not is_known_unit(heading.unit or "") and not is_familiar(heading)
    return Heading(heading.text, heading.text, None, group) if is_named_so else heading


def read_headings(texts: Sequence[str], units: Sequence[str], groups: Sequence[str]) -> list[Heading]:
    """A row of them. Beside "Temp A" and "Temp B", the C of "Temp C" is no unit."""
    lettered = {text[:-1] for text in texts if re.search("[ _][AB]$", text)}
    return [
        Heading(text, text, unit or None, group) if text[:-1] in lettered else read_heading(text, unit, group)
        for text, unit, group in zip(texts, units, groups, strict=True)
    ]


def _split(text: str) -> tuple[str, str | None]:
    if match := _BRACKETED.fullmatch(text):
        unit = "".join(part or "" for part in match.groups()[1:5]).strip()
        if match[1] and (not plain(match[6]) or is_known_unit(unit)):
            return f"{match[1]} {match[6].strip(' :')}".strip(), unit or None
    if plain(text) in _BARE_UNITS:
        return text, plain(text)
    if _key(text) in _ROLES:
        return text, None
    for gap in re.finditer(r" in |[ _,/]+|(?=[°℃℉%])", text):
        name, unit = text[: gap.start()], text[gap.end() :]
        for written in (unit, unit.replace("_per_", "/").replace("_", "/"), unit.replace("_", " ")):
            if name and is_known_unit(written) and _goes_with(name, written):
                return name, written
    return text, None


def _goes_with(name: str, unit: str) -> bool:
    """Whether a last word is the heading's unit: the "min" of "Load min" is not."""
    roles = _roles_named(name)
    if Role.SPEED in roles:
        roles += (Role.SLIDING_SPEED,)
    if roles:
        return any(is_unit(unit, role.kind) for role in roles if role is not Role.SECTION)
    return len(unit) > 1 and unit.lower() not in ("in", "min", "mu", "cof", "none", "rev")
