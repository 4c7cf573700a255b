import pytest

from labstore.catalogue.specifications import store_specification
from procedures.result_keys import ResultKey
from tests.chase_logs import log, saved
from tests.commands import call
from tests.sheets import UNCERTAINTY, flat_sheet, written

HEAD = 'name = "ACME 1"\nprocedure = "j661"\n'
WORN = '[measurements]\nthickness_initial = "6.1 mm"\nthickness_final = "5.8 mm"\n'


def limit(result, **keys):
    return f'[[limits]]\nresult = "{result}"\n' + "".join(f"{key} = {value}\n" for key, value in keys.items())


@pytest.fixture
def analyze(tmp_path):
    def run(text, *options, source=None, rule="simple", setup=""):
        spec = written(tmp_path / "spec.toml", f'{HEAD}decision_rule = "{rule}"\n{text}')
        source = source or flat_sheet(tmp_path / "sheet.csv")
        return call(
            "analyze", source, "--spec", spec, "--setup", written(tmp_path / "s.toml", setup), *options
        )

    return run


@pytest.fixture
def lines(analyze):
    def run(text, **options):
        done = analyze(text, "--json", **options)
        assert done.status in (0, 1), done.err
        found = done.json["specification"]["lines"]
        passed = all(line["verdict"] == "pass" for line in found)
        assert (done.status, done.json["verdict"]) == ((0, "pass") if passed else (1, "fail"))
        return found

    return run


def verdicts(lines):
    return [line["verdict"] for line in lines]


def test_each_line_has_its_verdict_and_a_limit_belongs_to_its_band(lines):
    text = (
        'friction_code = ["ff", "FG"]\n' + limit("normal_mu", min=0.4, max=0.4) + limit("hot_mu", min=0.4001)
    )
    assert verdicts(lines(text)) == ["pass", "pass", "pass", "fail"]
    assert verdicts(lines('friction_code = "FE"')) == ["pass", "fail"]


@pytest.mark.parametrize(("most", "verdict"), [("0.3 mm", "pass"), ("299 um", "fail"), ("0.012 in", "pass")])
def test_a_limit_takes_any_unit(lines, most, verdict):
    assert lines(limit("thickness_loss_m", max=f'"{most}"'), setup=WORN)[1]["verdict"] == verdict


def test_percentages_and_temperatures_are_in_their_keys_units(lines):
    text = limit("thickness_loss_percent", max='"5 %"') + limit("readings.temperature_degC", max='"650 F"')
    _, share, heat = lines(text, setup=WORN)
    assert (share["verdict"], share["max"], share["highest"]) == (
        "pass",
        pytest.approx(5),
        pytest.approx(30 / 6.1),
    )
    assert (heat["verdict"], heat["max"]) == ("pass", pytest.approx(343.333, abs=0.001))


def test_every_chosen_row_must_pass_and_there_must_be_one(lines, tmp_path):
    source = flat_sheet(tmp_path / "dip.csv", at={("second_fade", 350): 0.2})
    sections = ("second_fade", "second_recovery", "wear")
    text = "".join(limit("readings.mu", min=0.3, where=f'{{ section = "{name}" }}') for name in sections)
    _, fade, recovery, wear = lines(text, source=source)
    assert (fade["verdict"], fade["values"], fade["failed"], fade["lowest"]) == ("fail", 10, 1, 0.2)
    assert recovery["verdict"] == "pass"
    assert (wear["verdict"], wear["remark"]) == ("fail", "There is no such row.")


def test_a_result_that_is_not_known_never_passes(lines):
    assert lines(limit("mass_loss_kg", max='"1 kg"'))[1]["remark"] == "Not known."


def test_an_incomplete_test_never_passes(lines, tmp_path):
    source = flat_sheet(tmp_path / "cut.csv", at={("second_fade", 650): None})
    assert verdicts(lines("accept_deviations = true\n" + limit("normal_mu", min=0.1), source=source)) == [
        "fail",
        "pass",
    ]


def test_a_deviating_test_passes_only_where_the_specification_says_so(lines, tmp_path):
    table = log(interval=1)
    table[["Load [lbf]", "Friction force [lbf]"]] *= 0.9
    source, text = saved(table, tmp_path), limit("normal_mu", min=0.1)
    assert verdicts(lines(text, source=source)) == ["fail", "pass"]
    assert verdicts(lines("accept_deviations = true\n" + text, source=source)) == ["pass", "pass"]


def test_a_guard_band_is_the_expanded_uncertainty(lines, tmp_path):
    # With no scatter, U is 0.4 * sqrt(2) * 1 % = 0.00566.
    source = flat_sheet(
        tmp_path / "even.csv", at={("first_fade", point): 0.4 for point in range(200, 551, 50)}
    )
    text = limit("normal_mu", min=0.3943) + limit("normal_mu", min=0.3944) + limit("readings.mu", max=0.405)
    guarded = lines(text, source=source, rule="guard_banded", setup=UNCERTAINTY)
    assert verdicts(guarded) == ["pass", "pass", "fail", "fail"]
    simple = lines(text, source=source, setup=UNCERTAINTY)
    assert verdicts(simple) == ["pass"] * 4
    assert "within the uncertainty" in simple[2]["remark"]


def test_a_guard_banded_code_must_hold_over_the_whole_interval(lines, tmp_path):
    options = {
        "source": flat_sheet(tmp_path / "near.csv", 0.352),
        "rule": "guard_banded",
        "setup": UNCERTAINTY,
    }
    assert lines('friction_code = "FF"', **options)[1]["remark"] == "Within the uncertainty: EE, EF, FE."
    assert verdicts(lines('friction_code = "FF"', **options)) == ["pass", "fail"]
    assert verdicts(lines('friction_code = ["EE", "EF", "FE", "FF"]', **options)) == ["pass", "pass"]


def test_without_an_uncertainty_only_a_lines_own_guard_band_can_pass(lines):
    text = 'friction_code = "FF"\n' + limit("normal_mu", min=0.1)
    text += "".join(limit("thickness_loss_m", max='"0.4 mm"', guard_band=f'"{w} mm"') for w in (0.1, 0.11))
    assert verdicts(lines(text, rule="guard_banded", setup=WORN)) == ["pass", "fail", "fail", "pass", "fail"]


def test_the_terminal_shows_the_rule_and_figures_that_agree_with_the_verdict(analyze, tmp_path):
    done = analyze(limit("normal_mu", max=0.4), source=flat_sheet(tmp_path / "over.csv", 0.40002))
    assert done.status == 1
    assert all(words in done.out for words in ("FAIL", "at most 0.40000", "0.40002", "Simple acceptance"))


def test_one_failure_among_several_sources_fails_the_command(analyze, tmp_path):
    low = flat_sheet(tmp_path / "low.csv", 0.3)
    done = analyze('friction_code = "FF"', flat_sheet(tmp_path / "good.csv"), "--json", source=low)
    assert (done.status, [document["verdict"] for document in done.json]) == (1, ["fail", "pass"])


def test_a_catalogued_specification_is_found_by_name(tmp_path):
    store_specification("ACME", f'{HEAD}decision_rule = "simple"\nfriction_code = "GG"')
    source = flat_sheet(tmp_path / "sheet.csv")
    assert call("analyze", source, "--spec", "ACME").status == 1
    assert "no specification of that name" in call("analyze", source, "--spec", "ACNE").err


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "asks nothing"),
        ('friction_code = "FZ"', "two letters from C to H"),
        (limit("hot_nu", min=0.3), 'limit 1: there is no numeric result "hot_nu". Did you mean "hot_mu"?'),
        (limit("hot_mu"), "give min, max or both"),
        (limit("hot_mu", min=0.5, max=0.4), "min is above max"),
        (limit("hot_mu", minimum=0.5), 'unknown key "minimum"'),
        (limit("hot_mu", min="nan"), "not a number"),
        (limit("hot_mu", min="true"), "should be a number"),
        (limit("hot_mu", min=0.3, guard_band=0.01), "no effect"),
        (limit("hot_mu", min=0.3, where="{ a = 1 }"), "single value"),
        (limit("readings.mu", min=0.3, where="{ sektion = 1 }"), 'Did you mean "section"?'),
        (limit("thickness_loss_m", max=0.3), "has no unit"),
        (limit("thickness_loss_m", max='"3 kg"'), "not a unit of length"),
        (limit("second_fade_percent", max=20), 'Write it as "20 %"'),
    ],
)
def test_a_mistake_in_the_file_is_no_verdict(analyze, text, message):
    done = analyze(text, "--json")
    assert (done.status, done.out) == (2, "")
    assert "spec.toml" in done.err
    assert message in done.err


def test_a_specification_for_another_procedure_is_refused(analyze, tmp_path):
    done = analyze('friction_code = "FF"', "--procedure", "drag", source=saved(log(interval=5), tmp_path))
    assert (done.status, "it is for j661 tests" in done.err) == (2, True)


@pytest.mark.parametrize(
    ("key", "kind"),
    [
        ("stops.energy_J", "energy"),
        ("speed_rad_per_s", "rotational speed"),
        ("distance_m", "distance"),
        ("wear_rate_m3_per_J", "number"),
        ("slope_s_per_m", "number"),
        ("power_W_m2", "number"),
    ],
)
def test_a_compound_unit_is_never_taken_for_its_last_part(key, kind):
    assert ResultKey(key).kind.name == kind
