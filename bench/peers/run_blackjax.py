"""Adaptive tempered SMC from BlackJAX, with Hamiltonian moves that are tuned from the particles."""

import math
from functools import partial, reduce
from typing import NamedTuple

from evidence_job import Problem, Sampler, run

import blackjax
import jax
import jax.numpy as jnp
import numpy as np
from blackjax.smc import extend_params, resampling, tempered
from blackjax.smc.tuning.from_particles import particles_covariance_matrix, particles_stds

from models import Array, Backend

jax.config.update("jax_enable_x64", True)
jax.config.update("jax_platforms", "cpu")


class Settings(NamedTuple):
    particles: int
    moves: int
    leapfrog_steps: int
    dense_mass: bool


# The covariance of a mixture's particles spans its labellings and says little about any one, hence longer paths.
SETTINGS = {
    "linear": Settings(particles=500, moves=2, leapfrog_steps=2, dense_mass=True),
    "softmax": Settings(particles=1000, moves=2, leapfrog_steps=2, dense_mass=True),
    "mixture": Settings(particles=500, moves=3, leapfrog_steps=10, dense_mass=False),
}
TARGET_ESS = 0.5
TARGET_ACCEPTANCE = 0.7
# Particles evaluated together. All at once would overflow the cache.
BATCH_SIZE = 8


def total_log_sum_exp(coefficients: Array, features: Array) -> Array:
    """For one particle. Written term by term, so that XLA can fuse it into one pass over the rows."""
    terms = list(coefficients @ features)
    largest = jax.lax.stop_gradient(reduce(jnp.maximum, terms))
    return (largest + jnp.log(sum(jnp.exp(term - largest) for term in terms))).sum()


JAX = Backend(jnp, lambda values: (values**2).sum(axis=-1), total_log_sum_exp)


def prepare(problem: Problem) -> Sampler:
    model, settings = problem.model, SETTINGS[problem.name]
    kernel = blackjax.adaptive_tempered_smc.build_kernel(
        model.log_prior,
        model.likelihood(problem.columns),
        partial(blackjax.hmc.build_kernel(), num_integration_steps=settings.leapfrog_steps),
        blackjax.hmc.init,
        resampling.systematic,
        TARGET_ESS,
        batch_size=BATCH_SIZE,
    )
    # On a Gaussian a quarter turn gives an independent draw, whereas a half turn leaves the likelihood as it was.
    longest_step = math.pi / 2 / settings.leapfrog_steps

    def step(key: Array, state: tempered.TemperedSMCState, step_size: Array) -> tuple[Array, ...]:
        key, own_key = jax.random.split(key)
        cloud = state.particles
        spread = particles_covariance_matrix(cloud) if settings.dense_mass else particles_stds(cloud) ** 2
        parameters = extend_params({"step_size": step_size, "inverse_mass_matrix": spread})
        state, info = kernel(own_key, state, settings.moves, parameters)
        step_size *= jnp.exp(info.update_info.acceptance_rate.mean() - TARGET_ACCEPTANCE)
        return key, state, jnp.minimum(step_size, longest_step), info.log_likelihood_increment

    draws = model.from_cube(np.random.default_rng(problem.seed).random((settings.particles, model.dimension)))
    first_state = tempered.init(jnp.asarray(draws))._replace(tempering_param=jnp.float64(0))
    start = jax.random.key(problem.seed), first_state, jnp.float64(1 / settings.leapfrog_steps)
    compiled = jax.jit(step).lower(*start).compile()

    def sample() -> float:
        (key, state, step_size), log_evidence = start, 0.0
        while float(state.tempering_param) < 1:
            key, state, step_size, increment = compiled(key, state, step_size)
            log_evidence += float(increment)
        return log_evidence

    return sample


if __name__ == "__main__":
    run(prepare, JAX)
