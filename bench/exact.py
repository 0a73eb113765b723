"""IPOPT at its best on small problems: a scalar graph, its exact Hessian, and bounds as bounds."""

import time
from dataclasses import dataclass
from functools import cached_property

import casadi
import numpy as np

from generators import Array

SUCCESSES = ("Solve_Succeeded", "Solved_To_Acceptable_Level")


@dataclass(frozen=True)
class Model:
    """Minimise `cost` over `x`, with `lower` ≤ `rows` ≤ `upper`. Both may depend on `data`."""

    x: casadi.SX
    data: casadi.SX
    cost: casadi.SX
    rows: casadi.SX
    lower: Array
    upper: Array

    @cached_property
    def _function(self) -> casadi.Function:
        return casadi.Function("model", [self.x], [self.cost, self.rows])

    def measure(self, x: Array) -> tuple[float, float]:
        """The cost and the violation, of a model without data."""
        cost, rows = self._function(x)
        values = rows.full().ravel()
        excess = np.maximum(self.lower - values, values - self.upper)
        return float(cost), float(np.max(excess, initial=0))


@dataclass(frozen=True)
class Solution:
    status: str
    seconds: float
    iterations: int
    x: Array
    multipliers: Array
    """One for each row: negative at its lower bound, and positive at its upper."""

    @property
    def is_success(self) -> bool:
        return self.status in SUCCESSES


class ExactIpopt:
    def __init__(
        self, model: Model, tolerance: float, time_limit: float, mu_strategy: str = "monotone"
    ) -> None:
        ipopt = {
            "tol": tolerance,
            "mu_strategy": mu_strategy,
            "bound_relax_factor": 0,
            "max_cpu_time": time_limit,
            "print_level": 0,
            "sb": "yes",
        }
        options = {
            "detect_simple_bounds": True,
            "calc_lam_p": False,
            "show_eval_warnings": False,
            "print_time": False,
            "ipopt": ipopt,
        }
        equations = {"x": model.x, "p": model.data, "f": model.cost, "g": model.rows}
        self.solver = casadi.nlpsol("peer", "ipopt", equations, options)
        self.bounds = {"lbg": casadi.DM(model.lower), "ubg": casadi.DM(model.upper)}

    def solve(self, start: Array, data: Array | None = None) -> Solution:
        """Matrices are taken column by column."""
        inputs = {**self.bounds, "x0": casadi.DM(start.ravel(order="F"))}
        if data is not None:
            inputs["p"] = casadi.DM(data.ravel(order="F"))
        # Processor time, so that waiting for a busy machine never counts against the peer.
        started = time.process_time()
        found = self.solver(**inputs)
        seconds, stats = time.process_time() - started, self.solver.stats()
        x, multipliers = (found[key].full().ravel() for key in ("x", "lam_g"))
        return Solution(stats["return_status"], seconds, stats["iter_count"], x, multipliers)
