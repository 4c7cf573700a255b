"""Wear volumes of a ball-ended pin and of its disc, from the scars that they leave on each other."""

import math


def pin_volume(scar_diameter: float, end_radius: float) -> float:
    """Volume worn off the pin, in m³: π d⁴ / (64 r). Holds for a small scar, where the disc does not wear.

    >>> round(pin_volume(2e-3, 5e-3) * 1e9, 4)
    0.1571
    """
    return math.pi * scar_diameter**4 / (64 * end_radius)


def exact_pin_volume(scar_diameter: float, end_radius: float) -> float:
    """The spherical cap that `pin_volume` approximates: π h (3 d²/4 + h²) / 6, where h is its height.

    >>> round(exact_pin_volume(2.0, 1.0) / (2 / 3 * math.pi), 9)  # half a ball
    1.0
    """
    height = end_radius - math.sqrt(end_radius**2 - scar_diameter**2 / 4)
    return math.pi * height * (3 * scar_diameter**2 / 4 + height**2) / 6


def disc_volume(track_width: float, end_radius: float, track_radius: float) -> float:
    """Volume worn off the disc, in m³: π R w³ / (6 r). Holds for a narrow track, where the pin does not wear.

    >>> round(disc_volume(1e-3, 5e-3, 16e-3) * 1e9, 4)
    1.6755
    """
    return math.pi * track_radius * track_width**3 / (6 * end_radius)


def exact_disc_volume(track_width: float, end_radius: float, track_radius: float) -> float:
    """The circular segment, swept round the track, that `disc_volume` approximates.

    >>> round(exact_disc_volume(2.0, 1.0, 10.0) / (10 * math.pi**2), 9)  # half a torus
    1.0
    """
    angle = 2 * math.asin(track_width / (2 * end_radius))
    return math.pi * track_radius * end_radius**2 * (angle - math.sin(angle))
