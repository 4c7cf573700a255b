"""What is being asked of the outputs: the loops that are closed, and the switches that are set."""

from collections.abc import Mapping
from dataclasses import dataclass

from labstore.roles import Role
from rig.control import Controller, controller_for
from rig.spec import RigSpec


@dataclass(frozen=True)
class Orders:
    """All that a procedure has asked for, as a pause puts it aside."""

    setpoints: Mapping[Role, float]
    switches: Mapping[str, bool]


class Loops:
    def __init__(self, spec: RigSpec) -> None:
        self._spec = spec
        self.setpoints: dict[Role, float] = {}
        self._switches: dict[str, bool] = {}
        self._controllers: dict[Role, Controller] = {}
        self._enabling = {name: output.enables for name, output in spec.outputs.items() if output.enables}

    @property
    def orders(self) -> Orders:
        return Orders(dict(self.setpoints), dict(self._switches))

    def hold(self, role: Role, setpoint: float) -> None:
        if role not in self._controllers:
            for output in self._spec.loops[role].outputs:
                self._free(output)
            self._controllers[role] = controller_for(self._spec.loops[role], role)
        self.setpoints[role] = setpoint

    def release(self, role: Role) -> None:
        self._controllers.pop(role, None)
        self.setpoints.pop(role, None)

    def release_all(self) -> None:
        self._controllers.clear()
        self.setpoints.clear()
        self._switches.clear()

    def switch(self, output: str, on: bool) -> None:
        self._free(output)
        self._switches[output] = on

    def values(self, readings: Mapping[Role, float], interval: float) -> dict[str, float]:
        """Every output's value for this cycle. One that nothing drives is at its safe value."""
        shares = {name: float(on) for name, on in self._switches.items()}
        driven = {name for name, on in self._switches.items() if on}
        for role, controller in self._controllers.items():
            demands = controller.update(self.setpoints[role], readings[role], interval)
            shares |= demands
            driven.update(demands)
        for name, enabled in self._enabling.items():
            if not driven.isdisjoint(enabled):
                shares[name] = 1.0
        return {
            name: output.value_at(shares[name]) if name in shares else output.safe
            for name, output in self._spec.outputs.items()
        }

    def _free(self, output: str) -> None:
        self._switches.pop(output, None)
        for role in [role for role in self._controllers if output in self._spec.loops[role].outputs]:
            self.release(role)
