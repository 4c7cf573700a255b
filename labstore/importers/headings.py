"""Headings as engineers write them."""

import re
import unicodedata

from labstore.roles import Role

_BRACKETED = re.compile(r"(.*?)\s*(?:\[([^\[\]]*)\]|\(([^()]*)\))\s*", re.DOTALL)

_NAMES = {
    Role.TIME: "time, test time, elapsed time, elapsed, zeit",
    Role.SPEED: "speed, drum speed, shaft speed, rotational speed, rpm, drehzahl",
    Role.SLIDING_SPEED: "sliding speed, sliding velocity, rubbing speed",
    Role.NORMAL_FORCE: "normal force, load, normal load, applied load, normalkraft",
    Role.FRICTION_FORCE: "friction force, frictional force, friction, tangential force, reibkraft",
    Role.TORQUE: "torque, brake torque, friction torque, drehmoment",
    Role.PRESSURE: "pressure, apply pressure, line pressure, brake pressure, druck",
    Role.TEMPERATURE: "temperature, temp, drum temp, drum temperature, disc temp, disc temperature, "
    "oil temp, oil temperature, fluid temp, fluid temperature, temperatur",
    Role.AMBIENT_TEMPERATURE: "ambient temperature, ambient temp, ambient",
    Role.WEAR: "wear, wear depth",
    Role.MU: "mu, µ, cof, friction coefficient, coefficient of friction, reibwert",
    Role.SECTION: "section, phase, stage",
}


def plain(text: str) -> str:
    """Text reduced to what tells two headings apart: its letters and digits, in lower case."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", text).casefold())


_ROLES = {plain(name): role for role, names in _NAMES.items() for name in names.split(",")}


def role_of(name: str) -> Role | None:
    return _ROLES.get(plain(name))


def split_heading(heading: str) -> tuple[str, str | None]:
    """
    >>> split_heading("Drum temp [F]")
    ('Drum temp', 'F')
    """
    if match := _BRACKETED.fullmatch(heading):
        return match[1], (match[2] or match[3] or "").strip() or None
    return heading, None
