"""A pause: every output goes safe and the steps' clock stands still, while the limits are still watched."""

from collections.abc import Callable

from labstore.roles import Role
from labstore.units import Quantity
from procedures.steps.base import Context, Cycles, StepFailedError, duration_text
from procedures.steps.setpoints import AT_REST, is_at_rest
from rig.bench import Rig
from rig.loops import Orders

SPEED_REGAINED = 0.02  # share of the setpoint
RUN_UP_TIME_LIMIT = 300.0  # s
TEMPERATURE_REGAINED = 2.0  # K
LONGEST_WARMING = 1800.0  # s


def pause(context: Context, section: str, wanted: Callable[[], bool]) -> Cycles:
    """Lasts until it is no longer `wanted`. Then the speed comes back, then the heat, and last the load."""
    rig = context.rig
    orders, was_parked = rig.orders, rig.parked
    temperature = rig.readings.get(Role.TEMPERATURE, 0.0)
    context.note("pause", section=section)
    rig.paused = True
    while True:
        rig.release_all()
        while wanted():
            rig.parked = rig.parked or is_at_rest(rig)
            yield
        rig.parked = was_parked
        yield from _run_up(rig, orders, wanted)
        yield from _warm_up(rig, orders, temperature, wanted)
        if not wanted():
            break
    for role, setpoint in orders.setpoints.items():
        rig.hold(role, setpoint)
    for output, on in orders.switches.items():
        rig.switch(output, on)
    rig.paused = False
    context.note("resume")


def _run_up(rig: Rig, orders: Orders, paused_again: Callable[[], bool]) -> Cycles:
    if (speed := orders.setpoints.get(Role.SPEED)) is None:
        return
    acting = {"heater"}.union(*(loop.outputs for loop in rig.spec.loops.values()))
    for output, on in orders.switches.items():
        if output not in acting:  # such as a gear or an oil pump, which the run-up may need
            rig.switch(output, on)
    rig.hold(Role.SPEED, speed)
    began = rig.sample_time
    while abs(rig.readings[Role.SPEED] - speed) > max(SPEED_REGAINED * speed, AT_REST) and not paused_again():
        if rig.sample_time - began > RUN_UP_TIME_LIMIT:
            raise StepFailedError(
                f"{duration_text(RUN_UP_TIME_LIMIT)} after the pause, the speed had not come back to "
                f"{Quantity(speed, Role.SPEED.kind)}."
            )
        yield


def _warm_up(rig: Rig, orders: Orders, before: float, paused_again: Callable[[], bool]) -> Cycles:
    """Only where a loop held the temperature. If that took friction too, the test goes on cooler."""
    if (setpoint := orders.setpoints.get(Role.TEMPERATURE)) is None:
        return
    if (thermostat := rig.spec.loops[Role.TEMPERATURE].on_off) and not thermostat.heater:
        return
    rig.hold(Role.TEMPERATURE, setpoint)
    warm_enough, deadline = min(setpoint, before) - TEMPERATURE_REGAINED, rig.sample_time + LONGEST_WARMING
    while rig.readings[Role.TEMPERATURE] < warm_enough and rig.sample_time < deadline and not paused_again():
        yield
