"""Logs of a wet clutch whose answers are known. They share no code with the simulator or the evaluation."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.integrate import solve_ivp

RPM = math.pi / 30
INERTIA, RADIUS, FACES, PISTON = 0.5, 0.08, 4, 0.012
AREA = FACES * math.pi * (0.09**2 - 0.07**2)
SETUP = {
    "procedure": 'procedure = "j286"',
    "inertia": 'inertia = "0.5 kg*m^2"',
    "brake": '[brake]\ntype = "plate"\ninner_radius = "70 mm"\nouter_radius = "90 mm"\nfaces = 4\n'
    'theory = "uniform_wear"',
    "actuator": '[actuator]\npiston_area = "120 cm^2"',
}
SI = {"Speed (rpm)": 1 / RPM, "Torque (Nm)": 1.0, "Pressure (kPa)": 1e-3}
US = {"Speed (rad/s)": 1.0, "Torque (lbf*ft)": 0.737562, "Pressure (psi)": 1.450377e-4}


@dataclass(frozen=True)
class Stop:
    """Mu runs from `dynamic` at speed to `static` at rest. The pressure rises with a lag."""

    rpm: float = 3000
    pressure: float = 450e3
    dynamic: float = 0.13
    static: float = 0.15
    lag: float = 0.03
    turn_rpm: float = 250  # the speed over which mu changes

    def mu(self, speed):
        return self.dynamic + (self.static - self.dynamic) * np.exp(
            -np.maximum(speed, 0) / (self.turn_rpm * RPM)
        )

    def pressure_at(self, time):
        return self.pressure * -np.expm1(-np.maximum(time, 0) / self.lag)

    def torque(self, time, speed):
        return self.mu(speed) * self.pressure_at(time) * PISTON * RADIUS * FACES

    def solved(self):
        def stopped(_, speed):
            return speed[0]

        stopped.terminal = True
        options = {"events": stopped, "dense_output": True, "rtol": 1e-8}
        return solve_ivp(lambda t, w: -self.torque(t, w) / INERTIA, (0, 30), [self.rpm * RPM], **options)

    def answers(self):
        return {
            "midpoint_mu": self.mu(self.rpm * RPM / 2),
            "endpoint_mu": max(self.static, self.mu(200 * RPM)),
            "stop_time_s": self.solved().t[-1],
            "energy_J": INERTIA * (self.rpm * RPM) ** 2 / 2,
        }

    def rows(self, rate=1000, before=0.2, after=0.2):
        """Time from the start of the apply, speed, torque and pressure. The pressure stays on."""
        solution = self.solved()
        lock = solution.t[-1]
        time = np.arange(-round(before * rate), (lock + after) * rate) / rate
        speed = np.where(time < lock, solution.sol(np.clip(time, 0, lock))[0], 0.0)
        return np.array([time, speed, self.torque(time, speed) * (time < lock), self.pressure_at(time)])


def spin_up(rpm, rate=1000, pressure=450e3):
    time = np.arange(2 * rate) / rate
    speed = rpm * RPM * np.clip(time - 0.5, 0, 1)
    return np.array([time, speed, 0.003 * speed, pressure * np.exp(-time / 0.04)])


def breakaway(peak=0.17, sliding=0.14, pressure=450e3, rate=1000, applied=False):
    """The shaft winds up from 0.7 s and slips at 1 s, where mu falls from its peak for 0.5 s."""
    time = np.arange(3 * rate) / rate
    mu = np.interp(time, [0.7, 1, 1.5, 2.7, 2.72], [0, peak, sliding, sliding, 0])
    pressed = pressure * np.interp(time, [0.1, 0.2, 2.8, 2.9], [applied, 1, 1, 0])
    return np.array(
        [time, 4.37 * RPM * ((time >= 1) & (time < 2.7)), mu * pressed * PISTON * RADIUS * FACES, pressed]
    )


def stepped_slip(rpms, mu_at, pressure=450e3, rate=200):
    time = np.arange(8 * len(rpms) * rate) / rate
    speed = np.repeat(rpms, 8 * rate) * RPM
    pressed = pressure * np.interp(time, [0.3, 0.4, time[-1] - 0.2, time[-1] - 0.1], [0, 1, 1, 0])
    return np.array([time, speed, mu_at(speed * RADIUS) * pressed * PISTON * RADIUS * FACES, pressed])


def joined(pieces, every=None):
    """One after another: without a break, or each `every` seconds with nothing logged between."""
    shifted, start = [], 0.0
    for piece in pieces:
        time = piece[0] - piece[0, 0] + start
        shifted.append(np.vstack([time, piece[1:]]))
        start = start + every if every else 2 * time[-1] - time[-2]
    return np.hstack(shifted)


def write_log(folder, rows, *, noise=1.0, units=SI, without=(), more="", fluid=100.0):
    """`noise` scales 1 rpm, 1 N·m and 0.5 kPa. `without` names columns and tables to leave out."""
    spread = noise * np.array([[RPM], [1.0], [500.0]])
    noisy = rows[1:] + spread * np.random.default_rng(0).standard_normal(rows[1:].shape)
    columns = {
        "Time (s)": rows[0],
        **{name: row * units[name] for name, row in zip(units, noisy, strict=True)},
    }
    columns["Temperature (degC)"] = fluid + np.random.default_rng(1).normal(0, 0.1, len(rows[0]))
    columns = {name: values for name, values in columns.items() if name.split()[0] not in without}
    table = np.column_stack(list(columns.values()))
    np.savetxt(folder / "log.csv", table, "%.5f", ",", header=",".join(columns), comments="")
    tables = [text for name, text in SETUP.items() if name not in without]
    (folder / "setup.toml").write_text("\n".join([*tables, more]), encoding="utf-8")
    return folder / "log.csv", folder / "setup.toml"
