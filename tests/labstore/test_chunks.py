"""Reading a recording in parts, and drawing any window of it."""

import numpy as np
import pytest

from labstore.opening import open_source
from labstore.recording import index
from labstore.recording import source as recording_source
from labstore.recording.format import Block, Channel, Manifest, Origin, Status, Stream
from labstore.recording.reader import Recording
from labstore.recording.writer import RecordingWriter
from labstore.roles import Role
from labstore.source import Mark, join_data

FAST = Stream(name="fast", rate_hz=100, channels=(Channel(name="p", unit="Pa", role=Role.PRESSURE),))
SLOW = Stream(name="slow", rate_hz=10, channels=(Channel(name="t", unit="degC", role=Role.TEMPERATURE),))
MANIFEST = Manifest(origin=Origin.SIMULATED, streams=(SLOW, FAST))
TIME = np.arange(20_000) / 100
PRESSURE = np.where(TIME % 10 >= 7, 5.0, 0.0) + np.random.default_rng(1).uniform(-0.5, 0.5, len(TIME))


@pytest.fixture(autouse=True)
def small_parts(monkeypatch):
    monkeypatch.setattr(recording_source, "CHUNK_ROWS", 430)
    monkeypatch.setattr(index, "PAGE_ROWS", 500)


def write(writer, first, stop):
    for start in range(first, stop, 250):
        time = TIME[start : start + 250]
        writer.append(Block("fast", time, PRESSURE[None, start : start + 250]))
        writer.append(Block("slow", time[::10], 20 + time[None, ::10]))


@pytest.fixture(scope="module", params=[False, True], ids=["plain", "compressed"])
def folder(request, tmp_path_factory):
    with RecordingWriter(tmp_path_factory.mktemp("run"), MANIFEST, compress=request.param) as writer:
        writer.event(0, "section", name="a")
        writer.event(88, "section", name="b")
        write(writer, 0, len(TIME))
        writer.seal(Status.COMPLETE)
    return writer.folder


def test_the_parts_are_the_whole(folder):
    parts = list(open_source(folder).chunks(Role.PRESSURE, Role.TEMPERATURE))
    whole = join_data(parts)
    assert len(parts) == 40
    assert np.array_equal(whole.signals[Role.PRESSURE], PRESSURE)
    assert whole.signals[Role.TEMPERATURE] == pytest.approx(20 + np.minimum(TIME, 199.9))
    assert whole.marks == [Mark("a", 0, 8800), Mark("b", 8800, 20_000)]


def test_no_cut_comes_near_an_application(folder):
    source = open_source(folder)
    parts = list(source.chunks(Role.PRESSURE, busy=lambda signals: signals[Role.PRESSURE] > 2, margin=0.8))
    assert len(parts) > 15
    assert all(0.79 <= part.signals.time[0] % 10 <= 6.21 for part in parts[1:])
    assert np.array_equal(join_data(parts).signals.time, TIME)
    assert join_data(parts).marks == source.load(Role.PRESSURE).marks


def test_a_long_rest_is_cut_too(folder, monkeypatch):
    monkeypatch.setattr("labstore.source._MOST_HELD", 1000)
    parts = list(open_source(folder).chunks(Role.PRESSURE, busy=lambda s: s[Role.PRESSURE] > 9, margin=0.8))
    assert max(len(part.signals) for part in parts) <= 4000
    assert np.array_equal(join_data(parts).signals.time, TIME)


@pytest.mark.parametrize(("start", "end"), [(-np.inf, np.inf), (3.3, 171.2), (50.0, 58.0), (4.99, 5.01)])
def test_a_trace_holds_real_samples_and_the_peaks_of_its_window(folder, start, end):
    time, values = open_source(folder).trace(Role.PRESSURE, start, end, most=100)
    inside = PRESSURE[(start <= TIME) & (end >= TIME)]
    assert min(len(inside), 50) <= len(time) <= 100
    assert start <= time[0] and time[-1] <= end and (np.diff(time) > 0).all()
    assert np.array_equal(values, PRESSURE[np.rint(time * 100).astype(int)])
    assert (values.min(), values.max()) == (inside.min(), inside.max())


def test_zooming_reads_only_the_window(folder, monkeypatch):
    source = open_source(folder)
    source.trace(Role.PRESSURE)
    reads, chunks = [], Recording.chunks
    monkeypatch.setattr(Recording, "chunks", lambda *given: reads.append(given) or chunks(*given))
    assert np.array_equal(source.trace(Role.PRESSURE, 151, 153).time, TIME[15_100:15_301])
    assert len(reads) == 1


def test_a_trace_follows_a_run_in_progress(tmp_path):
    with RecordingWriter(tmp_path, MANIFEST) as writer:
        write(writer, 0, 750)
        source = open_source(tmp_path)
        assert len(source.trace(Role.PRESSURE).time) == 750
        write(writer, 750, 1750)
        assert np.array_equal(source.trace(Role.PRESSURE).time, TIME[:1750])


def test_there_is_no_trace_of_what_was_not_logged(folder):
    assert open_source(folder).trace(Role.TORQUE) is None
    assert len(open_source(folder).trace(Role.PRESSURE, 900, 901).time) == 0


def test_a_data_file_is_one_part_and_has_traces_too(tmp_path):
    (tmp_path / "log.csv").write_text("Time (s),Pressure (kPa)\n0,1\n1,9\n2,2\n3,3\n4,0\n", encoding="utf-8")
    source = open_source(tmp_path / "log.csv")
    assert len(list(source.chunks(Role.PRESSURE))) == 1
    assert source.trace(Role.PRESSURE, 0, 3, most=2).values == pytest.approx([1e3, 9e3])
