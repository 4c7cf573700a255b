"""Load that only warmed the machine to a section's starting temperature."""

from collections.abc import Sequence

from procedures.audit.applications import Application, Log
from procedures.expected import Expected

_LEAST_RISE = 10.0  # K under load, so that a repeated application is not taken for warming


def warming_before(log: Log, schedule: Sequence[Expected], section: str) -> list[Application]:
    """Whatever their labels: those after the coolest application due before, until the section's band."""
    due = [wanted for wanted in schedule if wanted.section == section]
    place = schedule.index(due[0]) if due else 0
    if not place or not (band := due[0].start) or not (coolest := schedule[place - 1].start):
        return []
    if not (earlier := log.of(schedule[place - 1].section)):
        return []
    slack = due[0].tolerances.temperature
    following = iter(a for a in log.applications if a.pulse.start >= earlier[0].pulse.start)
    next((a for a in following if log.start_temperature(a) <= coolest[1] + slack), None)
    warming = []
    for application in following:
        if log.start_temperature(application) >= band[0] - slack:
            break
        warming.append(application)
    rise = sum(log.peak_temperature(a) - log.start_temperature(a) for a in warming)
    own = sum(application.section == section for application in warming)
    began_cold = own and len(log.of(section)) - own < len(due)
    return warming if rise >= _LEAST_RISE and not began_cold else []
