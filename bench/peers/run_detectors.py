"""Feeds each column to one detector, row by row, and gives the rows of its alarms and the time taken."""

from collections.abc import Callable

from job import Stopwatch, read_request, reply

from changepoint_online import Focus, Gaussian
from river import base, drift

# From the package's README. It assumes unit variance, which the streams have.
FOCUS_THRESHOLD = 13.0


def river_alarms(detector: base.DriftDetector, values: list[float]) -> list[int]:
    """River's detectors restart themselves after an alarm."""
    alarms = []
    for row, value in enumerate(values):
        detector.update(value)
        if detector.drift_detected:
            alarms.append(row)
    return alarms


def focus_alarms(values: list[float]) -> list[int]:
    alarms = []
    detector = Focus(Gaussian())
    for row, value in enumerate(values):
        detector.update(value)
        if detector.statistic() >= FOCUS_THRESHOLD:
            alarms.append(row)
            detector = Focus(Gaussian())
    return alarms


DETECTORS: dict[str, Callable[[list[float]], list[int]]] = {
    "ADWIN": lambda values: river_alarms(drift.ADWIN(), values),
    "Page–Hinkley": lambda values: river_alarms(drift.PageHinkley(), values),
    "FOCuS": focus_alarms,
}


def main() -> None:
    request, columns = read_request()
    runs = []
    for column in columns:
        values = column.tolist()  # Plain floats, which these detectors handle faster than NumPy's.
        stopwatch = Stopwatch()
        alarms = DETECTORS[request["detector"]](values)
        runs.append({"alarms": alarms, "time": stopwatch.read()})
    reply(runs)


if __name__ == "__main__":
    main()
