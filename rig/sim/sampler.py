"""A simulated machine as its sensors show it: sampled, noisy and quantised."""

from collections.abc import Mapping

import numpy as np

from labstore.units import Floats
from rig.sim.machine import Machine


class Sampler:
    def __init__(self, machine: Machine, rate: float, seed: int) -> None:
        self.machine = machine
        self.rate = rate
        self.taken = 0
        self._random = np.random.default_rng(seed)
        self._noise = np.array([sensor.noise for sensor in machine.sensors])
        self._resolution = np.array([sensor.resolution for sensor in machine.sensors])

    def take(self, count: int, commands: Mapping[str, float]) -> tuple[Floats, Floats]:
        """The times of the next `count` samples, and their values with one row per sensor."""
        true = np.array([self.machine.advance(1 / self.rate, commands) for _ in range(count)])
        noisy = true + self._noise * self._random.standard_normal(true.shape)
        time = np.arange(self.taken, self.taken + count) / self.rate
        self.taken += count
        return time, (np.rint(noisy / self._resolution) * self._resolution).T
