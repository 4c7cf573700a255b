"""The heat capacity, cooling and heater of the machine that a test ran on."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from analysis.heat_balance import Body, History, fit_body, fit_heater
from labstore.roles import Role
from procedures.audit.schedule import audit
from procedures.evaluation import Evaluation
from procedures.j661.schedule import FADE_BEFORE, PREPARATION
from procedures.j661.studies import heat_history
from procedures.studies.contact import Contact

WORST_MISFIT = 0.05  # RMS, as a share of the range of temperature


@dataclass(frozen=True)
class ThermalFit:
    machine: str
    figures: dict[str, float]  # in SI, by their keys in a material file
    rms_error: float  # K


def fit_thermal(evaluation: Evaluation, contact: Contact) -> ThermalFit | None:
    """None where the heater's and the air's states are not known, or one body does not explain the test."""
    if evaluation.procedure == "j661":
        return _chase(evaluation)
    body = fit_body([contact.history]) if evaluation.source.setup.brake else None
    if body is None or (error := _misfit(body, [contact.history])) is None:
        return None
    return ThermalFit("dyno", {"heat_capacity": body.heat_capacity, "cooling": body.cooling}, error)


def _chase(evaluation: Evaluation) -> ThermalFit | None:
    source, data = evaluation.source, evaluation.findings.data
    if Role.TIME not in data.signals:
        return None
    log = audit(data.signals, data.marks, evaluation.plan.expected, preparation=PREPARATION).log
    cooled, heated = (
        [history for section in sections for history in heat_history(source, log, section)]
        for sections in (FADE_BEFORE.keys(), FADE_BEFORE.values())
    )
    body = fit_body(cooled)
    if body is None or (error := _misfit(body, cooled)) is None:
        return None
    figures = {"heat_capacity": body.heat_capacity, "cooling": body.cooling}
    warmed = fit_heater(heated, body.heat_capacity)
    if warmed and (heated_error := _misfit(warmed, heated)) is not None:
        figures |= {"still_air_cooling": warmed.cooling, "heater_power": warmed.heater_power}
        error = max(error, heated_error)
    return ThermalFit("chase", figures, error)


def _misfit(body: Body, histories: Sequence[History]) -> float | None:
    measured = np.concatenate([history.temperature for history in histories])
    errors = np.concatenate([body.temperatures(history) for history in histories]) - measured
    rms = float(np.sqrt(np.mean(errors**2)))
    return rms if rms <= WORST_MISFIT * np.ptp(measured) and body.heat_capacity >= 10 else None
