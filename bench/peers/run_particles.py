"""Waste-free IBIS from particles, fed in blocks of rows."""

from evidence_job import Problem, Sampler, run

import numpy as np
import particles
from particles import distributions, resampling, smc_samplers

from models import Array, LogDensity, Model

# Chains, their length, and the move. Independent proposals mix in a few steps where the posterior is nearly Gaussian,
# given enough particles to fit its covariance. A mixture's is not, so it takes long chains of the default random walk.
SETTINGS = {
    "linear": (100, 10, smc_samplers.ArrayIndependentMetropolis),
    "softmax": (1000, 10, smc_samplers.ArrayIndependentMetropolis),
    "mixture": (50, 100, smc_samplers.ArrayRandomWalk),
}

# Particles × rows in one call of the likelihood: few enough for its arrays to stay in the cache.
CELLS = 32_768


class Prior(distributions.ProbDist):
    def __init__(self, model: Model) -> None:
        self.model = model

    def rvs(self, size: int) -> Array:
        return self.model.from_cube(np.random.random((size, self.model.dimension)))

    def logpdf(self, theta: Array) -> Array:
        return self.model.log_prior(theta)


def block_edges(rows: int, dimension: int) -> list[int]:
    """Adding b rows to n gives the log weights a variance near dimension × b / n. These blocks hold that to 1/4."""
    edges = [0]
    while edges[-1] < rows:
        edges.append(min(rows, edges[-1] + max(1, edges[-1] // (4 * dimension))))
    return edges


class Blocks(smc_samplers.StaticModel):
    """One observation is a block of rows. The base class would loop over the observations in Python."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.edges = block_edges(problem.columns.shape[1], problem.model.dimension)
        self.span = (0, 0)
        self.log_likelihood: LogDensity
        super().__init__(data=self.edges[1:], prior=Prior(problem.model))

    def between(self, theta: Array, start: int, end: int) -> Array:
        if start == end:
            return np.zeros(len(theta))
        if self.span != (start, end):  # Every step of a move asks for the same rows.
            self.span = (start, end)
            self.log_likelihood = self.problem.model.likelihood(self.problem.columns[:, start:end])
        group = max(1, CELLS // (end - start))
        values = np.concatenate([self.log_likelihood(theta[at : at + group]) for at in range(0, len(theta), group)])
        return np.nan_to_num(values, nan=-np.inf)

    def logpyt(self, theta: Array, t: int) -> Array:
        return self.between(theta, self.edges[t], self.edges[t + 1])

    def loglik(self, theta: Array, t: int | None = None) -> Array:
        return self.between(theta, 0, self.edges[-1 if t is None else t + 1])


def prepare(problem: Problem) -> Sampler:
    resampling.systematic(np.full(2, 0.5))  # Numba compiles this on first use.
    np.random.seed(problem.seed)

    def sample() -> float:
        chains, length, kernel = SETTINGS[problem.name]
        move = smc_samplers.MCMCSequenceWF(mcmc=kernel(), len_chain=length)
        ibis = smc_samplers.IBIS(Blocks(problem), len_chain=length, move=move)
        sampler = particles.SMC(fk=ibis, N=chains, collect="off")
        sampler.run()
        return float(sampler.logLt)

    return sample


if __name__ == "__main__":
    run(prepare)
