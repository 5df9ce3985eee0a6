"""The three published models, with the product's priors and parameter order, for NumPy or JAX.

Parameters lie along the last axis of `theta`. Any axes before it are particles.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from types import ModuleType
from typing import Any

import numpy as np
from scipy.special import ndtri

Array = Any  # NumPy's or JAX's, which share no type
LogDensity = Callable[[Array], Array]

LOG_TWO_PI = math.log(2 * math.pi)


@dataclass(frozen=True)
class Backend:
    """An array library, with its fastest form of the two sums over rows."""

    numpy: ModuleType
    sum_of_squares: Callable[[Array], Array]
    """(…, rows) → (…)"""
    total_log_sum_exp: Callable[[Array, Array], Array]
    """Σ over rows of log Σ over terms of exp(coefficients · features): (…, terms, width), (width, rows) → (…)"""


def total_log_sum_exp(coefficients: Array, features: Array) -> Array:
    # One matrix product, then in place: several times faster than SciPy's logsumexp.
    terms = (coefficients.reshape(-1, len(features)) @ features).reshape(*coefficients.shape[:-1], -1)
    largest = terms.max(axis=-2, keepdims=True)
    terms -= largest
    totals = np.exp(terms, out=terms).sum(axis=-2)
    np.log(totals, out=totals)
    totals += largest[..., 0, :]
    return totals.sum(axis=-1)


NUMPY = Backend(np, lambda values: np.einsum("...i,...i->...", values, values), total_log_sum_exp)


class Model(ABC):
    dimension: int

    def __init__(self, backend: Backend) -> None:
        self.backend = backend

    @abstractmethod
    def likelihood(self, columns: Array) -> LogDensity:
        """The log likelihood of these rows. Whatever depends on the rows alone is worked out once."""

    def log_prior(self, theta: Array) -> Array:
        return -0.5 * ((theta**2).sum(axis=-1) + self.dimension * LOG_TWO_PI)

    def from_cube(self, cube: Array) -> Array:
        """Maps uniform draws to the prior, in NumPy."""
        return ndtri(cube)


class Linear(Model):
    """The columns are the response, a constant and five inputs. The noise is standard normal."""

    dimension = 6

    def likelihood(self, columns: Array) -> LogDensity:
        response, features = columns[0], np.ascontiguousarray(columns[1:])
        constant = len(response) * LOG_TWO_PI

        def log_likelihood(theta: Array) -> Array:
            residuals = theta @ features
            residuals -= response
            return -0.5 * (self.backend.sum_of_squares(residuals) + constant)

        return log_likelihood


class Softmax(Model):
    """The columns are the class, a constant and ten inputs. θ is one block of weights a class."""

    classes = 4
    dimension = 44

    def likelihood(self, columns: Array) -> LogDensity:
        labels, features = columns[0], np.ascontiguousarray(columns[1:])
        class_totals = ((labels == np.arange(self.classes)[:, None]) @ features.T).ravel()

        def log_likelihood(theta: Array) -> Array:
            weights = theta.reshape(*theta.shape[:-1], self.classes, -1)
            return theta @ class_totals - self.backend.total_log_sum_exp(weights, features)

        return log_likelihood


class Mixture(Model):
    """θ is one block a component: the log of a Gamma(1) weight, two means and two log variances.

    The normalised weights are Dirichlet(1), σ² ~ InverseGamma(1, 1) and μ ~ N(0, 4σ²).
    """

    components = 5
    dimension = 25

    def split(self, theta: Array) -> tuple[Array, Array, Array]:
        blocks = theta.reshape(*theta.shape[:-1], self.components, -1)
        return blocks[..., :1], blocks[..., 1:3], blocks[..., 3:]

    def likelihood(self, columns: Array) -> LogDensity:
        numpy, rows = self.backend.numpy, columns.shape[1]
        # A component's log density is linear in 1, x and x².
        features = np.vstack([np.ones(rows), columns, -0.5 * columns**2])

        def log_likelihood(theta: Array) -> Array:
            log_weights, means, log_variances = self.split(theta)
            precisions = numpy.exp(-log_variances)
            slopes = means * precisions
            constants = log_weights - 0.5 * (means * slopes + log_variances).sum(axis=-1, keepdims=True)
            coefficients = numpy.concatenate([constants, slopes, precisions], axis=-1)
            normaliser = numpy.log(numpy.exp(log_weights).sum(axis=(-2, -1))) + LOG_TWO_PI
            return self.backend.total_log_sum_exp(coefficients, features) - rows * normaliser

        return log_likelihood

    def log_prior(self, theta: Array) -> Array:
        numpy = self.backend.numpy
        log_weights, means, log_variances = self.split(theta)
        precisions = numpy.exp(-log_variances)
        of_variances = -log_variances - precisions
        of_means = -0.5 * (means**2 * precisions / 4 + log_variances + math.log(4) + LOG_TWO_PI)
        of_weights = log_weights - numpy.exp(log_weights)
        return of_weights.sum(axis=(-2, -1)) + (of_variances + of_means).sum(axis=(-2, -1))

    def from_cube(self, cube: Array) -> Array:
        for_weights, for_means, for_variances = self.split(cube)
        variances = -1 / np.log(for_variances)
        blocks = [np.log(-np.log(for_weights)), 2 * np.sqrt(variances) * ndtri(for_means), np.log(variances)]
        return np.concatenate(blocks, axis=-1).reshape(cube.shape)


MODELS: dict[str, type[Model]] = {"linear": Linear, "softmax": Softmax, "mixture": Mixture}
