import hashlib
import json

import numpy as np
import pyarrow as pa
import pytest

from labstore.errors import InputError
from labstore.opening import open_source
from labstore.recording.format import Block, Channel, Manifest, Origin, Status, Stream
from labstore.recording.reader import Recording
from labstore.recording.writer import RecordingWriter
from labstore.roles import Role

FAST = Stream(name="fast", rate_hz=4, channels=(Channel(name="load", unit="N", role=Role.NORMAL_FORCE),))
SLOW = Stream(name="slow", rate_hz=1, channels=(Channel(name="drum", unit="degC", role=Role.TEMPERATURE),))


def writer_for(folder, **options):
    return RecordingWriter(folder, Manifest(origin=Origin.SIMULATED, streams=(FAST, SLOW)), **options)


def record(folder, status=Status.COMPLETE, **options):
    with writer_for(folder, **options) as writer:
        writer.event(0.0, "section", name="burnish")
        for second in range(3):
            time = second + np.arange(4) / 4
            writer.append(Block("fast", time, np.array([100 + time])))
            writer.append(Block("slow", time[:1], np.array([20 + 8 * time[:1]])))
        if status:
            writer.seal(status)
    return folder


@pytest.mark.parametrize("compress", [False, True])
@pytest.mark.parametrize("name", ["fast.arrows", "events.jsonl", "manifest.json", "seal.json"])
def test_cut_at_any_byte_it_opens_with_its_whole_blocks(tmp_path, name, compress):
    path = record(tmp_path, compress=compress) / name
    whole, counts = path.read_bytes(), set()
    for size in range(len(whole)):
        path.write_bytes(whole[:size])
        recording = Recording(tmp_path)
        samples = recording.read(FAST)
        assert recording.status is Status.INTERRUPTED
        assert samples.values[0].tolist() == [100 + n / 4 for n in range(len(samples.time))]
        assert [event.kind for event in recording.events] in ([], ["section"], ["section", "end"])
        counts.add(len(samples.time))
    assert counts == ({0, 4, 8} if name == "fast.arrows" else {12})


def test_a_tail_of_zeros_from_a_power_cut_is_not_read_as_samples(tmp_path):
    path = record(tmp_path, status=None) / "fast.arrows"
    whole = path.read_bytes()
    for lost in range(8, 200, 8):
        path.write_bytes(whole[:-lost] + bytes(lost + 4096))
        assert Recording(tmp_path).read(FAST).values[0].tolist() == [100 + n / 4 for n in range(8)]


def test_status_follows_the_writer(tmp_path):
    with writer_for(tmp_path):
        assert Recording(tmp_path).status is Status.RUNNING
    assert Recording(tmp_path).status is Status.INTERRUPTED


def test_plain_arrow_and_sha256_can_read_and_check_it(tmp_path):
    record(tmp_path)
    assert pa.ipc.open_stream((tmp_path / "slow.arrows").read_bytes()).read_all()["drum"].to_pylist() == [
        20,
        28,
        36,
    ]
    names = ["events.jsonl", "fast.arrows", "manifest.json", "slow.arrows"]
    listing = "".join(f"{hashlib.sha256((tmp_path / n).read_bytes()).hexdigest()}  {n}\n" for n in names)
    assert (
        Recording(tmp_path).sha256
        == Recording(tmp_path).seal.sha256
        == hashlib.sha256(listing.encode()).hexdigest()
    )


def test_a_changed_sample_is_refused_by_name(tmp_path):
    path = record(tmp_path) / "fast.arrows"
    path.write_bytes(path.read_bytes().replace(np.float64(101.25).tobytes(), np.float64(150).tobytes()))
    with pytest.raises(InputError, match=r"fast\.arrows changed after"):
        open_source(tmp_path)


def test_a_failed_run_cannot_be_relabelled_complete(tmp_path):
    seal = record(tmp_path, Status.FAULTED) / "seal.json"
    seal.write_text(seal.read_text().replace("faulted", "complete"))
    assert Recording(tmp_path).changed_files() == ["seal.json"]


def test_a_newer_format_is_refused_by_name(tmp_path):
    manifest = record(tmp_path) / "manifest.json"
    manifest.write_text(
        json.dumps(json.loads(manifest.read_text()) | {"format_version": 99, "streams": "new"})
    )
    with pytest.raises(InputError, match="format version 99"):
        Recording(tmp_path)


def test_nothing_is_overwritten(tmp_path):
    before = Recording(record(tmp_path)).sha256
    with pytest.raises(InputError, match="nothing is overwritten"):
        writer_for(tmp_path)
    assert Recording(tmp_path).sha256 == before


def test_a_slow_channel_is_interpolated_onto_the_fast_one(tmp_path):
    data = open_source(record(tmp_path)).load(Role.TEMPERATURE, Role.NORMAL_FORCE)
    assert data.signals[Role.TEMPERATURE][:6].tolist() == [20, 22, 24, 26, 28, 30]
    assert [(mark.label, mark.start, mark.stop) for mark in data.marks] == [("burnish", 0, 12)]


def test_the_stream_holds_the_very_bytes_that_arrow_would_write(tmp_path):
    channels = tuple(Channel(name=name, unit="V") for name in "abc")
    stream = Stream(name="daq", channels=channels)
    random, blocks = np.random.default_rng(0), []
    with RecordingWriter(tmp_path, Manifest(origin=Origin.SIMULATED, streams=(stream,))) as writer:
        for number, rows in enumerate([7, 7, 7, 7, 1, 1, 1, 1000, 7, 1000, 1000, 1000]):
            blocks.append(Block("daq", number + np.arange(rows) / 1000, random.random((rows, 3)).T))
            writer.append(blocks[-1], sync=False)
    written, wanted = (tmp_path / stream.file_name).read_bytes(), pa.BufferOutputStream()
    schema = pa.ipc.open_stream(written).schema
    arrow = pa.ipc.new_stream(wanted, schema)
    for block in blocks:
        arrow.write_batch(pa.record_batch([*block.values, block.time], schema=schema))
    assert written == wanted.getvalue().to_pybytes()
