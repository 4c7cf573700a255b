"""Logs of other dynamometers, computed in closed form. They share no code with the simulator."""

import math
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

INERTIA, ROLLING_RADIUS, RADIUS, PISTON = 55.0, 0.3, 0.11, math.pi / 4 * 0.054**2
AMBIENT, COOLING_TIME, HEAT_CAPACITY = 21.0, 150.0, 5000.0
RISE = 0.1  # s in which the pressure rises, and falls, in a straight line

TABLES = {
    "inertia": f'inertia = "{INERTIA} kg*m^2"',
    "rolling_radius": f'rolling_radius = "{ROLLING_RADIUS} m"',
    "brake": f'[brake]\ntype = "caliper"\neffective_radius = "{RADIUS} m"\nfaces = 2',
    "actuator": '[actuator]\npiston_diameter = "54 mm"',
}


def disc_torque(mu, bar):
    return 2 * mu * bar * 1e5 * PISTON * RADIUS


def shaft(kmh):
    return kmh / 3.6 / ROLLING_RADIUS


@dataclass
class Log:
    rate: float = 50.0
    idle_rate: float = 2.0
    time: float = 0.0
    speed: float = 0.0
    temperature: float = 100.0
    label: str = ""
    parts: list = field(default_factory=list)
    starts: list = field(default_factory=list)

    def _add(self, t, speed, torque, bar, temperature):
        columns = np.broadcast_arrays(self.time + t, speed, torque, bar, temperature)
        self.parts.append((np.array(columns, dtype=float)[:, :-1], self.label))
        self.time, self.speed, _, _, self.temperature = (float(column[-1]) for column in columns)

    def idle(self, seconds, speed=None, temperature=None):
        """The speed is reached half way. With `temperature`, that is too, by means that are not logged."""
        t = np.linspace(0, seconds, round(seconds * self.idle_rate) + 1)
        share = np.minimum(2 * t / seconds, 1)
        heat = AMBIENT + (self.temperature - AMBIENT) * np.exp(-t / COOLING_TIME)
        if temperature is not None:
            heat = self.temperature + share * (temperature - self.temperature)
        self._add(t, self.speed + share * (0 if speed is None else speed - self.speed), 0, 0, heat)
        return self

    def stop(self, initial, final, bar, mu=0.4, start=None, torque=None, hold=0.0, pause=12):
        """From and to km/h. `hold` keeps the pressure on at rest."""
        torque = disc_torque(mu, bar) if torque is None else torque
        self.idle(pause, shaft(initial), start)
        self.starts.append(self.time)
        lasts = INERTIA * shaft(initial - final) / torque + (RISE + hold if final == 0 else 0)
        t = np.arange(math.ceil((lasts + RISE + 0.3) * self.rate) + 1) / self.rate
        fine = np.linspace(0, t[-1], 4001)
        on = np.clip(np.minimum(fine, lasts + RISE - fine) / RISE, 0, 1)
        impulse = np.r_[0, np.cumsum(on[1:] + on[:-1]) * fine[1] / 2] * torque
        speed = np.maximum(shaft(initial) - np.interp(t, fine, impulse) / INERTIA, 0)
        heat = self.temperature + INERTIA * (shaft(initial) ** 2 - speed**2) / 2 / HEAT_CAPACITY
        share = np.interp(t, fine, on)
        self._add(t, speed, torque * share * (speed > 0), bar * share, heat)
        return self

    def drag(self, seconds, bar, mu=0.4, rise=20.0, droop=0.0):
        """`mu` may be a function of the time into the drag."""
        t = np.arange(round((seconds + RISE + 0.2) * self.rate) + 1) / self.rate
        share = np.clip(np.minimum(t, seconds + RISE - t) / RISE, 0, 1)
        torque = disc_torque(mu(t) if callable(mu) else mu, bar) * share
        heat = self.temperature + rise * np.minimum(t / seconds, 1)
        self.starts.append(self.time)
        self._add(t, self.speed * (1 - droop * share), torque, bar * share, heat)
        return self

    def table(self, noise=0.0, labelled=False):
        """`noise` is a share of 500 N·m, 30 bar, 500 rpm and 100 K."""
        time, speed, torque, bar, heat = np.hstack([part for part, _ in self.parts])
        scatter = noise * np.random.default_rng(1).standard_normal((4, len(time)))
        columns = {
            "Time [s]": time,
            "Speed [rpm]": speed * 30 / math.pi + 500 * scatter[0],
            "Torque [Nm]": torque + 500 * scatter[1],
            "Pressure [bar]": bar + 30 * scatter[2],
            "Disc temperature [degC]": heat + 100 * scatter[3],
            "Ambient temperature [degC]": AMBIENT,
        }
        if labelled:
            columns["Section"] = [label for part, label in self.parts for _ in range(part.shape[1])]
        return pd.DataFrame(columns)


def write(folder, table, procedure="stops", without=(), extra="", **tables):
    """The paths of the log and of its setup file."""
    table.round(5).to_csv(folder / "log.csv", index=False)
    chosen = [text for name, text in (TABLES | tables).items() if name not in without]
    text = "\n".join([f'procedure = "{procedure}"', *chosen, extra])
    (folder / "setup.toml").write_text(text, encoding="utf-8")
    return folder / "log.csv", None, folder / "setup.toml"


def ak_master(top_speed=200):
    """The table of the AK Master, typed apart from the product's: label, km/h, bar, mu and °C."""

    def snubs(label, count):
        return [(label, 80, 30, 30, 0.42, 100)] * count

    def line(label, initial, final, start, mu):
        return [(label, initial, final, bar, mu, start) for bar in range(10, 90, 10)]

    def slowing(label, initial, final, g, mu, start):
        bar = INERTIA * g * 9.80665 / ROLLING_RADIUS / disc_torque(mu, 1)
        return label, initial, final, bar, mu, start

    def fade(label, loss):
        starts = [100 + 450 * math.log(n) / math.log(15) for n in range(1, 16)]
        return [slowing(label, 100, 5, 0.4, 0.42 - loss * n / 14, start) for n, start in enumerate(starts)]

    speeds = ((40, 5), (80, 40), (120, 80), (160, 130), (200, 170))
    return [
        *[("Green", 80, 30, 30, 0.2, 100)] * 30,
        *[("Burnish", 80, 30, (15, 30, 51, 22)[n % 4], 0.39, 100) for n in range(192)],
        *snubs("Characteristic 1", 6),
        *(row for pair in speeds for row in line("Speed and pressure", *pair, 100, 0.45 - pair[0] / 2000)),
        *snubs("Characteristic 2", 6),
        ("Cold", 40, 5, 30, 0.36, 40),
        slowing("Motorway", 100, 5, 0.6, 0.4, 50),
        slowing("Motorway", 0.9 * top_speed, 0.5 * top_speed, 0.6, 0.38, 50),
        *snubs("Characteristic 3", 18),
        *fade("Fade 1", 0.17),
        *snubs("Recovery 1", 18),
        *line("Pressure line", 80, 30, 100, 0.41),
        *[("Rising temperature", 80, 30, 30, 0.4, start) for start in range(100, 550, 50)],
        *line("Hot pressure line", 80, 30, 500, 0.3),
        *snubs("Recovery 2", 18),
        *fade("Fade 2", 0.1),
        *snubs("Recovery 3", 18),
    ]
