"""A problem file on `euclidean(n)` with scalar formulas, as a model for IPOPT."""

import tomllib
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import casadi
import numpy as np

from exact import Model
from formulas import constraint, expression
from generators import Array


@dataclass(frozen=True)
class FlatProblem:
    file: Path

    @cached_property
    def _keys(self) -> dict[str, Any]:
        return tomllib.loads(self.file.read_text(encoding="utf-8"))

    @property
    def start(self) -> Array:
        return np.array(self._keys["start"], np.float64)

    @cached_property
    def model(self) -> Model:
        x = casadi.SX.sym("x", self.start.size)
        rows = (row for text in self._keys["subject_to"] for row in constraint(text, x))
        lower, bodies, upper = zip(*rows, strict=True)
        cost = expression(self._keys["minimize"], x)
        return Model(
            x, casadi.SX(0, 1), cost, casadi.vertcat(*bodies), np.array(lower), np.array(upper)
        )
