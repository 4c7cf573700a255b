import pytest

from labstore.importers.importing import import_file
from labstore.opening import open_source
from tests.file_samples import written
from tests.labstore.files.test_instrument_formats import tdms, wave

TABLE = "Time [s]\tLoad [N]\n0\t50\n1\t51\n"
LVM = (
    "LabVIEW Measurement\nDate\t2023/10/23\nTime\t15:16:28,3\n***End_of_Header***\nChannels\t1\nDate\t{}\n"
    "Time\t11:20:12,3\n***End_of_Header***\nX_Value\tLoad\n0\t50\n1\t51\n"
)


@pytest.mark.parametrize(
    ("content", "started"),
    [
        (f"Test started at 19/08/2016 09:39:32\n{TABLE}", "2016-08-19 09:39:32"),
        (f"Test date:\t3 Feb 2025\n{TABLE}", "2025-02-03 00:00:00"),
        (f"Test started at 01/02/2025 09:39\n{TABLE}", "None"),
        (f"Calibration date\t2024-01-31\nDate\t2025-01-31\n{TABLE}", "None"),
        ("Timestamp,Load [N]\n2025-01-31T23:59:59,50\n2025-02-01T00:00:00,51\n", "2025-01-31 23:59:59"),
        ("Date;Time;Load [N]\n01.02.2025;08:00:00;50\n01.02.2025;08:00:01;51\n", "2025-02-01 08:00:00"),
        (LVM.format("2023/10/26"), "2023-10-26 11:20:12"),
        (LVM.format("1903/12/31"), "2023-10-23 15:16:28"),
        (tdms([("g", "Load", [1.0, 2.0], wave("N", 1.0))]), "2025-01-31 10:00:00+00:00"),
    ],
    ids=range(9),
)
def test_a_file_and_its_import_have_the_date_that_the_file_is_sure_of(tmp_path, content, started):
    path = written(tmp_path, content)
    assert [str(open_source(source).started) for source in (path, import_file(path).folder)] == [started] * 2
