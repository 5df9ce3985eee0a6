"""What every job shares: one core, its request, its clock and its reply. Import it before any numerical library."""

import json
import os
import sys
import time
from array import array
from pathlib import Path
from typing import Any

# Thread pools are sized when their libraries load.
for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NUMBA_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
    os.environ[variable] = "1"
if hasattr(os, "sched_setaffinity"):
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})


def read_request() -> tuple[dict[str, Any], list["array[float]"]]:
    """The settings and the columns, from the folder named on the command line."""
    folder = Path(sys.argv[1])
    request = json.loads((folder / "request.json").read_text())
    values = array("d", (folder / "columns.bin").read_bytes())
    rows = len(values) // request["columns"]
    return request, [values[start : start + rows] for start in range(0, len(values), rows)]


def reply(answer: object) -> None:
    (Path(sys.argv[1]) / "reply.json").write_text(json.dumps(answer, allow_nan=False))


class Stopwatch:
    def __init__(self) -> None:
        self.wall, self.processor = time.perf_counter(), time.process_time()

    def read(self) -> dict[str, float]:
        return {"wall": time.perf_counter() - self.wall, "processor": time.process_time() - self.processor}
