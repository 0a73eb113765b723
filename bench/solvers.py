"""Timing the two solvers on a case. Neither time includes reading or preparing the problem."""

import json
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import casadi
import numpy as np

from cases import Case, Residuals


@dataclass(frozen=True)
class Run:
    seconds: float
    evaluations: int
    cost: float
    status: str


class Lab:
    """Tuned ALM through the command line, in a new process each time."""

    def __init__(self, program: Path, folder: Path, case: Case) -> None:
        self.case, self.file = case, folder / f"{case.name}.toml"
        self.file.write_text(case.problem_file(), encoding="utf-8")
        self.command = [str(program), "solve", str(self.file), "--json"]
        self.report: dict[str, Any] = {}

    def solve(self) -> Run:
        output = subprocess.run(self.command, stdout=subprocess.PIPE, check=False).stdout
        self.report = json.loads(output)
        return Run(*(self.report[key] for key in ("seconds", "evaluations", "cost", "status")))

    def residuals(self) -> Residuals:
        """Of the last solve, worked out again from its point and multipliers."""
        p, mu, lam = (np.array(self.report[key], np.float64) for key in ("point", "mu", "lambda"))
        return self.case.residuals(p.reshape(self.case.shape), mu, lam)

    def peak_bytes(self) -> int:
        """The largest resident size of a whole process, from reading to reporting."""
        # A child of this process would start with its size, so GNU time stands between them.
        command = ["time", "--format=%M", *self.command]
        done = subprocess.run(command, capture_output=True, check=False)
        return 1024 * int(done.stderr.split()[-1])


class Ipopt:
    """IPOPT with the manifold as equations, over CasADi's matrix graph or its scalar expansion."""

    def __init__(self, case: Case, *, expand: bool) -> None:
        x = casadi.MX.sym("x", case.shape[0] * case.shape[1])
        equations = {"x": x, **case.equations(casadi.reshape(x, case.shape))}
        ipopt = {
            "hessian_approximation": "limited-memory",
            "tol": 1e-6,
            "print_level": 0,
            "sb": "yes",
        }
        options: dict[str, Any] = {
            "detect_simple_bounds": True,
            "expand": expand,
            "print_time": False,
            "ipopt": ipopt,
        }
        self.inputs = {"x0": case.start().ravel(order="F"), "lbg": 0, "ubg": equations.pop("ubg")}
        self.solver = casadi.nlpsol("peer", "ipopt", equations, options)

    def solve(self) -> Run:
        # Processor time, so that waiting for a busy machine never counts against the peer.
        started = time.process_time()
        solution = self.solver(**self.inputs)
        seconds, stats = time.process_time() - started, self.solver.stats()
        return Run(seconds, stats["n_call_nlp_f"], float(solution["f"]), stats["return_status"])
