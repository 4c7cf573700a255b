"""Computed Chase logs whose answers are known by construction. This shares no code with the product.

Temperature moves in straight lines and mu is a straight line in temperature, different for each section.
"""

import numpy as np
import pandas as pd

OFFSETS = {"first_fade": -0.02, "first_recovery": -0.05, "second_recovery": -0.03}
HEADINGS = ["Time [s]", "Section", "Speed [rpm]", "Load [lbf]", "Friction force [lbf]", "Temperature [F]"]


def true_mu(section, fahrenheit):
    return 0.5 - 0.0003 * fahrenheit + OFFSETS.get(section, 0.0)


NORMAL_MU = 0.5 - 0.0003 * (200 + 250 + 300 + 400) / 4
HOT_MU = 0.5 - 0.0003 * (700 + 2750 + 1200) / 10 - (2 * 0.05 + 3 * 0.03) / 10


def schedule(second_peak=650, second_time=500):
    """Rows of section, seconds, rpm, lbf and the temperature at the end."""

    def recovery(name, points):
        return [row for t in points for row in ([name, 60, 417, 0, t], [name, 10, 417, 150, t])]

    def cycling(name, count, on, off, temperature):
        pair = [[name, on, 417, 150, temperature], [name, off, 417, 0, temperature]]
        return [["", 60, 417, 0, temperature]] + [list(row) for _ in range(count) for row in pair]

    return [
        ["burnish", 1200, 312, 100, 180],
        ["", 60, 208, 0, 175],
        ["reseat", 300, 208, 50, 185],
        *cycling("baseline", 20, 10, 20, 195),
        ["", 40, 417, 0, 180],
        ["first_fade", 400, 417, 150, 551],
        *recovery("first_recovery", (500, 400, 300, 200)),
        *cycling("wear", 100, 20, 10, 395),
        ["", 200, 417, 0, 180],
        ["second_fade", second_time, 417, 150, second_peak + 1],
        *recovery("second_recovery", [t for t in (600, 500, 400, 300, 200) if t < second_peak]),
        *cycling("final_baseline", 20, 10, 20, 195),
    ]


def log(rows=None, *, interval=0.5, noise=0.0, seed=0):
    parts, temperature = [], 75.0
    for section, seconds, rpm, lbf, end in rows or schedule():
        count = round(seconds / interval)
        heat = np.linspace(temperature, end, count + 1)[1:]
        parts.append(
            np.column_stack([np.full(count, rpm), np.full(count, lbf), lbf * true_mu(section, heat), heat])
        )
        temperature = end
    values = np.concatenate(parts)
    table = pd.DataFrame(
        values + noise * np.random.default_rng(seed).standard_normal(values.shape), columns=HEADINGS[2:]
    )
    table.insert(
        0, "Section", np.repeat([row[0] for row in rows or schedule()], [len(part) for part in parts])
    )
    table.insert(0, "Time [s]", np.arange(len(table)) * interval)
    return table


def sheet(mu=true_mu):
    points = {
        "first_fade": range(200, 551, 50),
        "first_recovery": range(500, 199, -100),
        "second_fade": range(200, 651, 50),
        "second_recovery": range(600, 199, -100),
    }
    rows = [(section, t, mu(section, t)) for section, temperatures in points.items() for t in temperatures]
    return pd.DataFrame(rows, columns=["Section", "Temperature [F]", "mu"])


def saved(table, folder, name="log.csv"):
    table.round(5).to_csv(folder / name, index=False)
    return folder / name
