"""The two problems of Lai and Yoshise: as problem files, as models for IPOPT, and their errors.

Z. Lai and A. Yoshise, "Riemannian interior point methods for constrained optimization on
manifolds", 2024.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import casadi
import numpy as np

from exact import ExactIpopt, Model, Solution
from generators import Array, rand, randn


@dataclass(frozen=True)
class Instance(ABC):
    seed: int
    family: ClassVar[str]
    measure: ClassVar[str]
    """What `error` is."""

    @abstractmethod
    def problem_file(self) -> str: ...

    @classmethod
    @abstractmethod
    def model(cls) -> Model:
        """The same for every seed."""

    @abstractmethod
    def run_ipopt(self, ipopt: ExactIpopt) -> tuple[Solution, float]:
        """With the error that it reached."""

    @abstractmethod
    def error(self, p: Array, mu: Array) -> float: ...

    @property
    def name(self) -> str:
        return f"{self.family}-{self.seed}"

    def _seed(self, stream: int) -> int:
        return 10 * self.seed + stream


def _rows(matrix: Array) -> str:
    return "[\n" + "".join(f"  {row},\n" for row in matrix.tolist()) + "]"


def _with_signs(
    x: casadi.SX, data: casadi.SX, cost: casadi.SX, p: casadi.SX, h: casadi.SX
) -> Model:
    """A model with the rows p ≥ 0, and then h = 0."""
    upper = np.concatenate([np.full(p.numel(), np.inf), np.zeros(h.numel())])
    rows = casadi.vertcat(casadi.vec(p), h)
    return Model(casadi.vec(x), casadi.vec(data), cost, rows, np.zeros_like(upper), upper)


class Projection(Instance):
    """The non-negative orthonormal matrix nearest to C, where C is made so that it is known."""

    N, K = 70, 14
    measure = "distance to X*"
    manifold: ClassVar[str]
    constraints: ClassVar[str]

    @classmethod
    @abstractmethod
    def equations(cls, p: casadi.SX) -> casadi.SX: ...

    @cached_property
    def solution(self) -> Array:
        order, choices, sizes = rand(self.N, 3, self._seed(0)).T
        columns = (self.K * choices).astype(int)
        # No column may stay empty.
        columns[np.argsort(order)[: self.K]] = np.arange(self.K)
        x = np.zeros((self.N, self.K))
        x[np.arange(self.N), columns] = 1 + sizes
        x /= np.linalg.norm(x, axis=0)
        return x

    @cached_property
    def target(self) -> Array:
        return self.solution @ (rand(self.K, self.K, self._seed(1)) + self.K * np.eye(self.K)).T

    @cached_property
    def start(self) -> Array:
        u, _, vt = np.linalg.svd(self.target, full_matrices=False)
        return np.asarray(u @ vt, np.float64)

    def problem_file(self) -> str:
        return (
            f'title = "{self.name}"\nmanifold = "{self.manifold}({self.N}, {self.K})"\n'
            f'minimize = "-2*dot(C, p)"\nsubject_to = [{self.constraints}]\nprofile = "tuned"\n'
            f"start = {_rows(self.start)}\n\n[data]\nk = {self.K}\nC = {_rows(self.target)}\n"
            f"solution = {_rows(self.solution)}\n"
        )

    @classmethod
    def model(cls) -> Model:
        p, c = casadi.SX.sym("p", cls.N, cls.K), casadi.SX.sym("c", cls.N, cls.K)
        return _with_signs(p, c, -2 * casadi.dot(c, p), p, cls.equations(p))

    def run_ipopt(self, ipopt: ExactIpopt) -> tuple[Solution, float]:
        found = ipopt.solve(self.start, self.target)
        p = found.x.reshape((self.N, self.K), order="F")
        return found, self.error(p, -found.multipliers[: p.size])

    def error(self, p: Array, mu: Array) -> float:
        return float(np.linalg.norm(p - self.solution))


class OnStiefel(Projection):
    family = "projection-stiefel"
    manifold = "stiefel"
    constraints = '"p >= 0"'

    @classmethod
    def equations(cls, p: casadi.SX) -> casadi.SX:
        gap = p.T @ p - casadi.DM.eye(cls.K)
        return casadi.vertcat(*(gap[: j + 1, j] for j in range(cls.K)))


class OnOblique(Projection):
    family = "projection-oblique"
    manifold = "oblique"
    constraints = '"p >= 0", "norm(p*ones(k))^2 = k"'

    @classmethod
    def equations(cls, p: casadi.SX) -> casadi.SX:
        return casadi.vertcat(casadi.sum1(p * p).T - 1, casadi.sumsqr(casadi.sum2(p)) - cls.K)


class LowRank(Instance):
    """The non-negative matrix of a given rank nearest to one with noise.

    The start, a product of uniform factors, and the ½ in the cost are those of the authors' code.
    """

    M, N, RANK, NOISE = 40, 32, 4, 0.01
    family = "lowrank"
    measure = "KKT error"

    @cached_property
    def target(self) -> Array:
        clean = rand(self.M, self.RANK, self._seed(0)) @ rand(self.RANK, self.N, self._seed(1))
        return clean + self.NOISE * randn(self.M, self.N, self._seed(2))

    def problem_file(self) -> str:
        seed = self._seed
        return (
            f'title = "{self.name}"\nmanifold = "fixedrank(m, n, r)"\n'
            'minimize = "norm(p - A)^2/2"\nsubject_to = ["p >= 0"]\nprofile = "tuned"\n'
            f'start = "rand(m, r, {seed(3)})*rand(n, r, {seed(4)})\'"\n\n'
            f"[data]\nm = {self.M}\nn = {self.N}\nr = {self.RANK}\n"
            f'A = "rand(m, r, {seed(0)})*rand(r, n, {seed(1)})'
            f' + {self.NOISE}*randn(m, n, {seed(2)})"\n'
        )

    @classmethod
    def model(cls) -> Model:
        """In the factors of p = L·R, with L above Rᵀ in one matrix."""
        factors, a = casadi.SX.sym("f", cls.M + cls.N, cls.RANK), casadi.SX.sym("a", cls.M, cls.N)
        p = factors[: cls.M, :] @ factors[cls.M :, :].T
        return _with_signs(factors, a, casadi.sumsqr(p - a) / 2, p, casadi.SX(0, 1))

    def run_ipopt(self, ipopt: ExactIpopt) -> tuple[Solution, float]:
        start = rand(self.M, self.RANK, self._seed(3)), rand(self.N, self.RANK, self._seed(4))
        found = ipopt.solve(np.vstack(start), self.target)
        factors = found.x.reshape((-1, self.RANK), order="F")
        return found, self.error(factors[: self.M] @ factors[self.M :].T, -found.multipliers)

    def error(self, p: Array, mu: Array) -> float:
        """The 2-norm of all the KKT conditions, unscaled, and infinite at another rank."""
        if not np.isfinite(p).all() or np.linalg.matrix_rank(p, rtol=1e-12) != self.RANK:
            return math.inf
        mu = mu.reshape(p.shape, order="F")
        u, _, vt = np.linalg.svd(p)
        gradient = u.T @ (p - self.target - mu) @ vt.T
        # In the singular bases, this block is the normal space.
        gradient[self.RANK :, self.RANK :] = 0
        return float(np.linalg.norm([gradient, np.minimum(p, 0), np.minimum(mu, 0), mu * p]))
