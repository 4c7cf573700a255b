"""J661 log sheets with chosen readings, and the files that go with them."""

import numpy as np

from tests.chase_logs import sheet

UNCERTAINTY = '[uncertainty]\nnormal_force = "1 %"\nfriction_force = "1 %"\ntemperature = "2 K"\n'


def written(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")
    return path


def flat_sheet(path, mu=0.4, at=None, seed=0):
    """`at` sets single points. The first fade, which nothing judges, makes each seed's sheet its own test."""
    random = np.random.default_rng(seed)

    def reading(section, point):
        usual = round(random.uniform(0.38, 0.4), 3) if section == "first_fade" else mu
        return (at or {}).get((section, point), usual)

    return written(path, sheet(reading).dropna().to_csv(index=False))


def five_sheets(folder, mus=(0.4,) * 5, point=None, readings=(None,) * 5):
    return [
        flat_sheet(folder / f"test_{n}.csv", mu, {point: reading} if point else None, seed=n)
        for n, (mu, reading) in enumerate(zip(mus, readings, strict=True), start=1)
    ]
