import json
import math
import re

import pytest
from pytest import approx

from analysis.models.brakes import BRAKES
from analysis.models.calculator.calculation import calculate
from analysis.models.calculator.design import PLAIN, TYPED, Design, figures_of
from analysis.models.calculator.editing import examples
from analysis.models.devices import DEVICES
from labstore.errors import InputError
from tests.designs import example, results, solved


def test_there_is_an_example_of_every_type():
    assert set(examples()) >= {*BRAKES, *DEVICES}


@pytest.mark.parametrize("name", examples())
def test_an_example_is_a_sound_design(name):
    calculation = calculate(example(name))
    assert calculation.name and calculation.headline
    assert not calculation.warnings
    assert json.loads(json.dumps(calculation.document, allow_nan=False)) == calculation.document


@pytest.mark.parametrize("name", [name for name in examples() if "solve" not in example(name)])
def test_no_result_hides_another(name):
    tables = {table: keys for table, keys in example(name).items() if table in (*TYPED, *PLAIN)}
    parts = Design(tables, "").parts()
    assert len(figures_of(parts)) == sum(len(part.figures) for part in parts)


@pytest.mark.parametrize("name", ["plate", "caliper", "cone", "lever_band", "twin_shoe", "servo"])
def test_any_one_of_force_pressure_and_torque_gives_the_others(name):
    file = example(name, sweep=None)
    first = results(file)
    for key, unit in (("force", "N"), ("max_pressure", "Pa"), ("torque", "Nm")):
        assert results(file, load={"mu": first["mu"], key: f"{first[f'{key}_{unit}']} {unit}"}) == approx(
            first
        )


@pytest.mark.parametrize("name", examples())
def test_any_number_in_any_key_gives_finite_results_or_a_message(name):
    file = example(name, sweep=None, solve=None)
    keys = [(table, key) for table in file if table != "name" for key in file[table] if key != "type"]
    for table, key in keys:
        unit = str(file[table][key]).partition(" ")[2]
        for number in (None, 0, -1, 1e-17, 1e15, 1e300, "nan"):
            changed = {**file[table], key: f"{number} {unit}"}
            if number is None:
                del changed[key]
            try:
                json.dumps(calculate({**file, table: changed}).document, allow_nan=False)
            except InputError as error:
                assert str(error).startswith("design: ")


BAD = [
    (
        "plate",
        {"brake": {"inner_radius": "130 mm"}},
        r"inner_radius \(130 mm\) must be less than outer_radius",
    ),
    ("plate", {"brake": {"inner_radius": "0 mm"}}, "inner_radius must be above 0 under uniform wear"),
    ("plate", {"brake": {"outer_radius": "125 kg"}}, 'brake.outer_radius: "kg" is not a unit of length'),
    ("plate", {"brake": {"outer_radius": 125}}, "brake.outer_radius: 125 has no unit"),
    ("plate", {"brake": {"faces": 1.5}}, "brake.faces: 1.5 is not a whole number"),
    ("plate", {"brake": {"faces": None}}, '"brake.faces" is missing'),
    ("plate", {"brake": {"type": "plates"}}, 'Did you mean "plate"'),
    ("plate", {"brake": {"outer_raduis": "1 m"}}, 'Did you mean "outer_radius"'),
    ("plate", {"brake": {"theory": "uniform"}}, "brake.theory"),
    ("plate", {"load": {"torque": "1 N*m"}}, "force and torque follow from one another"),
    ("plate", {"load": {"force": None}}, "give one of force, max_pressure, torque"),
    ("plate", {"load": {"mu": 35}}, "load.mu: 35 is out of range"),
    ("plate", {"load": {"mu": None}, "lining": None}, '"load.mu" is missing'),
    ("plate", {"load": None}, r"add a \[load\]"),
    ("plate", {"laod": {}}, 'Did you mean "load"'),
    ("plate", {"lining": {"material": "wovn"}}, 'lining.material: .* Did you mean "woven"'),
    ("plate", {"heat": {"mass": "1 kg"}}, "heat: nothing makes any"),
    ("caliper", {"brake": {"pad_diameter": "1 in"}}, 'pad_diameter does not go with pad = "sector"'),
    ("caliper", {"brake": {"angle": None}}, "also needs angle"),
    ("caliper", {"motion": {"time": "3 s"}}, "motion: time follows from the brake"),
    ("caliper", {"heat": {"period": "2 s"}}, "heat.period: one application alone lasts"),
    ("caliper", {"motion": {"slope": "90 deg"}}, "motion: final_speed is never reached"),
    ("cone", {"brake": {"half_angle": "100 deg"}}, "brake.half_angle: .* at most 90"),
    ("twin_shoe", {"brake": {"end_angle": "10 deg"}}, "start_angle .* must be less than end_angle"),
    ("twin_shoe", {"load": {"mu": 0.8}}, "self-locking.*pivot_radius"),
    ("linear_shoe", {"brake": {"shoes": 6}}, "6 shoes of this angle overlap"),
    ("eddy_current", {"motion": {"final_speed": None}}, "final_speed is never reached: at 0 rpm"),
    ("fluid_coupling", {"motion": {"input_speed": "2000 rpm"}}, "input_speed: .* holds for 1480 rpm"),
    ("retarder", {"device": {"torque": "4 kN*m"}}, "torque is out of reach.* 0 N·m to 3200 N·m"),
    ("tabulated", {"device": {"slip_speed": "2500 rpm"}}, "2500 rpm is outside the table"),
    ("tabulated", {"device": {"currents": ["0 A", "2 A"]}}, "torques needs 2"),
    ("hinged_base", {"device": {"belt_angle": "-60 deg"}}, "does not tighten the belt"),
    ("band", {"solve": {"key": "brake.widht"}}, 'solve.key: .* Did you mean "brake.width"'),
    ("band", {"solve": {"target": "torgue"}}, 'solve.target: .* Did you mean "torque"'),
    ("band", {"solve": {"value": "4 kN"}}, 'solve.value: "kN" is not a unit of torque'),
    ("band", {"solve": {"target": "friction_radius", "value": "1 m"}}, "does not change with brake.width"),
    ("band", {"brake": {"angle": None}}, '"brake.angle" is missing'),
    (
        "band",
        {"brake": {"width": "5 mm"}, "solve": {"key": "angle"}},
        "no brake.angle gives a torque of 4 kN",
    ),
    ("cone", {"sweep": {"start": 8}}, "sweep.start: 8 has no unit"),
    ("cone", {"sweep": {"show": ["forse"]}}, 'sweep.show: .* Did you mean "force"'),
]


@pytest.mark.parametrize(
    ("name", "changes", "message"), BAD, ids=[re.sub(r"\W+", "_", row[2]) for row in BAD]
)
def test_bad_input_names_its_key(name, changes, message):
    with pytest.raises(InputError, match=f"^d.toml: .*{message}"):
        calculate(example(name, **changes), "d.toml")


@pytest.mark.parametrize(
    ("name", "changes", "warning"),
    [
        ("twin_shoe", {"load": {"mu": 0.7}, "lining": None}, "self-locking at µ = 0.784, only 12 % above"),
        ("lever_band", {"lining": {"material": "rigid_non_asbestos"}}, "rigid_non_asbestos can reach 0.63"),
        ("plate", {"demand": {"service_factor": 3}}, "It slips: its torque is only 71.4 %"),
        ("cone", {"brake": {"half_angle": "10 deg"}}, "frees itself from a half_angle of 16.7"),
        ("backstop", {"brake": {"lever_ratio": 7}}, "does not hold"),
        (
            "linear_shoe",
            {"load": {"force": "1 kN"}, "motion": {"slope": "-90 deg"}, "solve": None},
            "the load runs back. To hold it takes 306.5 N·m",
        ),
        ("short_shoe", {"brake": {"end_angle": "90 deg"}}, "is not short"),
    ],
)
def test_an_unwise_design_is_warned_of(name, changes, warning):
    assert warning in calculate(example(name, **changes)).document["warnings"][0]


@pytest.mark.parametrize(
    ("name", "unknown", "target", "value"),
    [
        ("twin_shoe", "load.mu", "torque_Nm", 0.38),
        ("twin_shoe", "brake.pivot_radius", "locking_mu", 0.112),
        ("caliper", "heat.mass", "peak_temperature_degC", 7.5),
        ("caliper", "lining.wear_per_energy", "life_applications", 60e-15),
        ("lever_band", "brake.tight_arm", "torque_Nm", 0.025),
        ("centrifugal", "device.width", "safety_factor", 0.022),
    ],
)
def test_solving_finds_a_key_that_was_taken_out(name, unknown, target, value):
    table, key = unknown.split(".")
    unit = {"torque_Nm": "N*m", "peak_temperature_degC": "degC"}.get(target, "")
    wanted = f"{results(example(name, sweep=None))[target]} {unit}"
    found, _ = solved(example(name, sweep=None, **{table: {key: None}}), unknown, target, wanted)
    assert found == approx(value, rel=1e-6, abs=0)


@pytest.mark.parametrize("share", [0.8, 0.99999])
def test_both_inner_radii_are_found_however_close(share):
    most = 2 * 2 * math.pi * 0.35 * 1e6 * 0.125**3 / (3 * math.sqrt(3))
    wish = {"key": "inner_radius", "target": "torque", "value": f"{share * most} N*m"}
    radii = []
    for start in ("10 mm", "120 mm"):
        load = {"force": None, "max_pressure": "1 MPa"}
        document = calculate(example("plate", brake={"inner_radius": start}, load=load, solve=wish)).document
        assert document["results"]["torque_Nm"] == approx(share * most)
        assert len(document["warnings"]) == 1
        radii.append(document["solution"]["inner_radius_m"])
    assert radii[0] < 0.125 / math.sqrt(3) < radii[1]


def test_a_count_is_the_least_that_reaches_the_target():
    document = calculate(example("wet_clutch")).document
    assert document["solution"] == {"key": "brake.faces", "faces": 7}
    assert 1 <= document["results"]["safety_factor"] < 7 / 6
    assert solved(example("wet_clutch"), "faces", "time", "0.3 s")[0] == 10


def test_a_sweep_goes_on_past_self_locking():
    points = calculate(example("lever_band")).document["sweep"]["points"]
    assert [point["mu"] for point in points] == approx([0.2, 0.25, 0.3, 0.35, 0.4, 0.45, 0.5])
    assert points[2]["results"] == approx(results(example("lever_band")))
    assert [len(point["warnings"]) for point in points] == [0, 0, 0, 0, 1, 1, 0]
    assert points[-1]["results"] is None
    assert "self-locking" in points[-1]["problem"]


def test_a_sweep_solves_at_each_value_and_may_supply_its_key():
    plan = {"key": "drum_radius", "start": "200 mm", "end": "400 mm", "points": 2}
    document = calculate(example("band", brake={"drum_radius": None}, sweep=plan)).document
    small, large = (point["solution"]["width_m"] for point in document["sweep"]["points"])
    assert small == approx(4 * large) == document["solution"]["width_m"]
