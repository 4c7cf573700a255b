"""One lumped body fitted to a measured temperature: C dT/dt = friction + heater − C (T − ambient) / τ."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from analysis.models.heat import heated
from labstore.kinds import Kind, Shown
from labstore.units import Floats

HEAT_CAPACITY = Kind("heat capacity", "J/K", Shown("kJ/K"), Shown("kJ/K"))


@dataclass(frozen=True, eq=False)
class History:
    """`energy` is the friction work, in J, done since the row before."""

    time: Floats
    temperature: Floats
    energy: Floats
    ambient: float

    def __getitem__(self, rows: slice) -> "History":
        return History(self.time[rows], self.temperature[rows], self.energy[rows], self.ambient)

    @property
    def terms(self) -> Floats:
        """Since the first row: the friction work, minus the excess temperature's integral, and the time."""
        excess = (self.temperature[1:] + self.temperature[:-1]) / 2 - self.ambient
        steps = np.column_stack([self.energy[1:], -excess * np.diff(self.time), np.diff(self.time)])
        return np.vstack([np.zeros(3), np.cumsum(steps, axis=0)])


@dataclass(frozen=True)
class Body:
    heat_capacity: float  # J/K
    time_constant: float  # s
    heater_power: float = 0.0  # W

    @property
    def cooling(self) -> float:
        """In W/K."""
        return self.heat_capacity / self.time_constant

    def temperatures(self, history: History) -> Floats:
        """What it predicts from the friction work and the first temperature alone."""
        values = [float(history.temperature[0])]
        for step, energy in zip(np.diff(history.time).tolist(), history.energy[1:].tolist(), strict=True):
            power = self.heater_power + (energy / step if step else 0.0)
            values.append(
                heated(values[-1], history.ambient, power, step, self.heat_capacity, self.time_constant)
            )
        return np.array(values)


def fit_body(histories: Sequence[History]) -> Body | None:
    """From stretches with no heater and one kind of cooling. None unless they fix both figures."""
    found = _regression([(h.terms[:, :2], h.temperature) for h in histories if len(h.time) > 5])
    return None if found is None else Body(float(1 / found[0]), float(1 / found[1]))


def fit_heater(histories: Sequence[History], heat_capacity: float) -> Body | None:
    """From stretches with the heater full on, for a body whose heat capacity is known."""
    found = _regression(
        [
            (h.terms[:, 1:], h.temperature - h.terms[:, 0] / heat_capacity)
            for h in histories
            if len(h.time) > 5
        ]
    )
    return (
        None if found is None else Body(heat_capacity, float(1 / found[0]), float(found[1] * heat_capacity))
    )


def _regression(stretches: Sequence[tuple[Floats, Floats]]) -> Floats | None:
    """The balance is integrated, which is linear in its unknowns and needs no slope of a noisy signal.

    Each stretch has a starting temperature of its own. Each coefficient must be ten standard errors above 0.
    """
    if not stretches:
        return None
    terms = np.vstack([x - x.mean(axis=0) for x, _ in stretches])
    values = np.concatenate([y - y.mean() for _, y in stretches])
    lengths = np.linalg.norm(terms, axis=0)
    if not (np.isfinite(values).all() and (lengths > 0).all()) or np.linalg.cond(terms / lengths) > 1e4:
        return None
    inverse = np.linalg.pinv(terms / lengths)
    found: Floats = inverse @ values
    errors = np.linalg.norm(inverse, axis=1) * np.std(values - terms / lengths @ found)
    return found / lengths if (found > 10 * errors).all() else None
