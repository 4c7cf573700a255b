"""The app as an operator meets it, in Chromium."""

import re
from contextlib import closing
from http.client import HTTPConnection

from playwright.sync_api import expect
from pypdf import PdfReader

from labstore.catalogue.reports import list_reports
from labstore.catalogue.runs import search_runs
from labstore.kinds import MASS
from labstore.opening import open_source
from labstore.recording.reader import Recording
from rig.remote.client import find_runs
from tests.chase_logs import log
from tests.commands import call, wait_until
from tests.ui.app.browsing import Tab
from ui.app.bench.watching import DOUBLE_CLICK
from ui.app.logins import add_login
from ui.app.refreshing import REFRESH

SCRIPT = """
from procedures import Apply, Measure, own_procedure

apply = Apply(load="300 N", speed="300 rpm", on="30 s")
procedure = own_procedure("Short", lambda _: [apply, Measure("mass", "Weigh it", unit="g"), apply])
"""
MARKUP = "<b>Lot</b> **7** ![x](http://127.0.0.1:9/x.png)"


def first_page(pdf):
    return " ".join(PdfReader(pdf).pages[0].extract_text().split())


def handshake(server, origin):
    line = HTTPConnection("127.0.0.1", server.port)
    upgrade = {"Connection": "Upgrade", "Upgrade": "websocket", "Origin": origin}
    upgrade |= {"Sec-WebSocket-Version": "13", "Sec-WebSocket-Key": "A" * 22 + "=="}
    with closing(line):
        line.request("GET", "/_stcore/stream", headers=upgrade)
        return line.getresponse().status


def test_only_its_own_pages_connect_and_a_second_app_is_refused(server):
    assert handshake(server, server.url) == 101
    assert handshake(server, "http://localhost:1") == 403  # Streamlit alone would admit it
    assert "is in use" in call("ui", "--port", server.port).err


def test_from_a_sample_to_a_downloaded_pdf(tab):
    tab.open().click("Open a sample")
    tab.sees("CONFORMING")
    tab.click("Report")
    tab.click("Make the sample's report")
    pdf = tab.download("Download the PDF")
    assert "Friction code FF" in first_page(pdf)
    assert "SIMULATED" in first_page(pdf)
    assert list_reports().rows == []


def test_a_refresh_that_arrives_after_a_change_of_page_leaves_the_new_page_standing(tab):
    tab.lag(1.5 * REFRESH).open().click("Open a sample")
    tab.sees("CONFORMING")
    tab.page.wait_for_timeout(2000 * REFRESH)
    assert tab.button("Report").is_visible()


def test_start_reload_answer_finish_and_issue(tab, home):
    (home / "procedures").mkdir()
    (home / "procedures" / "short.py").write_text(SCRIPT)
    tab.open().choose("Procedure", "short.py")
    tab.fill("Operator", MARKUP)
    tab.page.get_by_role("textbox", name="Specimen").fill("Pad 7")  # and neither Enter nor Tab
    tab.button("Start the test").dblclick()
    tab.sees("Hands clear")
    tab.open("models").sees("is waiting: Weigh it")
    tab.click("Show it")
    tab.fill("The value", "7.5")
    tab.page.wait_for_timeout(1000 * DOUBLE_CLICK)
    tab.click("Hands clear")
    tab.sees("has no unit")
    tab.fill("The value", "7.5 g")
    tab.click("Hands clear")
    tab.sees("Every step ran")
    (run,) = find_runs(ended=True)
    assert open_source(run.run_id).measured("mass", MASS) == [0.0075]
    assert open_source(run.run_id).setup.specimen.name == "Pad 7"

    tab.click("Open the results")
    tab.sees(MARKUP)
    tab.click("Report")
    tab.button("Issue").dblclick()
    pdf = tab.download("Download the PDF")
    (issued,) = list_reports().rows
    assert issued.report.number in first_page(pdf)

    tab.switch_to("Verify")
    tab.upload({"name": "report.pdf", "mimeType": "application/pdf", "buffer": pdf.read_bytes()})
    tab.sees("The results recompute")
    tab.upload({"name": "changed.pdf", "mimeType": "application/pdf", "buffer": pdf.read_bytes() + b"%"})
    tab.sees("The PDF was changed")


def test_a_run_outlives_the_app_and_stops_from_any_page(tab, server):
    tab.open().choose("Speed of the simulation", "Real time")
    tab.click("Start the test")
    tab.sees("Elapsed")
    (run,) = find_runs()

    second = Tab(tab.page.context, server.url).open("?new=1")
    second.click("Start the test")
    second.sees(f"is running {run.run_id}")
    second.page.close()

    tab.button("Pause").dblclick(delay=60)
    tab.sees("PAUSED")
    tab.page.wait_for_timeout(1000 * DOUBLE_CLICK)
    assert run.state()["paused"]
    tab.click("Resume")
    wait_until(lambda: run.state()["activity"] == "testing")

    server.kill()
    tab.sees("STALE")
    assert run.state()["status"] == "running"
    server.start()
    tab.open().sees(run.run_id)
    expect(tab.page.get_by_text("STALE")).to_be_hidden()

    tab.page.get_by_role("link", name="Models").click()
    tab.sees("Peak pressure")
    tab.page.mouse.wheel(0, 3000)
    expect(tab.button("STOP")).to_be_in_viewport()
    tab.button("STOP").hover()
    expect(tab.button("STOP")).to_have_css("background-color", "rgb(179, 38, 30)")
    tab.click("STOP")
    tab.sees("ABORTED")
    tab.click("Dismiss")
    expect(tab.page.get_by_text("ABORTED")).to_be_hidden()
    state = run.wait(90)
    assert Recording(open_source(run.run_id).path).status == state["status"] == "aborted"
    assert len(find_runs(ended=True)) == 1


def test_importing_a_file_with_decimal_commas_and_saving_its_mapping(tab, home, tmp_path):
    table = log(interval=1.0).rename(columns={"Load [lbf]": "Kanal 3"})
    table.to_csv(
        tmp_path / "Prüfung.csv", sep=";", decimal=",", index=False, encoding="cp1252", float_format="%.2f"
    )
    tab.open("import").upload(tmp_path / "Prüfung.csv")
    tab.choose("Procedure", "J661")
    tab.sees(re.compile("^Prüfung.csv: no column for normal_force"))
    tab.choose("Meaning of Kanal 3", "load")
    tab.sees("has no unit")
    tab.fill("Unit of Kanal 3", "lbf")
    tab.sees("CONFORMING")
    tab.fill("Save all this", "../old machine")
    tab.click("Save")
    tab.sees("Saved.")
    tab.click("Import it")
    tab.sees("Raw traces")
    (run,) = search_runs().rows
    (mapping,) = (home / "setups").iterdir()
    for arguments in ([run.id], [tmp_path / "Prüfung.csv", "--setup", mapping]):
        assert call("analyze", *arguments, "--json").json["results"]["friction_code"] == "FE"


def test_dragging_across_a_trace_zooms_to_its_samples(tab):
    tab.open("runs?run=sample:j661_organic").switch_to("Raw traces")
    area = tab.page.get_by_role("tabpanel", name="Raw traces").locator(".nsewdrag").first
    mouse, times = tab.page.mouse, "document.querySelector('.js-plotly-plot')?._fullData?.[0].x"

    def shows_less_than(seconds):
        return tab.page.evaluate(f"() => {times}?.at(-1) - {times}?.[0] < {seconds}")

    def drag_zooms():
        """Plotly may draw the chart anew under the mouse, and then the drag is lost."""
        area.hover(position={"x": 300, "y": 40})
        if not shows_less_than(200) and (box := area.bounding_box()):
            mouse.down()
            mouse.move(box["x"] + 320, box["y"] + 40, steps=4)
            mouse.up()
            tab.settle()
        return shows_less_than(200)

    area.hover()
    assert not shows_less_than(200)
    wait_until(drag_zooms)


def test_with_a_login_nothing_shows_without_it_and_it_survives_a_reload(tab, server):
    add_login("night shift", "a long password")
    server.kill()
    server.start()
    tab.open("lab")
    for password, answer in (("not the password", "do not match"), ("a long password", "Identity and units")):
        expect(tab.page.get_by_text("The data folder")).to_have_count(0)
        tab.fill("Name", "night shift")
        tab.page.locator("input[type=password]").fill(password)
        tab.click("Sign in")
        tab.sees(answer)
    wait_until(
        lambda: any(cookie["name"] == "frictionbench_session" for cookie in tab.page.context.cookies())
    )
    tab.open("lab").click("Sign out")
    expect(tab.button("Sign in")).to_be_visible()
