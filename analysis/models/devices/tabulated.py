"""Any device of which a maker prints a table of torques."""

from itertools import pairwise
from typing import Annotated, Any

import numpy as np

from analysis.models.devices.curves import CurveDevice
from analysis.models.figures import Figure
from analysis.models.keys import Key, require_one
from labstore.errors import InputError
from labstore.kinds import CURRENT, ROTATION, TORQUE, Kind
from labstore.units import Quantity


class Tabulated(CurveDevice):
    title = "Device from a maker's table"
    excitation_key = "current"
    equations = ("T is interpolated linearly in slip speed and in current, and never beyond the table",)

    current: Annotated[float | None, Key(CURRENT, "Current in the coil", "i", least=0)] = None
    speeds: Annotated[tuple[float, ...], Key(ROTATION, "Slip speeds of the table, rising", least=0)]
    currents: Annotated[
        tuple[float, ...], Key(CURRENT, "Its currents, rising; none for one curve", least=0)
    ] = ()
    torques: Annotated[
        tuple[tuple[float, ...], ...],
        Key(TORQUE, "A row for each current, with a torque for each speed", least=0),
    ]

    def _check(self) -> None:
        for name in ("speeds", "currents"):
            if any(later <= earlier for earlier, later in pairwise(getattr(self, name))):
                raise InputError(f"{name} must rise from each to the next.")
        if len(self.speeds) < 2:
            raise InputError("speeds needs two or more.")
        rows, columns = len(self.currents) or 1, len(self.speeds)
        if [len(row) for row in self.torques] != [columns] * rows:
            raise InputError(
                f"torques needs {rows} of [...] with {columns} torques in each, one for each speed."
            )
        if np.any(np.diff(self.torques, axis=0) < 0):
            raise InputError("torques must not fall from one current to the next.")
        if self.currents:
            require_one(self, "current", "torque")
        elif self.current is not None or self.torque is not None:
            raise InputError("one curve takes neither current nor torque. Remove it, or add currents.")
        self.torque_at(self.slip_speed, self.excitation_span[0] if self.current is None else self.current)

    @property
    def excitation_span(self) -> tuple[float, float]:
        return (self.currents[0], self.currents[-1]) if self.currents else (0.0, 0.0)

    @property
    def slip_span(self) -> tuple[float, float]:
        return self.speeds[0], self.speeds[-1]

    def torque_at(self, slip: Any, excitation: Any) -> Any:
        currents = self.currents or (0.0,)
        _require_within("slip speed", slip, self.speeds, ROTATION)
        _require_within("current", excitation, currents, CURRENT)
        return sum(
            np.interp(excitation, currents, weights) * np.interp(slip, self.speeds, row)
            for weights, row in zip(np.eye(len(currents)), self.torques, strict=True)
        )

    def figures(self) -> list[Figure]:
        return [figure for figure in super().figures() if self.currents or figure.name != "current"]


def _require_within(name: str, values: Any, listed: tuple[float, ...], kind: Kind) -> None:
    slack = 1e-9 * listed[-1]
    for value in (np.min(values), np.max(values)):
        if not listed[0] - slack <= value <= listed[-1] + slack:
            ends = " to ".join(str(Quantity(end, kind)) for end in (listed[0], listed[-1]))
            raise InputError(
                f"a {name} of {Quantity(value, kind)} is outside the table, which runs from {ends}."
            )
