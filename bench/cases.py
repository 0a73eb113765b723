"""The two applications: each as a problem file, as equations for IPOPT, and as a KKT check."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import casadi
import numpy as np

from generators import Array, planted, randn, spike

START_SEED = 3


@dataclass(frozen=True)
class Residuals:
    """A point's cost, and how far it is from the KKT conditions."""

    cost: float
    violation: float
    stationarity: float
    complementarity: float

    def pass_kkt(self) -> bool:
        return self.violation <= 1e-6 and max(self.stationarity, self.complementarity) <= 1e-5


@dataclass(frozen=True)
class Case(ABC):
    """A problem whose points have unit columns."""

    n: int

    @property
    def name(self) -> str:
        return f"{type(self).__name__.lower()}-{self.n}"

    @abstractmethod
    def problem_file(self) -> str: ...

    @abstractmethod
    def equations(self, p: casadi.MX) -> dict[str, Any]:
        """The cost `f`, the constraints `g`, and their upper bounds `ubg`; the lower are 0."""

    @abstractmethod
    def residuals(self, p: Array, mu: Array, lam: Array) -> Residuals: ...

    @property
    @abstractmethod
    def shape(self) -> tuple[int, int]: ...

    def start(self) -> Array:
        p = randn(*self.shape, START_SEED)
        p /= np.linalg.norm(p, axis=0)
        return p

    def _file(self, manifold: str, cost: str, constraint: str, data: str) -> str:
        rows, cols = self.shape
        return (
            f'title = "{self.name}"\nmanifold = "{manifold}"\nminimize = "{cost}"\n'
            f'subject_to = ["{constraint}"]\nstart = "randn({rows}, {cols}, {START_SEED})"\n'
            f'profile = "tuned"\n\n[data]\nn = {self.n}\n{data}\n\n[[run]]\nmethod = "alm"\n'
        )


def _residuals(p: Array, gradient: Array, force: Array, g: Array, mu: Array, h: Array) -> Residuals:
    """Of a quadratic cost with this `gradient`, when the constraints add `force` to it."""

    def tangent_norm(x: Array) -> float:
        return float(np.linalg.norm(x - p * np.sum(p * x, axis=0)))

    scale = max(1.0, tangent_norm(gradient))
    off_manifold = np.sum(p * p, axis=0) - 1
    return Residuals(
        cost=float(np.sum(p * gradient)) / 2,
        violation=float(np.max(np.concatenate([g, np.abs(h), np.abs(off_manifold)]))),
        stationarity=tangent_norm(gradient + force) / scale,
        complementarity=float(np.max(np.maximum(np.minimum(-g, mu / scale), -mu), initial=0)),
    )


class Pca(Case):
    """Non-negative PCA of a spiked symmetric Gaussian matrix."""

    @property
    def shape(self) -> tuple[int, int]:
        return self.n, 1

    @cached_property
    def matrix(self) -> Array:
        v, noise = spike(self.n, self.n // 10, 1), randn(self.n, self.n, 2)
        return 2 * np.outer(v, v) + (noise + noise.T) / float(np.sqrt(2 * self.n))

    def problem_file(self) -> str:
        data = 'v = "spike(n, n/10, 1)"\nN = "randn(n, n, 2)"\nA = "2*v*v\' + (N + N\')/sqrt(2*n)"'
        return self._file("sphere(n - 1)", "-p'*A*p", "p >= 0", data)

    def equations(self, p: casadi.MX) -> dict[str, Any]:
        return {
            "f": -casadi.dot(p, casadi.DM(self.matrix) @ p),
            "g": casadi.vertcat(casadi.sumsqr(p) - 1, p),
            "ubg": [0] + [np.inf] * self.n,
        }

    def residuals(self, p: Array, mu: Array, lam: Array) -> Residuals:
        return _residuals(p, -2 * self.matrix @ p, -mu[:, None], -p.ravel(), mu, np.zeros_like(lam))


class Cut(Case):
    """The balanced cut of a sparse graph with two communities."""

    @property
    def shape(self) -> tuple[int, int]:
        return 2, self.n

    @cached_property
    def matrix(self) -> Array:
        adjacency = planted(self.n, 20 / self.n, 4 / self.n, 1)
        return np.diag(adjacency @ np.ones(self.n)) - adjacency

    def problem_file(self) -> str:
        data = 'A = "laplacian(planted(n, 20/n, 4/n, 1))"'
        return self._file("oblique(2, n)", "trace(p*A*p')/4", "p*ones(n) = 0", data)

    def equations(self, p: casadi.MX) -> dict[str, Any]:
        return {
            "f": casadi.dot(p, p @ casadi.sparsify(casadi.DM(self.matrix))) / 4,
            "g": casadi.vertcat(casadi.sum1(p * p).T - 1, casadi.sum2(p)),
            "ubg": 0,
        }

    def residuals(self, p: Array, mu: Array, lam: Array) -> Residuals:
        return _residuals(
            p, p @ self.matrix / 2, lam[:, None], np.zeros(0), mu, p @ np.ones(self.n)
        )
