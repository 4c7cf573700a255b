"""The brake's cooling time constant, from the pause in which it cools the most."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np
from scipy.optimize import least_squares

from analysis.events import between
from labstore.roles import Role
from labstore.units import Floats
from procedures.dyno.readings import SOAK_TIME, Braking
from procedures.dyno.traces import Traces
from procedures.studies.prediction import ROOM_TEMPERATURE

SHORTEST, FEWEST_SAMPLES, LEAST_FALL = 10.0, 8, 5.0  # s, samples and K
LARGEST_ERROR = 0.05  # the time constant's standard error, as a share of it
LARGEST_FREE_ERROR = 0.015  # where the air's temperature is fitted too, which magnifies any misfit
ROOM_SPREAD = 5.0  # K by which the air may differ from the usual room's
MOST_SAMPLES = 2000


class Ambient(StrEnum):
    """Where the air's temperature came from."""

    KNOWN = "known"
    FITTED = "fitted"
    ASSUMED = "assumed"


@dataclass(frozen=True, eq=False)
class Cooling:
    time_constant: float
    error: float  # its standard error, as a share of it
    ambient: float
    ambient_is: Ambient
    time: Floats
    measured: Floats
    fitted: Floats


def cooling_of(traces: Traces, applications: Sequence[Braking]) -> Cooling | None:
    time, temperature = traces.time, traces.temperature
    ends = [*(application.start for application in applications[1:]), math.inf]
    best, most = None, LEAST_FALL
    for application, end in zip(applications, ends, strict=False):
        pause = between(time, application.end + SOAK_TIME, end - 1e-9)
        rows = pause.start + np.flatnonzero(np.isfinite(temperature[pause]))
        if len(rows) >= FEWEST_SAMPLES and time[rows[-1]] - time[rows[0]] >= SHORTEST:
            fall = temperature[rows[0]] - temperature[rows[-1]]
            best, most = (rows, fall) if fall > most else (best, most)
    if best is None:
        return None
    rows = best[:: math.ceil(len(best) / MOST_SAMPLES)]
    air = traces.data.signals.get(Role.AMBIENT_TEMPERATURE)
    ambient = None if air is None or np.isnan(air[rows]).all() else float(np.nanmedian(air[rows]))
    return fit_cooling(time[rows], traces.data.signals[Role.TEMPERATURE][rows], ambient)


def fit_cooling(time: Floats, temperature: Floats, ambient: float | None) -> Cooling | None:
    """Newton's law, T = T_air + A exp(−t / τ). None where the samples do not fix τ.

    >>> time = np.arange(100.0)
    >>> round(fit_cooling(time, 20 + 200 * np.exp(-time / 80), None).time_constant, 3)
    80.0
    """
    known = np.isfinite(temperature)
    time, temperature = time[known], temperature[known]
    fit = _fit(time, temperature, ambient)
    if fit and fit.error < (LARGEST_FREE_ERROR if ambient is None else LARGEST_ERROR):
        return fit
    # A short stretch of the curve is all but straight. Of a hot brake, the room's temperature matters little.
    if ambient is None and (fit := _fit(time, temperature, ROOM_TEMPERATURE)):
        error = math.hypot(fit.error, ROOM_SPREAD / (fit.fitted.mean() - ROOM_TEMPERATURE))
        return replace(fit, error=error, ambient_is=Ambient.ASSUMED) if error < LARGEST_ERROR else None
    return None


def _fit(time: Floats, temperature: Floats, ambient: float | None) -> Cooling | None:
    share = (time - time[0]) / (time[-1] - time[0])

    def curve(x: Floats) -> Floats:
        fitted: Floats = (x[2] if ambient is None else ambient) + x[0] * np.exp(-x[1] * share)
        return fitted

    def misfit(x: Floats) -> Floats:
        return curve(x) - temperature

    air = temperature.min() - 20 if ambient is None else ambient
    start = [temperature[0] - air, 0.5, *([air] if ambient is None else [])]
    fit = least_squares(misfit, start, loss="soft_l1", f_scale=2.0, x_scale="jac")
    variance = 2 * fit.cost / (len(time) - len(start))
    scatter = np.linalg.pinv(np.asarray(fit.jac))[1]
    excess, decays = fit.x[:2]
    if not fit.success or excess <= 0 or decays <= 0:
        return None
    return Cooling(
        time_constant=float((time[-1] - time[0]) / decays),
        error=math.sqrt(variance * (scatter @ scatter)) / decays,
        ambient=float(fit.x[2]) if ambient is None else ambient,
        ambient_is=Ambient.FITTED if ambient is None else Ambient.KNOWN,
        time=time,
        measured=temperature,
        fitted=curve(fit.x),
    )
