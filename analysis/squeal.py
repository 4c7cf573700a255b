"""Squeal: a tone that stands well out of the spectrum, and lasts."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from labstore.units import Floats

BAND = (1000.0, 16_000.0)  # Hz
PROMINENCE = 10.0  # times the median amplitude within 500 Hz, which is 20 dB
SHORTEST = 0.1  # s
_FRAME = 0.04  # s
_BESIDE = 20  # lines of the spectrum, each 25 Hz wide, either side of a peak


@dataclass(frozen=True)
class Tone:
    start: float  # s from the first sample
    duration: float
    frequency: float
    rms: float  # at its loudest, in the signal's unit


def tones(values: Floats, rate: float, least: float = 0.0) -> list[Tone]:
    """Each stretch in which the strongest line of the band is prominent, reaches `least` and stays put."""
    size = round(_FRAME * rate)
    lowest, highest = (round(min(edge, 0.45 * rate) * size / rate) for edge in BAND)
    if highest <= lowest or len(values) < 2 * size:
        return []
    hop, window = size // 2, np.hanning(size)
    frames = sliding_window_view(np.nan_to_num(values), size)[::hop]
    power = np.abs(np.fft.rfft(frames * window)) ** 2 * 2 / (size * (window**2).sum())
    peak = lowest + power[:, lowest : highest + 1].argmax(axis=1)

    def around(reach: int) -> Floats:
        lines = np.clip(peak[:, None] + np.arange(-reach, reach + 1), 0, power.shape[1] - 1)
        return np.take_along_axis(power, lines, axis=1)

    lobe = around(2)  # the window spreads a tone over five lines
    rms = np.sqrt(lobe.sum(axis=1))
    frequency = (peak + lobe @ np.arange(-2, 3) / np.maximum(rms**2, 1e-300)) * rate / size
    tonal = (lobe[:, 2] > PROMINENCE**2 * np.median(around(_BESIDE), axis=1)) & (rms >= least)
    rows = np.flatnonzero(tonal)
    breaks = (np.diff(rows) > 2) | (np.abs(np.diff(np.log(frequency[rows]))) > 0.03)
    found = []
    for part in np.split(rows, np.flatnonzero(breaks) + 1):
        if len(part) and (duration := float(part[-1] - part[0] + 1) * hop / rate) >= SHORTEST:
            loudest = part[rms[part].argmax()]
            found.append(
                Tone(
                    float(part[0] + 0.5) * hop / rate,
                    duration,
                    float(frequency[loudest]),
                    float(rms[loudest]),
                )
            )
    return found
