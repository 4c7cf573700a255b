"""Pin on disc: wear volumes against integration and against weighing."""

import math

import numpy as np
import pytest

from labstore.errors import InputError
from labstore.exhibits import text_of
from procedures import scars
from procedures.evaluation import evaluate
from procedures.running.runner import Runner
from procedures.scripts import plan_of
from rig.loading import load_rig
from sample_data import sample

LOST_A_CUBIC_MM = {"pin_mass_initial": "4.108 g", "pin_mass_final": "4.100 g", "pin_density": "8 g/cm^3"}


def from_a_log(folder, measurements, head='sliding_radius = "20 mm"'):
    """100 s at 50 rpm under 20 N, with mu 0.4."""
    rows = "".join(f"{second},50,20,{8 + 0.01 * (-1) ** second}\n" for second in range(101))
    (folder / "log.csv").write_text(f"Time (s),Speed (rpm),Load (N),Friction force (N)\n{rows}", "utf-8")
    table = "\n".join(f'{name} = "{value}"' for name, value in measurements.items())
    (folder / "setup.toml").write_text(f"{head}\n[measurements]\n{table}", encoding="utf-8")
    return evaluate(folder / "log.csv", "g99", folder / "setup.toml")


def said(evaluation):
    return " ".join(map(text_of, evaluation.warnings))


def run(folder, settings, material=None):
    Runner(plan_of("g99", settings), load_rig("sim:tribometer", material=material)).run(folder)
    return evaluate(folder)


@pytest.mark.parametrize(("size", "error"), [(0.5e-3, 0.002), (3e-3, 0.04)])
def test_the_formulas_agree_with_integration(size, error):
    across = np.linspace(0, size / 2, 20_001)
    depth = np.sqrt(5e-3**2 - across**2) - math.sqrt(5e-3**2 - size**2 / 4)
    cap = np.trapezoid(2 * math.pi * across * depth, across)
    groove = 2 * np.trapezoid(depth, across) * 2 * math.pi * 0.016
    assert scars.exact_pin_volume(size, 5e-3) / cap == pytest.approx(1, abs=1e-6)
    assert scars.exact_disc_volume(size, 5e-3, 0.016) / groove == pytest.approx(1, abs=1e-6)
    assert scars.pin_volume(size, 5e-3) / cap == pytest.approx(1, abs=error)
    assert scars.disc_volume(size, 5e-3, 0.016) / groove == pytest.approx(1, abs=error)


def test_another_machines_log_with_a_scar_and_a_weighing(tmp_path):
    weighed = {"disc_mass_initial": "50.0100 g", "disc_mass_final": "50.0073 g", "disc_density": "2.7 g/cm^3"}
    evaluation = from_a_log(tmp_path, {"pin_end_radius": "3 mm", "pin_scar_diameter": "1 mm", **weighed})
    results, distance = evaluation.results, 2 * math.pi * 0.02 * 50 * 100 / 60
    assert results["mean_mu"] == pytest.approx(0.4, abs=1e-4)
    assert results["pin"]["volume_m3"] * 1e9 == pytest.approx(math.pi / 192)
    assert results["disc"]["volume_m3"] * 1e9 == pytest.approx(1)
    assert results["disc"]["specific_rate_m3_per_Nm"] * 1e9 == pytest.approx(1 / (20 * distance))
    assert evaluation.conformance == "unchecked"


def test_what_was_not_measured_is_null(tmp_path):
    evaluation = from_a_log(tmp_path, {"pin_end_radius": "3 mm", "track_width": "1 mm"}, head="")
    assert set(evaluation.results["pin"].values()) == set(evaluation.results["disc"].values()) == {None}
    assert "sliding_radius" in said(evaluation)


@pytest.mark.parametrize(
    ("measurements", "warning"),
    [
        ({"pin_scar_diameter": "1 mm", "track_width": "1 mm"}, "both overstate"),
        ({"pin_scar_diameter": "4 mm"}, "too large for its formula"),
        ({"pin_scar_diameter": "7 mm"}, "gives no volume"),
        ({"pin_mass_initial": "4.1000 g", "pin_mass_final": "4.1002 g"}, "gained 0.0002 g"),
        ({"pin_scar_diameter": "1 mm", **LOST_A_CUBIC_MM}, "by scar and by mass disagree"),
    ],
)
def test_a_doubtful_volume_is_warned_of(tmp_path, measurements, warning):
    assert warning in said(from_a_log(tmp_path, {"pin_end_radius": "3 mm", **measurements}))


def test_a_negative_scar_is_refused(tmp_path):
    with pytest.raises(InputError, match="track_width is negative"):
        from_a_log(tmp_path, {"track_width": "-1 mm"})


def test_the_scar_and_the_balance_agree_on_the_simulator(tmp_path):
    evaluation = run(
        tmp_path / "run", {"load": "40 N", "sliding_speed": "0.5 m/s", "distance": "400 m"}, "soft_disc"
    )
    disc = evaluation.results["disc"]
    assert evaluation.conformance == "conforming"
    assert disc["volume_by_scar_m3"] / disc["volume_by_mass_m3"] == pytest.approx(1, abs=0.02)
    assert evaluation.results["pin"]["volume_m3"] == 0


def test_a_track_that_is_not_where_the_schedule_has_it_deviates(tmp_path):
    evaluation = run(tmp_path / "run", {"distance": "10 m", "track_radius": "10 mm"})
    assert [deviation.topic for deviation in evaluation.deviations] == ["distance"]


def test_the_sample():
    evaluation = evaluate(sample("g99"))
    assert (evaluation.conformance, evaluation.origin) == ("conforming", "simulated")
    assert evaluation.results["steady_mu"] == pytest.approx(0.58, abs=0.002)
    assert evaluation.results["distance_m"] == pytest.approx(1000, rel=0.002)


def test_no_scar_is_no_wear_whatever_the_radii(tmp_path):
    assert from_a_log(tmp_path, {"track_width": "0 mm"}, head="").results["disc"]["volume_m3"] == 0
