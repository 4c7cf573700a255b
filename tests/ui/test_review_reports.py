import pytest
from pypdf import PdfReader

from procedures.licensed import record_check
from sample_data import sample
from tests.commands import call
from tests.sheets import UNCERTAINTY, five_sheets, flat_sheet, written

SPEC = 'name = "ACME <b>1"\nprocedure = "j661"\ndecision_rule = "simple"\nfriction_code = "FF"\n'


@pytest.fixture
def issue(tmp_path):
    """The text of each page of a report that has been issued and verified."""

    def run(*arguments, status=0):
        out = tmp_path / "report.pdf"
        done = call(*arguments, "--out", out, "--json")
        assert done.status == status, done.err
        assert done.json["report"]["number"]
        verified = call("verify", out)
        assert verified.status == 0, verified.out + verified.err
        return [" ".join(page.extract_text().split()) for page in PdfReader(out).pages]

    return run


def test_a_failed_qualification_with_a_simulated_test(issue, tmp_path):
    sheets = five_sheets(tmp_path, point=("second_fade", 350), readings=[0.4, 0.2, 0.4, 0.4, 0.4])
    pages = issue("qualify", *sheets[:4], sample("j661_organic"), status=1)
    assert all(
        words in pages[0] for words in ("Verdict FAIL", "Friction code FF", "MIXED DATA", "test 2 at 350")
    )
    assert all("SIMULATED" in page for page in pages)


def test_a_refused_qualification_writes_nothing(tmp_path, home):
    sheets = five_sheets(tmp_path)
    assert call("qualify", *sheets[:4], sheets[0], "--out", tmp_path / "report.pdf").status == 2
    assert not list(home.iterdir())
    assert not (tmp_path / "report.pdf").exists()


def test_page_one_has_the_uncertainty_and_the_doubt_of_the_class(issue, tmp_path):
    source, setup = flat_sheet(tmp_path / "near.csv", 0.352), written(tmp_path / "setup.toml", UNCERTAINTY)
    page = issue("report", source, "--procedure", "j661", "--setup", setup)[0]
    assert "0.3520 ± 0.00" in page
    assert "F, but E is within the uncertainty" in page
    assert "not evaluated" in issue("report", source, "--procedure", "j661")[0]


def test_a_specifications_verdict_is_on_page_one(issue, tmp_path):
    spec, low = written(tmp_path / "spec.toml", SPEC), flat_sheet(tmp_path / "low.csv", 0.3)
    pages = issue("report", low, "--spec", spec, status=1)
    assert "FAIL The test does not meet ACME <b>1" in pages[0]
    assert "Simple acceptance" in " ".join(pages)
    both = issue("report", flat_sheet(tmp_path / "good.csv"), low, "--spec", spec, status=1)
    assert "ACME <b>1 is not met by test 2" in both[0]


def test_report_compares_any_sources(issue, tmp_path):
    cut = flat_sheet(tmp_path / "cut.csv", at={("second_fade", 650): None})
    pages = issue("report", cut, cut, sample("j661_organic"), "--procedure", "j661")
    assert "Comparison of runs" in pages[0]
    assert all("INCOMPLETE" in page for page in pages)


def test_folders_are_compared_and_charted(issue, tmp_path):
    old, new = tmp_path / "old", tmp_path / "new"
    five_sheets(old, [0.400, 0.402, 0.399, 0.401, 0.400])
    five_sheets(new, [0.42, 0.421, 0.419, 0.422, 0.423])
    assert "2: new 5 0.4210" in issue("compare", old, new, "--by", "folder", "--procedure", "j661")[0]
    spec = written(tmp_path / "spec.toml", SPEC)
    pages = issue("trend", old, new, "--baseline", 5, "--spec", spec)
    assert all(words in pages[0] for words in ("SIGNALS", "Cpk", "beyond a control limit"))
    assert "Simple acceptance" in " ".join(pages)


def test_each_file_keeps_its_own_setup_and_procedure(issue, tmp_path):
    for lot, mu in (("7", 0.40), ("8", 0.42)):
        five_sheets(tmp_path / "archive" / lot, [mu] * 2, readings=[None] * 2)
        written(tmp_path / "archive" / lot / "setup.toml", f'[specimen]\nlot = "{lot}"')
    written(tmp_path / "archive" / "drag.csv", "Time [s],mu\n" + "".join(f"{n},0.2\n" for n in range(50)))
    written(tmp_path / "archive" / "drag.toml", 'procedure = "drag"\n[specimen]\nlot = "7"')
    pages = issue(
        "compare", tmp_path / "archive", "--by", "lot", "--procedure", "j661", "--operator", "Day shift"
    )
    assert all(words in pages[0] for words in ("2: 8 2 0.4200", "PROCEDURES", "Operator Day shift"))


def test_a_specification_does_not_turn_a_recording_into_another_test(tmp_path):
    spec = written(tmp_path / "spec.toml", SPEC)
    done = call("report", sample("g99"), "--spec", spec, "--out", tmp_path / "report.pdf")
    assert (done.status, "is for j661 tests, not for g99" in done.err) == (2, True)


def test_a_label_that_is_longer_than_a_page_is_printed(issue, tmp_path):
    limit = f'[[limits]]\nresult = "hot_mu"\nmin = 0.3\nlabel = "{"word " * 1500}end"'
    spec = written(tmp_path / "spec.toml", SPEC + limit)
    assert "word end" in " ".join(issue("report", flat_sheet(tmp_path / "a.csv"), "--spec", spec))


def test_a_qualification_gives_the_labs_check_of_the_procedure(issue, tmp_path):
    record_check("j661", "SAE J661 (2021)", "QA")
    text = " ".join(issue("qualify", *five_sheets(tmp_path)))
    assert "against its copy of SAE J661 (2021)" in text
    assert "licensed copy" not in text


def test_a_checked_procedure_is_nowhere_called_unconfirmed(issue):
    record_check("j661", "SAE J661 (2021)", "QA")
    text = " ".join(issue("report", sample("j661_organic")))
    assert ("unconfirmed" in text, "-style" in text, "checked by the lab" in text) == (False, False, True)


def test_a_pad_beyond_its_registered_values_fails_on_page_one_and_in_a_comparison(issue, tmp_path):
    setup = written(tmp_path / "setup.toml", "[parameters]\nregistered_mu = 0.9")
    assert "FAIL The test does not meet" in issue("report", sample("r90"), "--setup", setup, status=1)[0]
    done = call("compare", sample("r90"), "--setup", setup, "--json")
    assert (done.status, done.json["verdict"], done.json["tests"][0]["verdict"]) == (1, "fail", "fail")
