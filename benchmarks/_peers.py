"""Writing with QCoDeS or PyMeasure. Run by the peers' own Python: `_peers.py NAME FOLDER BLOCKS.npy`.

It prints the seconds taken. Setting up is not timed, and what was written is counted afterwards.
"""

import sys
import time
from pathlib import Path
from typing import Any

import numpy as np


def with_qcodes(folder: Path, blocks: Any) -> tuple[float, int]:
    from qcodes import dataset

    dataset.initialise_or_create_database_at(folder / "peer.db")
    measurement = dataset.Measurement(dataset.load_or_create_experiment("benchmark", "noise"))
    measurement.write_period = 0.1
    names = [f"channel_{number}" for number in range(blocks.shape[1] - 1)]
    measurement.register_custom_parameter("time", paramtype="array")  # far faster than a row for each sample
    for name in names:
        measurement.register_custom_parameter(name, setpoints=["time"], paramtype="array")
    with measurement.run(in_memory_cache=False) as saver:
        began = time.perf_counter()
        for block in blocks:
            saver.add_result(*zip([*names, "time"], block, strict=True))
            saver.flush_data_to_database(block=True)  # as its write period would, at the blocks' true pace
        seconds = time.perf_counter() - began
    return seconds, saver.dataset.get_parameter_data(names[-1])[names[-1]][names[-1]].size


def with_pymeasure(folder: Path, blocks: Any) -> tuple[float, int]:
    from pymeasure.experiment import Procedure, Results, Worker

    names = [*(f"channel_{number}" for number in range(blocks.shape[1] - 1)), "time"]

    class Streaming(Procedure):  # type: ignore[misc]
        DATA_COLUMNS = names

        def execute(self) -> None:
            began = time.perf_counter()
            for block in blocks:
                self.emit("batch results", dict(zip(names, block, strict=True)))
            self.seconds = time.perf_counter() - began

    results = Results(Streaming(), str(folder / "peer.csv"))
    Worker(results).run()
    return results.procedure.seconds, len(results.data)


if __name__ == "__main__":
    peer, folder, file = sys.argv[1:]
    blocks = np.load(file)
    seconds, samples = {"qcodes": with_qcodes, "pymeasure": with_pymeasure}[peer](Path(folder), blocks)
    if samples != blocks[:, 0].size:
        sys.exit(f"{peer} kept {samples} of {blocks[:, 0].size} samples")
    print(seconds)
