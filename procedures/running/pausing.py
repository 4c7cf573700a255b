"""A pause: every output goes safe and the steps' clock stands still, while the limits are still watched."""

from collections.abc import Callable

from labstore.roles import Role
from labstore.units import Quantity
from procedures.running.starting import is_at_rest
from procedures.steps.base import Context, Cycles, StepFailedError, duration_text
from procedures.steps.setpoints import AT_REST
from rig.bench import Rig
from rig.loops import Orders

SPEED_REGAINED = 0.02  # share of the setpoint
RUN_UP_TIME_LIMIT = 300.0  # s


def pause(context: Context, section: str, wanted: Callable[[], bool]) -> Cycles:
    """Lasts until it is no longer `wanted`. Then the speed comes back first, and load and heat after it."""
    rig = context.rig
    orders, was_parked = rig.orders, rig.parked
    context.note("pause", section=section)
    rig.paused = True
    while True:
        rig.release_all()
        while wanted():
            rig.parked = rig.parked or is_at_rest(rig)
            yield
        rig.parked = was_parked
        yield from _run_up(rig, orders, wanted)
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
