"""Kinds of quantity that only the models need."""

from labstore.kinds import PRESSURE, Kind, Shown

STIFFNESS = Kind("spring rate", "N/m", Shown("N/mm"), Shown("lbf/in"), {"lb/in": "lbf/inch"})
STRESS = Kind("stress", "Pa", Shown("MPa"), Shown("ksi"), PRESSURE.spellings)
