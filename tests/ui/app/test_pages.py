"""Every page, empty and full, run by Streamlit's own test harness."""

import re
from datetime import timedelta
from html import unescape
from types import SimpleNamespace

import numpy as np
import pytest
from streamlit.testing.v1 import AppTest

from labstore.catalogue.calibrations import calibrations_in_force
from labstore.catalogue.reports import list_reports
from labstore.catalogue.runs import search_runs
from labstore.errors import InputError
from labstore.exhibits import Chart, Scale, Series
from labstore.kinds import RATIO, TEMPERATURE, UnitSystem
from labstore.lab import load_lab
from labstore.opening import open_source
from labstore.recording.reader import Recording
from procedures.calibration.in_force import today
from procedures.importing import import_test
from procedures.j661.code import HOT_POINTS, NORMAL_POINTS
from procedures.registry import built_in_names
from procedures.running.playback import Playback
from procedures.steps.groups import section_title
from sample_data import SAMPLES, sample
from tests.chase_logs import saved, sheet, true_mu
from ui.app.bench.instruments import charts_of
from ui.app.bench.strip_charts import svg_of
from ui.app.charts import figure_of
from ui.app.logins import LOGIN_REQUIRED, add_login, is_right_password
from ui.app.places import PAGES
from ui.app.server import Https, server_options


def page(name, state=(), **query):
    app = AppTest.from_string(
        f"from ui.app.screens.{name} import show_page\nshow_page()", default_timeout=120
    )
    app.query_params.update(query)
    for key, value in dict(state).items():
        app.session_state[key] = value
    return app.run()


def on_tab(app, key, tab):
    """The harness forgets which tab is open."""
    app.session_state[key] = tab
    return app.run()


def words(app):
    assert not app.exception, app.exception[0].stack_trace
    html = " ".join(element.proto.body for element in app.get("html"))
    return " ".join(unescape(re.sub(r"<[^>]*>", " ", html)).split())


def widget(widgets, label):
    return next(one for one in widgets if one.label == label)


@pytest.fixture
def lot(tmp_path):
    """Five imported log sheets of one lot."""
    for number in range(5):
        path = saved(sheet(lambda s, t, n=number: true_mu(s, t) + 0.002 * n**2), tmp_path, f"{number}.csv")
        import_test(path, {"specimen": {"name": f"S{number}", "material": "M", "lot": "L"}}, procedure="j661")
    return [run.id for run in search_runs().rows]


@pytest.mark.parametrize("name", PAGES)
def test_an_empty_page_shows_no_problem(name):
    shown = words(page(name))
    assert shown
    assert "✕" not in shown


@pytest.mark.parametrize("name", SAMPLES)
def test_every_view_of_every_sample(name):
    run_id = f"sample:{name}"
    app = page("runs", run=run_id)
    assert "SIMULATED" in words(app)
    for tab in [tab.label for tab in app.tabs]:
        app.session_state[f"view {run_id}"] = tab
        assert "✕" not in words(app.run()), tab


@pytest.mark.parametrize("run_id", ["../..", "/etc", "sample:../tests"])
def test_an_address_cannot_name_a_path(run_id):
    assert "There is no run" in page("runs", run=run_id).exception[0].message


def test_each_simulated_rig_offers_a_procedure_that_it_can_run():
    app = page("bench")
    for place in range(len(app.selectbox(key="rig").options)):
        app.selectbox(key="rig").select_index(place).run()
        assert "Every step is within" in words(app)
        assert len(widget(app.selectbox, "Procedure").options) == len(built_in_names())


def test_a_setting_beyond_the_limits_cannot_be_started():
    app = page("bench")
    widget(app.text_input, "Load from the baseline on").set_value("500 lbf").run()
    assert "beyond the rig's limit" in words(app)
    assert app.button(key="start").disabled


def test_a_second_click_on_stop_cannot_land_on_another_machines(monkeypatch):
    running = [SimpleNamespace(run_id=rig, rig=rig, began=-age) for age, rig in enumerate(("Dyno", "Chase"))]
    running[1].abort = lambda _: running.pop()
    monkeypatch.setattr("ui.app.stopping.find_runs", lambda: running)
    monkeypatch.setattr("ui.app.stopping._PLACE_KEPT", np.inf)
    script = "from ui.app import stopping\nstopping.show_stop_buttons(stopping.find_runs(), None)"
    app = AppTest.from_string(script, default_timeout=120).run().button(key="stop-Chase").click().run()
    assert [(one.label, one.disabled) for one in app.button] == [
        ("■ STOP Dyno", False),
        ("■ STOP Chase", True),
    ]


def test_runs_are_found_by_search(lot):
    app = page("runs")
    app.text_input(key="search").set_value("s3").run()
    assert re.findall(r"\bS\d\b", words(app)) == ["S3"]


def test_an_earlier_specimen_fills_in_its_material_and_lot(lot):
    app = page("bench")
    app.selectbox(key="bench known").select("S3 · M · L").run()
    assert [app.text_input(key=f"bench {field}").value for field in ("name", "material", "lot")] == [
        "S3",
        "M",
        "L",
    ]


def test_a_typed_log_sheet_gives_its_code_and_leaves_the_next_sheet_empty(monkeypatch):
    monkeypatch.setattr("ui.app.importing.log_sheet.go_to", lambda *_, **__: None)
    tab = "import", "Type a J661 log sheet"
    typed = {
        f"{section_title(section)} at {point} °F 0": "0,35" for section, point in NORMAL_POINTS + HOT_POINTS
    }
    app = page("importing", dict([tab]) | typed)
    assert "Friction code EE" in words(app)
    widget(app.button, "Import it").click()
    on_tab(on_tab(app, *tab), *tab)
    assert len(search_runs().rows) == 1
    assert {field.value for field in app.text_input} == {""}


@pytest.mark.parametrize("slip", ["35", "nan", "-0.3"])
def test_a_slip_in_a_log_sheet_shows_at_once(slip):
    app = page("importing", {"import": "Type a J661 log sheet", "First fade at 200 °F 0": slip})
    assert f'"{slip}" is no µ' in words(app)


def test_a_saved_setup_keeps_its_specimen_and_says_where_it_does_not_fit(home):
    (home / "setups").mkdir()
    (home / "setups" / "old.toml").write_text(
        'procedure = "drag"\n[channels]\ntemperature = "T1"\n[specimen]\ncustomer = "Acme"\n'
    )
    app = page("importing")
    app.selectbox(key="import setup").select("old.toml")
    app.file_uploader[0].set_value(("log.csv", b"mu,Speed\n" + b"0.3,9\n0.31,9\n-1,9\n" * 20, "text/csv"))
    assert "column for temperature is not in this file" in words(app.run())
    widget(app.text_input, "Rate, if it has no time").set_value("10 Hz")
    widget(app.text_input, "What it writes for no value").set_value("-1")
    app.text_input(key="import name").set_value("Pin 1")
    assert "0.305" in words(app.run())
    widget(app.button, "Import it").click().run()  # although Speed has no unit
    specimen = open_source(search_runs().rows[0].id).setup.specimen
    assert (specimen.name, specimen.customer) == ("Pin 1", "Acme")


def test_five_tests_qualify_and_their_report_is_issued_revised_and_verified(lot, monkeypatch):
    opened = {}
    monkeypatch.setattr("ui.app.screens.reports.go_to", lambda _, **query: opened.update(query))
    app = page("reports", {"reports": "Five-test qualification", "five tests": lot})
    assert "PASS" in words(app)
    app.button(key="issue qualification").click()
    assert "is ready" in words(on_tab(app, "reports", "Five-test qualification"))
    number = list_reports().rows[0].report.number

    app = page("reports", {f"report {number}": "Revise"}, report=number)
    assert widget(app.button, "Issue the revision").disabled
    widget(app.text_input, "Why it is revised").set_value("The approver was missing.")
    widget(on_tab(app, f"report {number}", "Revise").button, "Issue the revision").click()
    on_tab(app, f"report {number}", "Revise")
    assert opened == {"report": f"{number}-R1"}
    app = page("reports", {f"report {number}": "Verify"}, report=number)
    assert f"superseded ! SUPERSEDED Use {number}-R1" in words(app)
    assert "Revise" not in [tab.label for tab in app.tabs]


def test_an_approval_does_not_carry_over_to_another_test(lot):
    app = page("reports", run=lot[0])
    widget(app.text_input, "Approved by").set_value("The head of the lab").run()
    widget(app.selectbox, "Test").set_value(lot[1]).run()
    assert widget(app.text_input, "Approved by").value == ""


def test_lots_are_compared_and_charted_one_procedure_at_a_time(lot, tmp_path):
    assert "S4" in words(page("compare", {"run comparison": lot}))
    for name, heading in (("pin.csv", "mu"), ("no_result.csv", "Temperature [degC]")):
        (tmp_path / name).write_text(f"Time [s],{heading}\n0,0.3\n1,0.31\n2,0.3\n")
        import_test(tmp_path / name, {"specimen": {"material": "M"}}, procedure="drag")
    chosen = {"compare": "Control charts", "material trend": ["M"], "procedure trend": "j661"}
    shown = words(page("compare", chosen))
    assert "Normal µ" in shown
    assert "have no result, and are left out" in shown


def test_a_specimen_with_a_faulty_measurement_is_not_half_saved():
    app = page("lab", {"lab": "Specimens"})
    widget(app.text_input, "Name").set_value("Pad 7")
    widget(app.text_input, "Values with units").set_value("6.1")
    widget(app.button, "Save").click()
    assert re.search("no specimens yet.*has no unit", words(on_tab(app, "lab", "Specimens")))


def test_every_example_design_survives_its_form():
    app = page("models")
    for place in range(len(app.selectbox[0].options)):
        app.selectbox[0].select_index(place).run()
        assert "✕" not in words(app), app.selectbox[0].value


def test_the_labs_identity_is_saved():
    app = page("lab")
    widget(app.text_input, "The lab's name").set_value("Prüflabor")
    widget(app.radio, "Units").set_value(UnitSystem.US)
    widget(app.button, "Save").click().run()
    assert (load_lab().name, load_lab().units) == ("Prüflabor", "us")


def test_a_calibration_is_fitted_and_stored():
    tab = "lab", "New calibration"
    app = page("lab", dict([tab]))
    widget(app.date_input, "Calibrated on").set_value(today())
    widget(app.date_input, "Due on").set_value(today() + timedelta(days=365))
    widget(app.selectbox, "Input").set_value("normal_force")
    for label, text in (("Sensor", "Cell 1"), ("Certificate", "C-1"), ("Uncertainty, of reading", "0.2 %")):
        widget(app.text_input, label).set_value(text)
    app.text_area[0].set_value("0 N; 0 N\n400 N; 404 N\n800 N; 808 N")
    widget(on_tab(app, *tab).button, "Store this calibration").click()
    assert "Stored" in words(on_tab(app, *tab))
    assert calibrations_in_force()[0].coefficients == pytest.approx([0, 1 / 1.01], abs=1e-9)
    assert "Cell 1" in words(page("lab", {"lab": "Sensors and calibrations"}))


def test_a_replay_passes_through_the_test_and_ends():
    playback = Playback(Recording(sample("j661_organic")))
    playback.advance(600)
    state = playback.state()
    assert (state["section"], state["status"]) == ("burnish", "running")
    assert state["time_s"] == pytest.approx(600, abs=1)
    playback.advance(1e5)
    assert playback.state()["status"] == "complete"
    assert playback.history()["temperature.max"].max() == pytest.approx(344, abs=4)
    assert 0.3 < np.nanmin(playback.history()["mu"]) < np.nanmax(playback.history()["mu"]) < 0.5
    assert "SIMULATED" in words(page("bench", replay="sample:j661_organic"))


def test_the_last_minutes_axes_stand_still_between_applications():
    whole = {"time": [0, 60], "mu": [0.4, np.nan], "normal_force.max": [600, 1]}
    at_rest = {"time": [59, 60], "mu": [np.nan, np.nan], "normal_force": [1, -1]}
    chart = charts_of(at_rest, whole)[0]
    assert (chart.y.span, chart.right.span) == ((0, 0.5), (0, 600))


def test_a_live_chart_puts_its_points_where_its_axes_say():
    span = Scale("", RATIO, span=(0.0, 1.0))
    line = Series("", [0.0, 0.5, 0.7, 1.0], [0.0, 0.5, np.nan, 1.0])
    assert 'd="M42.0 292.0 229.0 169.0h0M416.0 46.0h0"' in svg_of(
        Chart("", span, span, [line]), UnitSystem.SI
    )


def test_a_chart_is_in_the_readers_units_and_its_labels_stay_text():
    series = Series('<a href="x">lot</a>', [100.0], [0.4])
    (trace,) = figure_of(Chart("", Scale("T", TEMPERATURE), Scale("µ", RATIO), [series]), UnitSystem.US, 300)[
        "data"
    ]
    assert trace["x"] == pytest.approx([212])
    assert "<" not in trace["name"]


def test_a_file_that_is_no_certificate_is_refused(tmp_path):
    (path := tmp_path / "server.pem").write_text("Not yet")
    with pytest.raises(InputError, match="not a certificate and its key"):
        server_options("127.0.0.1", 8501, Https(path, path))


def test_damaged_logins_admit_nobody_and_say_so(home, monkeypatch):
    monkeypatch.setenv(LOGIN_REQUIRED, "1")
    (home / "logins.json").write_text('{"day shift": 1}')
    app = AppTest.from_string("from ui.app.frame import show_app\nshow_app()", default_timeout=120).run()
    widget(app.button, "Sign in").click()
    assert "the file is damaged" in words(app.run())


def test_it_is_not_served_on_a_network_without_a_login(home):
    assert server_options("127.0.0.1", 8501, None)["browser.gatherUsageStats"] is False
    with pytest.raises(InputError, match="needs a login"):
        server_options("0.0.0.0", 8501, None)
    add_login("day shift", "a long password")
    assert server_options("0.0.0.0", 8501, None)["server.address"] == "0.0.0.0"
    assert "a long password" not in (home / "logins.json").read_text()
    assert [is_right_password("day shift", word) for word in ("a long password", "")] == [True, False]
