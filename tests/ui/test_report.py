import pytest
from pypdf import PdfReader

from sample_data import sample
from tests.chase_logs import log, saved, sheet
from tests.commands import call


@pytest.fixture
def report(tmp_path):
    def make(source, *options):
        done = call("report", source, "--procedure", "j661", "--out", tmp_path / "report.pdf", *options)
        assert done.status == 0, done.err
        return PdfReader(tmp_path / "report.pdf").pages

    return make


def text(page):
    return " ".join(page.extract_text().split())


def test_page_one_answers_and_every_page_is_stamped_and_numbered(report):
    pages = report(sample("j661_organic"))
    assert all(
        word in text(pages[0])
        for word in ("Friction code FF", "Normal µ 0.418", "CONFORMING", "Report number")
    )
    for number, page in enumerate(pages, start=1):
        assert "SIMULATED" in text(page)
        assert f"page {number} of {len(pages)}" in text(page)
        assert not page.images
        assert all("/FontFile2" in font["/FontDescriptor"] for font in page["/Resources"]["/Font"].values())


def test_a_deviating_test_is_marked_on_every_page(report, tmp_path):
    table = log()
    table[["Load [lbf]", "Friction force [lbf]"]] *= 0.9
    pages = report(saved(table, tmp_path))
    assert all("DEVIATING TEST" in text(page) and "SIMULATED" not in text(page) for page in pages)
    assert "10.0 % under" in " ".join(map(text, pages))


def test_an_incomplete_test_has_a_report_but_no_code(report, tmp_path):
    assert "none: the test is incomplete" in text(report(saved(log()[:5000], tmp_path))[0])


def test_names_print_as_typed(report, tmp_path, home):
    name, lab = "Bremsbeläge <b>Ω</b> & Тормоз &amp; Łódź", "Εργαστήριο <font size=90> Côté"
    (tmp_path / "setup.toml").write_text(
        f'[specimen]\nname = "{name}"\nnotes = "{"long " * 3000}"', encoding="utf-8"
    )
    (home / "lab.toml").write_text(f'name = "{lab}"', encoding="utf-8")
    printed = " ".join(map(text, report(saved(sheet(), tmp_path), "--setup", tmp_path / "setup.toml")))
    assert name in printed
    assert lab in printed


def test_letter_paper_and_us_units(report):
    pages = report(sample("j661_fading"), "--paper", "letter", "--units", "us")
    assert list(pages[0].mediabox)[2:] == [612, 792]
    assert "Drum temperature [°F]" in text(pages[0])
    assert "load 150 lbf" in " ".join(map(text, pages))
