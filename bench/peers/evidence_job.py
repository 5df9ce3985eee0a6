"""Runs one sampler on one model: checks the densities, then times the sampler up to the limit."""

import math
import os
import signal
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from job import Stopwatch, read_request, reply

import numpy as np

from models import MODELS, NUMPY, Array, Backend, Model


@dataclass(frozen=True)
class Problem:
    name: str
    model: Model
    columns: Array
    seed: int


Sampler = Callable[[], float]
"""Runs to the end, and returns the log evidence."""


def require_equal(what: str, found: float, expected: float, tolerance: float = 1e-9) -> None:
    if not math.isclose(found, expected, rel_tol=tolerance):
        raise SystemExit(f"the {what} is {found} in Python, but should be {expected}")


def check_densities(problem: Problem, point: dict[str, Any]) -> None:
    """A peer's densities must equal the product's, or its evidence would be that of another model."""
    model, theta = problem.model, np.array(point["theta"])
    require_equal("log likelihood", float(model.likelihood(problem.columns)(theta)), point["logLikelihood"])
    require_equal("log prior", float(model.log_prior(theta)), point["logPrior"])
    # Uniform draws map to the prior if its density is the reciprocal of the map's Jacobian.
    cube, step = np.linspace(0.1, 0.8, model.dimension), 1e-6
    shifts = step * np.eye(model.dimension)
    jacobian = (model.from_cube(cube + shifts) - model.from_cube(cube - shifts)) / (2 * step)
    log_prior = float(model.log_prior(model.from_cube(cube)))
    require_equal("log density of prior draws", -np.linalg.slogdet(jacobian)[1], log_prior, 1e-6)


def run(prepare: Callable[[Problem], Sampler], backend: Backend = NUMPY) -> None:
    """`prepare` does any compiling, which is timed apart."""
    request, columns = read_request()
    problem = Problem(request["model"], MODELS[request["model"]](backend), np.array(columns), request["seed"])
    check_densities(problem, request["point"])
    stopwatch = Stopwatch()
    sample = prepare(problem)
    compiling = stopwatch.read()

    def stop(*_: object) -> None:
        time = stopwatch.read()
        if time["processor"] < request["seconds"]:  # The timer counts ticks, and can be early on a busy machine.
            signal.setitimer(signal.ITIMER_PROF, max(0.01, request["seconds"] - time["processor"]))
            return
        reply({"status": "stopped", "time": time})
        os._exit(0)  # An exception could be caught by the sampler.

    # The limit is on processor time, so that other work on the machine does not count against the peer.
    signal.signal(signal.SIGPROF, stop)
    stopwatch = Stopwatch()
    signal.setitimer(signal.ITIMER_PROF, request["seconds"])
    try:
        log_evidence = sample()
        if not math.isfinite(log_evidence):
            raise ArithmeticError(f"the log evidence is {log_evidence}")
        answer = {"status": "finished", "logEvidence": log_evidence, "time": stopwatch.read(), "compiling": compiling}
    except (ArithmeticError, RuntimeError, ValueError) as error:
        answer = {"status": "failed", "reason": str(error).partition("\n")[0]}
    signal.setitimer(signal.ITIMER_PROF, 0)
    reply(answer)
